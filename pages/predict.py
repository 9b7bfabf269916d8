"""Classes for new rows."""

from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from ridgefusion.analysis.classify import at_point
from ridgefusion.analysis.describe import describe_fit
from ridgefusion.analysis.estimates import seconds_to_fit
from ridgefusion.analysis.predict import train_predictor
from ridgefusion.ui import display, jobs, reading, results, shell, sources
from ridgefusion.wording import counted, quoted

EXAMPLE_ROWS = 5


def page() -> None:
    dataset = results.dataset()
    left, right = st.columns([3, 2], gap="large", vertical_alignment="center")
    with left:
        reading.companion_uploader(
            "new", "Upload the rows to classify", "Any form of table that the app reads."
        )
    examples = np.unique(np.linspace(0, len(dataset.y) - 1, EXAMPLE_ROWS).astype(int))
    with right:
        st.caption(
            "Columns are matched by name, in any order. Extra ones are ignored, and no "
            "label is needed."
        )
        template = partial(pd.DataFrame, dataset.X[examples], columns=dataset.features)
        display.download("An example file", "new_rows.csv", template)
    result = results.classification()
    if result is None:
        return
    seconds = 4 * seconds_to_fit(dataset, at_point(result.settings, result.model))
    predictor = jobs.result(
        ("predictor", result),
        "Refit on all labelled rows",
        seconds,
        partial(train_predictor, result),
    )
    if predictor is None:
        return
    fit = describe_fit(result.settings, predictor.model)
    display.say(fit, f"Refitted on all {predictor.n_rows:,} labelled rows.")
    new, file, blank = sources.companion("new"), sources.companion_file("new"), ~dataset.labelled
    if new and file:
        frame, notes = predictor.predict(new.X, new.ids)
        title, notes = f"The rows of {quoted(file.name)}", [*new.notes, *notes]
    else:
        rows = blank if blank.any() else examples
        frame, notes = predictor.predict(dataset.X[rows], dataset.ids[rows])
        title = (
            "This table's unlabelled rows"
            if blank.any()
            else "Until you upload some: a few training rows, as an example"
        )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(display.escaped(title), anchor=False, width="stretch")
        if new or blank.any():
            label = counted(len(frame), "prediction")
            display.download(label, "predictions.csv", lambda: frame, type="primary")
    display.notes(notes)
    st.caption(
        "A row is flagged as far when its distance from the nearest class passes "
        f"{predictor.far:.1f}, well beyond what held-out labelled rows reach. With many features, "
        "confidence runs high."
    )
    display.table(frame.rename(columns={"far_from_every_class": "far"}))


shell.show("Predict", page)
