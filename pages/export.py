"""Everything to take away."""

from functools import partial

import streamlit as st

from ridgefusion.analysis.dataset import SmallClassError
from ridgefusion.analysis.describe import describe_fit
from ridgefusion.core.methods import METHODS
from ridgefusion.export import sheets
from ridgefusion.export.report import Extras, report
from ridgefusion.export.scripts import Origin, classification_script
from ridgefusion.ui import display, results, shell, sources


def page() -> None:
    source, result = sources.current(), results.classification()
    if result is None:
        return
    display.say(
        describe_fit(result.settings, result.model),
        result.evaluation.sentence(),
    )
    display.warnings(result.notes)
    tuned = results.already_tuned(result.settings.method) or result
    test = sources.companion_file("test")
    path = f"sample_data/{source.file.name}" if source.sample else source.file.name
    script = classification_script(
        result, Origin(path, source.file.options, None, test.name if test else None)
    )
    others = [results.already_tuned(name) for name in METHODS if name != result.settings.method]
    try:
        compared = results.comparison(run=False)
    except SmallClassError:
        compared = None
    page_of_results = partial(
        report,
        source.title,
        result,
        script,
        Extras(tuned, tuple(filter(None, others)), results.already_clustered(), compared),
    )

    left, right = st.columns([2, 5], gap="large")
    with left:
        st.subheader("Files", anchor=False)
        display.download(
            "Report (HTML)", "report.html", page_of_results, type="primary", width="stretch"
        )
        st.caption(
            "One file that opens offline. It includes the clustering and the comparison once "
            "you have visited those pages."
        )
        display.download(
            "Held-out predictions", "held_out.csv", result.predictions, width="stretch"
        )
        if tuned.model.surface_.n_folds:
            display.download(
                "Tuning surface",
                "surface.csv",
                partial(sheets.surface_frame, tuned.model.surface_),
                width="stretch",
            )
        display.download(
            "Precision matrices",
            "precisions.csv",
            partial(sheets.precisions_frame, result),
            width="stretch",
        )
        for note in sheets.precisions_note(result):
            st.caption(note)
        if source.sample or source.file.true_covariances is not None:
            display.download(
                "This data set", source.file.name, lambda: source.file.data, width="stretch"
            )
        if source.is_plain_sample and not test:
            st.caption(
                "To share this analysis, copy the address from the browser: it holds the settings."
            )
    with right:
        st.subheader("The same numbers in Python", anchor=False)
        st.code(script, wrap_lines=True)
        display.download("Script", "reproduce.py", script.encode)


shell.show("Export", page)
