"""The first screen: the answer, the questions that follow from it, and the table itself."""

from collections.abc import Callable

import streamlit as st

from ridgefusion.data.dataset import Dataset
from ridgefusion.figures import data as figures
from ridgefusion.inspection.projection import principal_view
from ridgefusion.ui import (
    answers,
    choices,
    display,
    notices,
    reading,
    results,
    shell,
    sources,
    tour,
)
from ridgefusion.ui.layout_form import layout_form

PURPOSE = (
    "Learn to tell your classes apart from a table with few rows and many columns, and see how far "
    "to trust the result. Upload yours on the left."
)
QUESTIONS = {
    "Is it better than chance?": ("classification", "Against chance"),
    "Which features matter?": ("features", None),
    "Could the design explain it?": ("design", None),
    "Why this row?": ("classification", "Why this row"),
    "Can I trust a probability?": ("classification", "Calibration"),
    "Should I take logs?": ("tuning", "Scaling and features"),
    "What about uneven classes?": ("classification", "ROC and uneven classes"),
    "How do I keep the model?": ("export", None),
}


def page() -> None:
    source = sources.current()
    about, top = st.container(), st.container()
    selectors(source)
    dataset = results.dataset()
    with about:
        if source.sample and not tour.current():
            st.markdown(PURPOSE)
        display.paragraph(source.sample.about if source.sample else "", dataset.description())
    notes = [] if source.file.is_plain_sample else dataset.all_notes(choices.settings())
    notices.remarks(notes)
    display.tabs(f"data_tab_{choices.get('data')}", views(source, dataset))
    if source.sample:
        usual = {*dataset.classes} <= {*source.sample.classes}
        st.caption(f"Data: {source.sample.credit} {'' if usual else source.sample.caveat}")
    if tour.current():  # its step is about the table
        return
    with top.container(border=True):
        answered = False
        with shell.guarded():
            answered = answer()
        if not answered:
            notices.warnings(notes, "reading")


def answer() -> bool:
    outcome = results.classification()
    if outcome is None:
        return False
    answers.in_full(outcome)
    with st.container(horizontal=True, gap="xsmall"):
        for question, place in QUESTIONS.items():
            shell.link(question, *place)
        if not outcome.dataset.labelled.all():
            shell.link("What are my unlabelled rows?", "clustering")
    return True


def views(source: sources.Source, dataset: Dataset) -> dict[str, Callable[[], None]]:
    found: dict[str, Callable[[], None]] = {
        "Classes": lambda: overview(source, dataset),
        "Preview": lambda: preview(source),
        "Columns and reading": lambda: columns(source),
    }
    sample = source.sample
    if sample and sample.is_paths and dataset.features == sample.table().features:
        return {"Hand paths": lambda: hand_paths(source, dataset)} | found
    return found


def selectors(source: sources.Source) -> None:
    everything = list(source.table.classes)
    reading.reading_bar(source)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        choices.widget(st.multiselect, "Classes to keep", "classes", options=everything, wrap=True)
        if len(choices.get("classes")) < len(everything):
            label = f"All {len(everything)} classes"
            st.button(label, on_click=choices.put, kwargs={"classes": everything})


def hand_paths(source: sources.Source, dataset: Dataset) -> None:
    display.chart(figures.hand_paths(dataset, source.palette), "paths")


def overview(source: sources.Source, dataset: Dataset) -> None:
    view = results.view(("principal", results.dataset_key()), lambda: principal_view(dataset))
    left, right = st.columns([2, 3])
    with left:
        display.chart(figures.class_sizes(dataset, source.palette), "sizes")
    with right:
        display.chart(figures.projection(dataset, view, source.palette), "projection")


def preview(source: sources.Source) -> None:
    st.caption(
        "The first rows and columns as they are in the file, with the label and ids in front."
    )
    st.dataframe(source.reading.preview, hide_index=True)


def columns(source: sources.Source) -> None:
    left, right = st.columns(2, gap="large")
    with left:
        reading.roles_editor(source.file, source.table, "data")
        reading.cell_switches(source.file, "data")
    with right:
        layout_form(source.file, source.reading, "data")


shell.show("Overview", page)
