"""The first screen: the answer and the explorer; below them, the table and how it was read."""

from collections.abc import Callable
from contextlib import suppress

import streamlit as st

from ridgefusion.analysis import Outcome
from ridgefusion.data.dataset import Dataset
from ridgefusion.errors import InputError
from ridgefusion.figures import data as figures
from ridgefusion.figures.explorer import has_paths
from ridgefusion.inspection.projection import principal_view
from ridgefusion.jobs.classify import Classification, Classify
from ridgefusion.ui import (
    answers,
    browser,
    choices,
    display,
    explorer,
    notices,
    reading,
    results,
    shell,
    sources,
    tour,
)

PURPOSE = (
    "ridgefusion learns to tell classes apart from a table with few rows and many columns, and "
    "says how far to trust the result. This is a sample; upload your own table in the sidebar."
)
QUESTIONS = {
    "Is it better than chance?": ("classification", "Against chance"),
    "Which features matter?": ("features", None),
    "Could the design explain it?": ("design", None),
    "How do I keep the model?": ("export", None),
}


def page() -> None:
    source, step = sources.current(), tour.on("data")
    if step and not step.panels:  # it is about the table
        hand_paths(source, results.dataset())
        return
    if not step:
        icon = ":material/play_arrow:"
        st.button("Start the tour", on_click=tour.go_to, args=(0,), icon=icon, key="start_tour")
    head, stage, filling, more = (
        st.container(key=each) for each in ("answer", "stage", "filling", "more")
    )
    sentence, analysed, waiting = (head.container() for _ in range(3))
    outcome, which_model = None, ""
    with suppress(InputError):  # it is said below, where the work is asked for
        outcome = results.analysis().outcome(Classify(), run=False)
        with sentence:
            answer(outcome, in_words=not step)
        with stage:
            which_model = explorer.draw(step.panels if step else ())
    if not (step or source.sample):
        with analysed:
            what_was_analysed(which_model)
    elif which_model:
        head.caption(display.escaped(which_model))
    if not step:
        how_it_was_read(source)
    table = st.container()
    # The picture comes first, and no error is stated until the model has been tested.
    with waiting, shell.guarded():
        explorer.first_picture()
    if not step:
        with table, suppress(InputError):
            the_table(source, results.dataset())
    with waiting, shell.guarded():
        if outcome is None and explorer.has_picture() and results.classification():
            st.rerun()
        if outcome and not step:
            with more:
                answers.in_detail(outcome)
                links(outcome.dataset)
        with filling:
            if explorer.has_picture():
                explorer.fill_in()


def answer(outcome: Outcome[Classification] | None, in_words: bool) -> None:
    if outcome is None:
        st.empty()  # in place of the last result
        notices.folded_warnings(results.dataset().all_notes(choices.settings()))
    elif in_words:
        answers.headline(outcome)


def links(dataset: Dataset) -> None:
    with st.container(horizontal=True):
        for question, place in QUESTIONS.items():
            shell.link(f":blue[{question}]", *place, type="tertiary")
        if not dataset.labelled.all():
            shell.link(":blue[What are my unlabelled rows?]", "clustering", type="tertiary")


def how_it_was_read(source: sources.Source) -> None:
    st.subheader("The table", anchor=False)
    if source.sample:
        st.markdown(PURPOSE)
        display.paragraph(source.sample.about)
        what_was_analysed()
    class_picker(source)


def what_was_analysed(which_model: str = "") -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=browser.is_narrow()):
        with suppress(InputError):
            text = f"{results.dataset().description()} {which_model}"
            st.caption(display.escaped(text), width="stretch")
        reading.opener()


def the_table(source: sources.Source, dataset: Dataset) -> None:
    notices.remarks([] if source.file.is_plain_sample else dataset.all_notes(choices.settings()))
    display.tabs(f"data_tab_{choices.get('data')}", views(source, dataset))
    if source.sample:
        usual = {*dataset.classes} <= {*source.sample.classes}
        st.caption(f"Data: {source.sample.credit} {'' if usual else source.sample.caveat}")


def views(source: sources.Source, dataset: Dataset) -> dict[str, Callable[[], None]]:
    found: dict[str, Callable[[], None]] = {
        "Classes": lambda: overview(source, dataset),
        "Preview": lambda: preview(source),
    }
    if has_paths(dataset):
        return {"Hand paths": lambda: hand_paths(source, dataset)} | found
    return found


def class_picker(source: sources.Source) -> None:
    everything = list(source.table.classes)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        choices.widget(st.multiselect, "Classes to keep", "classes", options=everything, wrap=True)
        if len(choices.get("classes")) < len(everything):
            label = f"All {len(everything)} classes"
            st.button(label, on_click=choices.put, kwargs={"classes": everything})


def hand_paths(source: sources.Source, dataset: Dataset) -> None:
    drawn = figures.hand_paths(dataset, source.palette)
    if browser.is_narrow() and len(dataset.classes) <= 4:  # the panels are small, and close
        drawn.figure.update_layout(height=190).update_xaxes(title_text="x", showticklabels=False)
        drawn.figure.update_layout(yaxis_title_text="y", yaxis_showticklabels=False)
    display.chart(drawn, "paths")


def overview(source: sources.Source, dataset: Dataset) -> None:
    view = results.view(("principal", results.dataset_key()), lambda: principal_view(dataset))
    left, right = st.columns([2, 3])
    with left:
        display.chart(figures.class_sizes(dataset, source.palette), "sizes")
    with right:
        display.chart(figures.projection(dataset, view, source.palette), "projection")


def preview(source: sources.Source) -> None:
    st.caption("The file's first rows and columns, with the label and ids in front.")
    st.dataframe(source.reading.preview, hide_index=True)


shell.show("Overview", page)
