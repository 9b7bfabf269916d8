"""Labels for the unlabelled rows, by semi-supervised EM."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from ridgefusion.data.dataset import Dataset
from ridgefusion.figures import clustering as figures
from ridgefusion.inspection.projection import model_view
from ridgefusion.jobs.cluster import Cluster, Clustering
from ridgefusion.ui import (
    answers,
    choices,
    display,
    notices,
    results,
    shell,
    sources,
    surface_view,
    why,
)


def page() -> None:
    dataset, body = results.dataset(), st.container()
    settings = st.container(horizontal=True, vertical_alignment="bottom", gap="large")
    with settings:
        controls(dataset)
    with body:
        outcome = results.analysis().outcome(Cluster())
        if outcome is None:
            return
        result = outcome.result
        answers.headline(outcome)
        if doubt := result.on_probabilities():
            st.caption(doubt)
        views: dict[str, Callable[[Clustering], None]] = {
            "Map": assignment_map,
            "Assignments": assignments,
            "EM trace": trace,
            "Validation surface": surface,
        }
        results.tabs(
            "clustering", outcome, {name: partial(draw, result) for name, draw in views.items()}
        )
    with settings:
        results.download(outcome, "assignments.csv")
    answers.small_print(result)
    notices.remarks(note for note in result.notes if note not in dataset.table.notes)


def controls(dataset: Dataset) -> None:
    if dataset.labelled.all() or choices.get("hide"):
        label = "Every row has a label, so hide this share and see whether it is recovered"
        choices.control("hide", label=label, help=None, shown=0.5)
    if choices.get("goal") == "paper":
        choices.control("tune_on", st.segmented_control)


def explainer(result: Clustering) -> why.Explain:
    dataset = result.dataset
    return why.by_model(result.fitted, dataset.X, result.proba, dataset.ids, dataset.features)


def assignment_map(result: Clustering) -> None:
    def clicked(point: display.Point) -> None:
        if "customdata" in point:
            st.session_state.clustered_row = hash(result), point["customdata"]

    owner, row = st.session_state.get("clustered_row", (None, 0))
    picture = st.container()
    if owner == hash(result):
        picture, reasons = st.columns(2, gap="medium")
        with reasons:
            if result.given[row]:
                st.caption("This row came with its label.")
            explainer(result)(row)
    principal = st.toggle("Draw the principal components instead")
    view = results.view(
        ("map", result, principal), lambda: model_view(result.dataset, result.fitted, not principal)
    )
    with picture:
        drawn = figures.assignments(result, view, sources.current().palette)
        display.chart(drawn, "assignments", clicked, main=True)


def assignments(result: Clustering) -> None:
    """The assigned rows come first, the least sure at the top."""
    frame = result.assignments().sort_values(["source", "confidence"], kind="stable")
    why.row_table(frame, explainer(result), "assigned")


def trace(result: Clustering) -> None:
    history = result.model.objective_history_
    crossfit = result.settings.goal == "best"
    drawn = figures.rounds(history, result.model.changes_) if crossfit else figures.trace(history)
    display.chart(drawn, "trace", main=True)


def surface(_: Clustering) -> None:
    if tuned := results.analysis().tuned.get(Cluster()):
        model = tuned.model
        left, right = display.chart_and_controls()
        with right:
            likelihood = tuned.settings.goal == "best" and st.toggle("Draw the likelihood instead")
            surface_view.penalty_boxes(model)
        with left:
            shown = model.likelihood_surface_ if likelihood else model.surface_
            surface_view.heatmap(model, shown, "cluster_surface")


shell.show("Clustering", page)
