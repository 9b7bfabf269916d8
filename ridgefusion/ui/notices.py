"""Notes on a page: warnings with the buttons that mend them, and remarks."""

from collections.abc import Iterable
from textwrap import shorten

import streamlit as st

from ..notes import Note, Remedy, at_level
from ..options.settings import OPTIONS
from ..tables.choices import CHOICES
from ..wording import counted
from . import choices, sources
from .display import escaped

_MOST_OPEN_REMARKS = 3


def apply(remedy: Remedy) -> None:
    changes = dict(remedy.changes)
    if without := changes.pop("without", None):
        choices.put(classes=[name for name in choices.get("classes") if name not in without])
    if kept := changes.pop("classes", None):
        choices.put(classes=kept)
    if reading := {name: value for name, value in changes.items() if name not in OPTIONS}:
        sources.amend(reading)
    choices.put(**{name: value for name, value in changes.items() if name in OPTIONS})


def warnings(items: Iterable[str], place: str = "") -> None:
    """The notes that cast doubt on a result. ``place`` tells apart two lists on one page."""
    for note in at_level("warning", items):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(escaped(note), icon=":material/warning:")
            _buttons(note, place)


def folded_warnings(items: Iterable[str]) -> None:
    """In one line, for a page that is about something else."""
    if found := at_level("warning", items):
        start = shorten(found[0], 90, placeholder="…")
        title = f"{counted(len(found), 'warning')}: {start[: start.rfind('. ') + 1] or start}"
        with st.expander(f":orange[**{escaped(title)}**]", icon=":material/warning:"):
            warnings(found, "folded")


def remarks(items: Iterable[str], place: str = "") -> None:
    """The other notes, which only say what was done."""
    rest = [note for note in at_level("remark", items) if note.code != CHOICES]  # on the card
    if not rest:
        return
    title = f"{counted(len(rest), 'note')} on what was guessed, changed or left out"
    with st.expander(title, expanded=len(rest) <= _MOST_OPEN_REMARKS):
        for note in rest:
            remark(note, place)


def remark(note: Note, place: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(escaped(note), width="stretch")
        _buttons(note, place)


def notes(items: Iterable[str], place: str = "") -> None:
    items = list(items)
    warnings(items, place)
    remarks(items, place)


def _buttons(note: Note, place: str) -> None:
    for number, remedy in enumerate(note.remedies):
        key = f"remedy_{place}_{hash(note)}_{number}"
        st.button(escaped(remedy.label), key=key, on_click=apply, args=(remedy,))
