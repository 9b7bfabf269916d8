"""Labels for the unlabelled rows, by semi-supervised EM."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from ridgefusion.data.dataset import Dataset, every_row
from ridgefusion.figures import clustering as figures
from ridgefusion.inspection.projection import model_view, principal_view
from ridgefusion.jobs.cluster import Cluster, Clustering
from ridgefusion.jobs.label_curve import LabelCurve
from ridgefusion.ui import (
    answers,
    browser,
    choices,
    display,
    labelling,
    notices,
    results,
    shell,
    sources,
    surface_view,
    why,
)
from ridgefusion.wording import named

# Few labels, and classes that form clusters. "How many labels?" shows that it holds across draws.
HELPFUL = {"data": "wine", "goal": "best", "method": "ridge", "hide": 0.9}


def page() -> None:
    if sources.current().reading.needs_labels:
        first_labels()
        return
    dataset, body = results.dataset(), st.container()
    rows = Cluster().rows(dataset)
    is_open = not rows.labelled.all() and not choices.get("hide")
    settings = st.container(horizontal=True, vertical_alignment="bottom", gap="large")
    with settings:
        controls(dataset)
    with body:
        outcome = None
        with shell.guarded():  # labels that are refused must still be undone, or added to
            outcome = results.analysis().outcome(Cluster())
        if outcome is None:
            labelling.progress(None)
            if is_open:
                labelling.panel(rows, None)
            return
        result = outcome.result
        answers.headline(outcome)
        labelling.progress(result)
        asides(result)
        views: dict[str, Callable[[Clustering], None]] = {
            **({"Label rows": partial(labelling.panel, rows)} if is_open else {}),
            "Map": assignment_map,
            "Assignments": assignments,
            "EM steps": steps,
            "How many labels?": label_curve,
            "Validation surface": surface,
        }
        results.tabs(
            "clustering", outcome, {name: partial(draw, result) for name, draw in views.items()}
        )
    with settings:
        results.download(outcome, "assignments.csv")
    answers.small_print(result)
    notices.remarks(note for note in result.notes if note not in dataset.table.notes)


def first_labels() -> None:
    table = sources.current().table
    so_far = f"Only {named([*table.classes])} has labels" if table.classes else "No row has a label"
    display.finding(f"{so_far} yet. Label rows of at least two classes, and the rest will follow.")
    labelling.progress(None)
    labelling.panel(every_row(table), None)
    notices.remarks(note for note in table.notes if note.code not in ("no_label", "chosen_rows"))


def show_helpful_case() -> None:
    choices.put(**HELPFUL)
    st.session_state.wanted_tab = "How many labels?"


def asides(result: Clustering) -> None:
    reason, is_sample = result.why_no_gain(), sources.current().sample is not None
    text = f"{reason} {result.on_probabilities()}".strip()
    if not (text or is_sample):
        return
    with st.container(horizontal=True, vertical_alignment="center", wrap=browser.is_narrow()):
        st.container().caption(display.escaped(text))
        if reason:
            st.button("See where it helps", on_click=show_helpful_case)
        if is_sample:
            about = "Start with no labels, and reveal only those that you ask for."
            st.button("Play the labeller", on_click=labelling.start_practice, help=about)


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
    picture, (point, keep) = st.container(), display.last_click("assignments", result)
    if (row := point.get("customdata")) is not None:
        picture, reasons = st.columns(2, gap="medium")
        with reasons:
            if result.given[row]:
                st.caption("This row came with its label.")
            explainer(result)(row)
    view = results.view(("map", result), lambda: model_view(result.dataset, result.fitted))
    with picture:
        drawn = figures.assignments(result, view, sources.current().palette)
        display.chart(drawn, "assignments", keep, main=True)


def assignments(result: Clustering) -> None:
    """The assigned rows come first, the least sure at the top."""
    frame = result.assignments().sort_values(["source", "confidence"], kind="stable")
    why.row_table(frame, explainer(result), "assigned")


def steps(result: Clustering) -> None:
    view = results.view(("steps", result), lambda: principal_view(result.dataset))
    data = figures.steps(result, view, sources.current().palette)
    st.caption(
        "At each step the classes are fitted again, with the unlabelled rows (hollow) weighed by "
        f"the step before, and those rows are assigned anew.{view.caveat}"
    )
    browser.component("steps", data, "plot.css")
    display.chart(figures.course(result), "trace")


def label_curve(_: Clustering) -> None:
    if (draws := results.analysis().get(LabelCurve())) is not None:
        display.chart(figures.label_curve(draws), "label_curve", main=True)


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
