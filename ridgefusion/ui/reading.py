"""Controls for how a file is read."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from ..notes import Remedy, at_level
from ..tables import ROLES, Table, describe_subjects, schema_of
from ..wording import quoted
from . import choices, display, notices, sources
from .edits import Edit
from .layout_form import PICKER_WIDTH, layout_form, shape_pickers
from .sources import File, Pending, Source
from .uploads import labels_uploader

_MOST_LISTED = 300  # features in a list to pick the subject from
_MOST_RIVALS = 6
_GUESSES = ("label", "orientation", "long_table", "possible_subjects", "missing_code")


def reading_bar(source: Source) -> None:
    """How the file was read, each part changeable in place, and the rivals of each guess.

    It needs no fit, so it is on the page while the first one runs.
    """
    with st.container(horizontal=True, vertical_alignment="bottom"):
        with st.container(width=PICKER_WIDTH):
            label_picker(source.file, source.table, "bar")
        shape_pickers(source.file, source.reading.form, "bar")
        with st.container(width=PICKER_WIDTH + 40):
            subject_picker(source, "bar")
    for note in (each for each in source.table.notes if each.code == "other_label"):
        notices.remark(note, "bar")
    doubts = [x for x in at_level("warning", source.table.notes) if x.code in _GUESSES]
    rivals = [(note, remedy) for note in doubts for remedy in note.remedies][:_MOST_RIVALS]
    if not rivals:
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown(":orange[**Check how the file was read.**]", width="content")
        for place, (note, remedy) in enumerate(rivals):
            st.button(
                display.escaped(remedy.label),
                key=f"bar_rival_{place}",
                help=display.escaped(note),
                on_click=sources.amend,
                args=(remedy.changes,),
            )


def label_picker(file: File, table: Table, place: str) -> None:
    key = file.widget_key(f"{place}_label")
    st.session_state[key] = table.label
    st.selectbox(
        "Label column",
        _special_first(table),
        index=0 if table.label else None,
        key=key,
        on_change=lambda: sources.amend({"label": st.session_state[key]}, file),
        placeholder="Choose the column of classes",
    )


def _special_first(table: Table) -> list[str]:
    """A sheet's columns would otherwise stand behind thousands of genes."""
    return sorted(table.roles, key=lambda name: table.roles[name] == "feature")


def subject_picker(source: Source, place: str) -> None:
    table, key = source.table, source.file.widget_key(f"{place}_subject")
    schema = schema_of(table)
    present, label = schema.column("subject"), table.label  # each is a search of all the columns
    names = [name for name in _special_first(table) if name != label][:_MOST_LISTED]

    st.session_state[key] = present or ""
    found = "" if table.groups is None else f" Now {describe_subjects(table.groups)}."
    st.selectbox(
        "Subject column",
        ["", *names],
        format_func=lambda name: name or "None: rows are independent",
        key=key,
        on_change=lambda: sources.assign("subject", st.session_state[key] or None),
        help=(
            "Rows of one subject stay together in every split, so that the model is never tested "
            "on a subject that it has seen. Ids such as 300_1 and 300_2 count as one subject, "
            f"300.{found}"
        ),
    )


def roles_editor(file: File, table: Table, place: str) -> None:
    key, names = file.widget_key(f"{place}_roles"), _special_first(table)

    def edited() -> None:
        edits = st.session_state[key]["edited_rows"]
        sources.amend({"roles": {names[int(row)]: edits[row]["role"] for row in edits}}, file)

    st.caption(
        "Double-click a role to change it. The model uses the features and categories. The id "
        "names each row in the results. The rows of one subject or batch are held out together. A "
        "covariate, such as age, is checked as a confounder but not used to predict."
    )
    role = st.column_config.SelectboxColumn(options=ROLES, required=True)
    st.data_editor(
        pd.DataFrame({"column": names, "role": [table.roles[name] for name in names]}),
        hide_index=True,
        disabled=["column"],
        column_config={"role": role},
        key=key,
        on_change=edited,
        height=250,
    )


_SWITCHES = {
    "exact_labels": (
        "Keep labels exactly as typed",
        "Otherwise spellings that differ only in case or spaces are merged, and NA or ? means no "
        "label.",
    ),
    "categories": (
        "Use yes/no and other categories",
        "Codes such columns as zeros and ones. Best predictions does so unless you turn it off.",
    ),
    "zeros_as_missing": (
        "Treat odd zeros as missing",
        "In the columns whose zeros lie far below all their other values.",
    ),
}


def cell_switches(file: File, place: str) -> None:
    is_coded = "category" in sources.current().table.roles.values()
    for option, (label, help) in _SWITCHES.items():
        key = file.widget_key(f"{place}_{option}")
        st.session_state[key] = bool(getattr(file.options, option)) or (
            option == "categories" and is_coded
        )
        st.toggle(label, key=key, on_change=_switched, args=(file, option, key), help=help)


def _switched(file: File, option: str, key: str) -> None:
    value = st.session_state[key]
    sources.edit(file, Edit(option, not value, value, {option: value}))


def _candidates(file: File, remedies: Sequence[Remedy]) -> None:
    with st.container(horizontal=True):
        for place, remedy in enumerate(remedies):
            st.button(
                display.escaped(remedy.label),
                key=f"pending_candidate_{place}",
                on_click=sources.amend,
                args=(remedy.changes, file),
            )


def _start_labelling(file: File, table: Table) -> None:
    sources.use_file(sources.ready_to_label(file, table))
    st.session_state.wanted_page = "clustering"


def pending_panel(pending: Pending) -> None:
    """Say why an upload is not in use, and offer what might mend it."""
    file, reading = pending.file, pending.reading
    table = reading.table if reading else None
    in_use = sources.is_in_use(file)
    with st.container(border=True):
        alert = st.warning if table and not table.label else st.error
        alert(display.escaped(f"{quoted(file.name)}: {pending.problem}"))
        if reading and reading.problem:
            _candidates(file, reading.problem.remedies)
        if reading and reading.needs_labels:
            st.button(
                "No labels yet? Label a few rows here",
                type="secondary" if reading.problem and reading.problem.remedies else "primary",
                on_click=_start_labelling,
                args=(file, reading.table),
            )
        if file.labels or (table and not table.label):
            labels_uploader("pending")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            if table:
                with st.container(width=PICKER_WIDTH + 60):
                    label_picker(file, table, "pending")
            shape_pickers(file, reading.form if reading else None, "pending")
            st.button(
                "Keep the present reading" if in_use else "Discard this file",
                on_click=choices.put,
                kwargs={"pending": None},
            )
        with st.expander("Look at it, or change how it is read"):
            if reading:
                st.dataframe(reading.preview, hide_index=True, height=200)
            layout_form(file, reading, "pending")
        if choices.state().is_lost:
            return
        still = "the present reading" if in_use else quoted(sources.current().title)
        st.caption(display.escaped(f"Until then, the results below are still for {still}."))
