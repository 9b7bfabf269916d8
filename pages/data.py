"""What is in the table, and the tuned result in one line."""

from collections.abc import Callable

import streamlit as st

from ridgefusion.analysis.dataset import Dataset
from ridgefusion.analysis.describe import describe_fit
from ridgefusion.analysis.projection import principal_view
from ridgefusion.figures import data as figures
from ridgefusion.ui import choices, display, jobs, reading, results, shell, sources

CLUSTERING_HINT = "The Clustering page gives the unlabelled rows a class."


def page() -> None:
    source = sources.current()
    headline = st.container()
    selectors(source)
    dataset = results.dataset()
    about = f"{source.sample.about} " if source.sample else ""
    display.say(about + dataset.description(), CLUSTERING_HINT * (not dataset.labelled.all()))
    if not source.is_plain_sample:
        display.notes([*source.table.notes, *dataset.notes])
    views: dict[str, Callable[[], None]] = {
        "Overview": lambda: overview(source, dataset),
        "Preview": lambda: preview(source),
        "Columns and reading": lambda: columns(source),
    }
    if (
        source.sample
        and source.sample.is_paths
        and len(dataset.features) == len(source.sample.table().features)
    ):
        paths = {
            "Hand paths": lambda: display.chart(
                figures.hand_paths(dataset, source.palette), "paths"
            )
        }
        views = paths | views
    display.tabs(f"data_tab_{choices.get('data')}", views)
    if source.sample:
        caveat = source.sample.caveat * (not set(dataset.classes) <= set(source.sample.classes))
        st.caption(f"Data: {source.sample.credit} {caveat}")
    with headline, shell.guarded():
        result_so_far()


def selectors(source: sources.Source) -> None:
    everything = list(source.table.classes)
    label, classes, rest = st.columns([1, 3, 1], vertical_alignment="bottom")
    with label:
        reading.label_picker(source.file, source.table, "data")
    with classes:
        choices.widget(st.multiselect, "Classes to keep", "classes", options=everything, wrap=True)
    rest.button(
        f"All {len(everything)} classes",
        on_click=choices.put,
        kwargs={"classes": everything},
        disabled=len(choices.get("classes")) == len(everything),
        width="stretch",
    )


def overview(source: sources.Source, dataset: Dataset) -> None:
    view = jobs.view(("principal", results.dataset_key()), lambda: principal_view(dataset))
    left, right = st.columns([2, 3])
    with left:
        display.chart(figures.class_sizes(dataset, source.palette), "sizes")
    with right:
        display.chart(figures.projection(dataset, view, source.palette), "projection")


def preview(source: sources.Source) -> None:
    st.caption(
        "The first rows and columns as they stand in the file, with the label and ids in front."
    )
    st.dataframe(source.reading.preview, hide_index=True)


def columns(source: sources.Source) -> None:
    left, right = st.columns(2, gap="large")
    with left:
        reading.roles_editor(source.file, source.table, "data")
        reading.exact_labels_switch(source.file, "data")
    with right:
        reading.layout_form(source.file, source.reading, "data")


def result_so_far() -> None:
    if result := results.classification():
        fit = describe_fit(result.settings, result.model)
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.markdown(
                f"{display.escaped(fit)}  \n**{display.escaped(result.evaluation.sentence())}**",
                width="stretch",
            )
            st.page_link(
                shell.path_of("tuning"),
                label="See how it was tuned",
                icon=":material/arrow_forward:",
                icon_position="right",
            )
        display.warnings(result.notes)


shell.show("Data", page)
