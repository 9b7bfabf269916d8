"""Labels for the unlabelled rows, by semi-supervised EM."""

import streamlit as st

from ridgefusion.analysis.cluster import Clustering
from ridgefusion.analysis.describe import describe_fit
from ridgefusion.analysis.projection import model_view
from ridgefusion.figures import classification as confusion_figures
from ridgefusion.figures import clustering as figures
from ridgefusion.ui import choices, display, jobs, results, shell, sources, surface_view
from ridgefusion.wording import counted


def page() -> None:
    dataset = results.dataset()
    left, right = st.columns([3, 2], gap="large")
    with left:
        if dataset.labelled.all():
            label = "Every row has a label, so hide this share and see whether it is recovered"
            choices.control("hide", label=label, help=None)
        else:
            blanks = counted((~dataset.labelled).sum(), "row")
            st.markdown(
                f"The label is blank in {blanks}. Each gets a class, and helps in turn to shape "
                "the classes."
            )
    with right:
        choices.control("tune_on", st.segmented_control)
    result = results.clustering()
    if result is None:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        fit = describe_fit(result.settings, result.model)
        st.markdown(
            f"{display.escaped(fit)}  \n**{display.escaped(result.sentence())}**", width="stretch"
        )
        display.download("Assignments", "assignments.csv", result.assignments)
    display.warnings(result.notes)
    views = {
        "Map": lambda: assignment_map(result),
        "Assignments": lambda: display.table(result.assignments()),
        "EM trace": lambda: display.chart(figures.trace(result.model.objective_history_), "trace"),
        "Validation surface": surface,
    }
    if result.hidden.any():
        views["Confusion matrix"] = lambda: display.chart(
            confusion_figures.confusion(result.evaluation(result.proba)), "hidden"
        )
    display.tabs("clustering_tab", views)
    display.remarks(dataset.notes + result.notes)


def assignment_map(result: Clustering) -> None:
    picture = st.container()
    principal = st.toggle("Draw the principal components instead")
    view = jobs.view(
        ("map", result, principal), lambda: model_view(result.dataset, result.fitted, not principal)
    )
    with picture:
        display.chart(figures.assignments(result, view, sources.current().palette), "assignments")


def surface() -> None:
    if tuned := results.clustering(by_hand=False):
        left, right = st.columns([4, 1], gap="medium")
        with left:
            surface_view.heatmap(tuned.model, "cluster_surface")
        with right:
            surface_view.penalty_boxes(tuned.model)


shell.show("Clustering", page)
