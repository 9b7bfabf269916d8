"""Could the result come from how the study was done, and not from the classes?"""

import streamlit as st

from ridgefusion.checks.design import (
    about_the_design,
    design_sentence,
    design_table,
    subjects_sentence,
)
from ridgefusion.checks.side_variables import side_variables
from ridgefusion.data.dataset import Dataset
from ridgefusion.figures import data
from ridgefusion.inspection.projection import principal_view
from ridgefusion.jobs.classify import Classification
from ridgefusion.ui import answers, choices, display, notices, reading, results, shell, sources
from ridgefusion.validation.plan import plan_for


def page() -> None:
    dataset, result = results.dataset(), None
    top, (left, right) = st.container(), st.columns(2, gap="large")
    with right:
        picture = st.container()
    with left:
        table = st.container()
        st.subheader("Subjects and batches", anchor=False)
        display.paragraph(subjects_sentence(plan_for(dataset, choices.settings())))
        with st.container(horizontal=True, vertical_alignment="bottom"):
            batch_picker(dataset)
            reading.opener()
    with top, shell.guarded():
        if outcome := results.classification():
            result = outcome.result
            display.finding(design_sentence(result.held_out))
            shown = about_the_design(result.notes)
            answers.in_brief(outcome, but=shown)
            notices.warnings(shown)
            notices.remarks(note for note in result.notes if note.code == "dismissed")
    with picture:
        components(dataset, result)
    if result:
        with table:
            findings(result)


def findings(result: Classification) -> None:
    st.subheader("Side variables", anchor=False)
    st.caption("A date, a plate or an age can confound the result if it differs between classes.")
    display.table(design_table(result.held_out))
    if (batches := result.batch_table()) is not None:
        st.subheader("Each batch, held out", anchor=False)
        display.table(batches)


def batch_picker(dataset: Dataset) -> None:
    key, current = sources.current().file.widget_key("batch"), dataset.batch_column or ""
    names = [each.name for each in side_variables(dataset) if each.levels is not None]

    options = list(dict.fromkeys(["", current, *names]))
    st.session_state[key] = current
    st.selectbox(
        "Batch column",
        options,
        format_func=lambda name: name or "None",
        key=key,
        help="A plate, a run or a hospital. Each batch is tested by a model that never saw it.",
        on_change=lambda: sources.assign("batch", st.session_state[key] or None),
        disabled=len(options) == 1,
        width=220,
    )


def components(dataset: Dataset, result: Classification | None) -> None:
    view = results.view(("principal", results.dataset_key()), lambda: principal_view(dataset))
    variables = {each.name: each for each in side_variables(dataset)}
    gravest = result.held_out.design[0] if result and result.held_out.design else None
    first = gravest.variable.name if gravest and gravest.is_grave else dataset.batch_column
    options = ["", *variables]
    name = st.selectbox(
        "Colour the rows by",
        options,
        options.index(first) if first in options else 0,
        lambda name: name or "The class",
    )
    palette = sources.current().palette
    if not name:
        display.chart(data.projection(dataset, view, palette, tall=True), "components")
    else:
        drawn = data.by_side_variable(dataset, view, variables[name], palette)
        display.chart(drawn, "components_by_side_variable")


shell.show("Design", page)
