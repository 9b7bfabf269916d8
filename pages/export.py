"""Everything to take away."""

from functools import partial
from typing import Any

import streamlit as st

from ridgefusion.analysis import Outcome
from ridgefusion.jobs.classify import Classify
from ridgefusion.jobs.cluster import Cluster
from ridgefusion.jobs.refit import changed_panel
from ridgefusion.report.explorer import contents
from ridgefusion.report.files import EXPLORER_FILE, REPORT_FILE, SCRIPT_FILE, files_of
from ridgefusion.report.methods_text import CITATION, methods_paragraph
from ridgefusion.report.scripts import script
from ridgefusion.report.sheets import precisions_note
from ridgefusion.storage import MODEL_FILE, TESTED_MODEL_FILE
from ridgefusion.ui import answers, display, explorer, notices, results, shell, sources


def page() -> None:
    outcome = results.model_source()
    if outcome is None:
        return
    answers.headline(outcome)
    with st.container(horizontal=True):
        results.download(outcome, REPORT_FILE, type="primary")
        keep, travelling = (
            st.container(horizontal=True, width="content"),
            st.container(width="content"),
        )
    st.caption(
        "The report opens offline, and includes the clustering, the comparison and the "
        "permutation test once you have run them. The saved model opens on the Predict page, "
        "without the training table. If there are more features than rows, the training data can "
        "be recovered from it, so share it only as you would share the data."
    )
    about_the_model = st.container()
    views = {
        "Tables": lambda: tables(outcome),
        "Python script": lambda: python(outcome),
        "Methods paragraph": lambda: methods(outcome),
    }
    display.tabs("export_tab", views)
    answers.small_print(outcome.result)
    with keep, shell.guarded():
        if predictor := outcome.predictor():
            results.download(outcome, MODEL_FILE)
            if outcome.has_cohorts and outcome.predictor(as_tested=True):
                results.download(outcome, TESTED_MODEL_FILE)
                about_the_model.caption(
                    "The tested model saw only the training rows. The saved model was fitted "
                    "again with the test rows too, so never test it on them."
                )
            with about_the_model:
                notices.warnings(changed_panel(outcome.result, predictor), "panel")
    if EXPLORER_FILE in files_of(outcome):
        about_the_model.caption(
            f"The explorer opens offline too, so you can post it. {contents(outcome)}"
        )
        with travelling, shell.guarded():
            explorer.first_picture()
            if explorer.has_picture():
                results.download(outcome, EXPLORER_FILE)
                explorer.fill_in()


def tables(outcome: Outcome[Any]) -> None:
    with st.container(horizontal=True):
        for name in files_of(outcome):
            if name.endswith(".csv"):
                results.download(outcome, name)
    for note in precisions_note(outcome.result):
        st.caption(note)
    if sources.current().sample and not outcome.dataset.has_test_table:
        st.caption("To share this analysis, copy the browser's address: it holds the settings.")


def python(outcome: Outcome[Any]) -> None:
    analysis = outcome.analysis
    jobs = {
        "Classification": Classify(),
        "Clustering": Cluster(),
        "Comparison": analysis.comparison,
    }
    done = {
        title: each for title, job in jobs.items() if (each := analysis.outcome(job, run=False))
    }
    with st.container(horizontal=True, vertical_alignment="bottom"):
        which = st.segmented_control(
            "The same numbers as on the page", done, default=next(iter(done)), required=True
        )
        results.download(done[which], SCRIPT_FILE)
        for file in sources.inputs().values():
            display.download(display.escaped(file.name), file.name, partial(bytes, file.data))
    st.caption("Put the script and these files in one folder, and run it there.")
    st.code(script(done[which]), wrap_lines=True)


def methods(outcome: Outcome[Any]) -> None:
    st.code(f"{methods_paragraph(outcome)}\n\n{CITATION}", language=None, wrap_lines=True)


shell.show("Export", page)
