"""Classes for new rows, by the model in use or by a saved one."""

import numpy as np
import pandas as pd
import streamlit as st

from ridgefusion.core.arrays import Array
from ridgefusion.data.dataset import Dataset
from ridgefusion.errors import InputError
from ridgefusion.inspection.describe import describe_model
from ridgefusion.jobs.predict import FAR, Predictor
from ridgefusion.jobs.refit import changed_panel
from ridgefusion.notes import Note, from_another_file
from ridgefusion.ui import choices, display, notices, results, shell, sources, why
from ridgefusion.ui import predictor as predicting
from ridgefusion.wording import counted, listed, named, quoted

EXAMPLE_ROWS = 5

Predicted = tuple[Array, pd.DataFrame, list[Note]]  # the rows, their classes, and the notes on them


def page() -> None:
    finding = st.container()
    left, right = st.columns(2, gap="medium")
    with left:
        predicting.rows_uploader()
    with right:
        predicting.model_uploader()
    with finding:
        if opened := predicting.opened():
            predictor, dataset = opened.predictor, None
            about = f"The saved model {quoted(opened.name)} tells {named(predictor.classes)} apart."
        elif (outcome := results.model_source()) and (live := outcome.predictor()):
            result = outcome.result
            predictor, dataset = live, result.dataset
            about = describe_model(result.settings, predictor.model)
            notices.warnings(changed_panel(result, predictor), "panel")
        else:
            return
    predicted = None
    with finding, shell.guarded():  # rows that do not fit still get the example file below
        predicted = predictions(predictor, dataset)
    if predicted:
        table(predictor, *predicted)
    describe(predictor, about)


def predictions(predictor: Predictor, dataset: Dataset | None) -> Predicted | None:
    """Also says the finding, and what to doubt."""
    found: Predicted | None = None
    if file := choices.get("new_rows"):
        try:
            new = predicting.new_rows(file, predictor)
        except InputError as error:
            if dataset is None:
                raise
            raise InputError(
                f"These rows do not fit the model of {quoted(sources.current().title)}. If they "
                f"are for another, upload its saved model or its table. {error}"
            ) from error
        frame, notes = predictor.predict_table(new)
        found = new.X, frame, [*from_another_file("New rows", notes)]
        headline = f"{counted(len(new.X), 'row')} of {quoted(file.name)}: {tally(found[1])}."
    elif dataset is None:
        headline = "The saved model is ready. Upload the rows to classify."
    elif len((blank := unlabelled(dataset))[1]):
        found = blank[0], *predictor.predict(*blank)
        headline = f"This table's {counted(len(blank[1]), 'unlabelled row')}: {tally(found[1])}."
    else:
        rows = np.unique(np.linspace(0, len(dataset.y) - 1, EXAMPLE_ROWS).astype(int))
        found = dataset.X[rows], *predictor.predict(dataset.X[rows], dataset.ids[rows])
        headline = (
            "Upload the rows to classify. Until then, a few training rows are shown as an example."
        )
    display.finding(headline)
    display.paragraph(predictor.track_record())
    notices.folded_warnings(predictor.doubts)
    notices.warnings(found[2] if found else [])
    return found


def unlabelled(dataset: Dataset) -> tuple[Array, Array]:
    """Their values and ids. Those without values keep their places."""
    unused = dataset.unused_rows().query("label.isna()")
    rows = np.flatnonzero(~dataset.labelled)
    places = np.searchsorted(rows, unused["place"])
    X = np.insert(dataset.X[rows], places, np.nan, axis=0)
    return X, np.insert(dataset.ids[rows], places, unused["id"])


def tally(frame: pd.DataFrame) -> str:
    counts = frame["predicted"].value_counts()
    parts = [f"{count:,} {quoted(name)}" for name, count in counts.items()]
    lacking = len(frame) - counts.sum()
    return listed(parts + [f"{lacking:,} with no class"] * bool(lacking), most=6)


def table(predictor: Predictor, X: Array, frame: pd.DataFrame, notes: list[Note]) -> None:
    label = f"{counted(len(frame), 'prediction')}, with every probability"
    display.download(label, "predictions.csv", lambda: frame, type="primary")
    proba, ids = predictor.probabilities(frame), frame["id"].to_numpy()
    explain = why.by_model(
        predictor.fitted, X, proba, ids, predictor.columns.features, predictor.decision
    )
    shown = frame[["id", "predicted", "confidence"]]
    if predictor.far is not None:
        shown = shown.assign(**{"far from every class": frame[FAR].map({True: "yes", False: "no"})})
    why.row_table(shown, explain, "predicted")
    notices.remarks(notes)


def describe(predictor: Predictor, about: str) -> None:
    sentences = [about]
    if predictor.n_rows:
        sentences.append(f"It was fitted to {counted(predictor.n_rows, 'row')}.")
    if predictor.measured:
        sentences.append(f"How it was tested: {predictor.measured.how}")
    if predictor.far is not None:
        sentences.append(
            "A row is flagged as far from every class if its distance from the nearest one is "
            f"over {predictor.far:.1f}, which is well beyond that of the held-out rows."
        )
    st.caption(display.escaped(" ".join(sentences)))
    display.download("An example file", "new_rows.csv", predictor.example)


saved = predicting.opened()
shell.show("Predict", page, subject=saved.name if saved else None)
