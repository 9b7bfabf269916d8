"""The card on how a file is read. It asks what only the user can know, and all in one place."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from ..tables import Reading, Table, context_of
from ..wording import counted, quoted
from . import choices, display, notices, sources
from .layout_form import details, shape_pickers, special_first
from .sources import File, Pending, Source
from .uploads import labels_uploader

TITLE = "How the table is read"
_MOST_LISTED = 300  # columns in a list to pick another from
_MOST_IN_SIGHT, _HEIGHT = 5, 330  # answers, and the pixels of a longer list


def opener() -> None:
    """Beside a line on what was analysed."""
    st.button(
        f":blue[{TITLE}]",
        type="tertiary",
        icon=":material/table_edit:",
        key="open_reading",
        on_click=choices.put,
        kwargs={"asking": True},
    )


def card(source: Source) -> None:
    rows, features = source.table.X.shape
    with st.container(border=True, key="reading"):
        with st.container(horizontal=True, vertical_alignment="center"):
            size = f"{counted(rows, 'row')} and {counted(features, 'feature')}"
            st.markdown(f"**{TITLE}:** {size}. Change whatever is wrong.", width="stretch")
            st.button(
                "Show the result", type="primary", on_click=choices.put, kwargs={"asking": False}
            )
        _questions(source.file, source.reading)


def pending_card(pending: Pending) -> None:
    """Say why an upload is not in use, and offer what might mend it."""
    file, reading = pending.file, pending.reading
    is_unlabelled, in_use = reading and not reading.table.label, sources.is_in_use(file)
    # The labels stand below, with their classes.
    ways = [each for each in pending.problem.remedies if "label" not in each.changes]
    with st.container(border=True):
        alert = st.warning if is_unlabelled else st.error
        alert(display.escaped(f"{quoted(file.name)}: {pending.problem}"))
        with st.container(horizontal=True):
            for remedy in ways:
                label = display.escaped(remedy.label)
                st.button(
                    label, type="primary", on_click=sources.amend, args=(remedy.changes, file)
                )
            label = "Keep the present reading" if in_use else "Discard this file"
            st.button(label, on_click=choices.put, kwargs={"pending": None})
        _questions(file, reading)
        if not (choices.state().is_lost or choices.get("asking")):
            still = "the present reading" if in_use else quoted(sources.current().title)
            st.caption(display.escaped(f"Until then, the results below are still for {still}."))


def _questions(file: File, reading: Reading | None) -> None:
    if reading:
        left, right = st.columns(2, gap="large")
        with left:
            _label(file, reading.table)
        with right:
            if reading.problem:
                labels_uploader("pending")
            else:
                _subject(file, reading.table)
                _numbers(file, reading.table)
        for note in (each for each in reading.table.notes if each.code == "other_label"):
            notices.remark(note, "card")
        if doubt := context_of(reading.table).choices.on_shape:
            st.markdown(f":orange[{display.escaped(doubt)}]")
    elif file.labels:
        labels_uploader("pending")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        shape_pickers(file, reading.form if reading else None)
    with st.expander("The first rows, every column's role, and the file's layout"):
        details(file, reading)


def _label(file: File, table: Table) -> None:
    found = context_of(table).choices.label
    answers = {name: (name, classes) for name, classes in found.candidates.items()}
    with _ask(file, table, "label", "Which column holds the classes?", answers, found.taken):
        if not file.sample:
            st.button(
                "No labels yet? Label a few rows here",
                on_click=_start_labelling,
                args=(file, table),
            )


def _start_labelling(file: File, table: Table) -> None:
    sources.use_file(sources.ready_to_label(file, table))
    choices.put(asking=False)
    st.session_state.wanted_page = "clustering"


def _subject(file: File, table: Table) -> None:
    found = context_of(table).choices.subject
    answers: dict[Any, tuple[str, str]] = {"": ("No, each row is a different one", "")}
    answers |= {
        x: (f"Yes, those that share {quoted(x)}", its) for x, its in found.candidates.items()
    }
    answers[True] = "Yes, but no column says which", ""
    why = (
        "A patient, an animal or a specimen that was measured several times. Its rows then stay "
        "together in every split. Otherwise the model is tested on individuals that it has seen, "
        "and the error is too low."
    )
    now = found.taken or file.options.independent is False or ""
    _ask(
        file, table, "subject", "Do several rows come from the same individual?", answers, now, why
    )


def _ask(
    file: File,
    table: Table,
    role: str,
    question: str,
    answers: Mapping[Any, tuple[str, str]],
    now: Any,
    why: str | None = None,
) -> Any:
    """Each answer has its words and its caption. Returns the row below them."""
    key, other = file.widget_key(role), file.widget_key(f"other_{role}")

    def answered(key: str) -> None:
        sources.assign(role, st.session_state[key] or None, file)

    st.session_state[key], st.session_state[other] = now, None
    is_long = len(answers) > _MOST_IN_SIGHT
    if not answers:
        st.markdown(f":small[**{question}**]")
    else:
        with st.container(height=_HEIGHT if is_long else "content", border=is_long):
            st.radio(
                f"**{question}**" + f" Scroll for all {len(answers)} answers." * is_long,
                answers,
                index=None if now is None else 0,
                format_func=lambda each: display.escaped(answers[each][0]),
                captions=[display.escaped(caption) for _, caption in answers.values()],
                key=key,
                help=why,
                on_change=answered,
                args=(key,),
            )
    row = st.container(horizontal=True)
    row.selectbox(
        f"Another {role} column",
        [x for x in special_first(table) if x not in (*answers, table.label)][:_MOST_LISTED],
        index=None,
        placeholder="Another column…" if answers else "Choose a column",
        label_visibility="collapsed",
        key=other,
        on_change=answered,
        args=(other,),
        width=160,
    )
    return row


def _numbers(file: File, table: Table) -> None:
    def switched(name: str, key: str) -> None:
        sources.amend({"roles": {name: "feature" if st.session_state[key] else "ignored"}}, file)

    if numbers := context_of(table).choices.numbers:
        st.markdown(":small[**These look like ids, times or replicates. Use them to predict?**]")
    for name, values in [*numbers.items()][:_MOST_LISTED]:
        key = file.widget_key(f"number_{name}")
        st.session_state[key] = table.roles[name] == "feature"
        label = f"{display.escaped(name)} :gray[({display.escaped(values)})]"
        st.toggle(label, key=key, on_change=switched, args=(name, key))
