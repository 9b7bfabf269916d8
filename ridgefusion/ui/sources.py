"""Where a visitor's table comes from: a sample, an upload or a simulation."""

import hashlib
from dataclasses import dataclass, replace
from functools import cache, cached_property

import streamlit as st

from ..analysis.samples import SAMPLES, Sample
from ..core.arrays import Array
from ..errors import InputError
from ..figures.style import Palette
from ..tables import ReadOptions, Table, interpret, read_table
from ..tables.reader import check_extension
from . import choices, jobs


@dataclass(frozen=True, eq=False)
class File:
    name: str
    data: bytes
    options: ReadOptions = ReadOptions()  # noqa: RUF009 - it is frozen
    true_covariances: Array | None = None

    @cached_property
    def key(self) -> tuple[str, ReadOptions]:
        return hashlib.sha256(self.data).hexdigest(), self.options


@dataclass(frozen=True, eq=False)
class Source:
    file: File
    table: Table
    sample: Sample | None = None

    @property
    def title(self) -> str:
        return self.sample.title if self.sample else self.file.name

    @cached_property
    def palette(self) -> Palette:
        return Palette(self.table.y)


@dataclass(frozen=True, eq=False)
class Pending:
    """A file that cannot be used as it stands. The data in use stays until it can."""

    file: File
    table: Table | None
    problem: str


@cache
def _sample(name: str) -> Source:
    sample = SAMPLES[name]
    return Source(File(sample.file, sample.data()), sample.table(), sample)


def own() -> Source | None:
    return st.session_state.get("own_source")


def current() -> Source:
    name = choices.get("data")
    return st.session_state.own_source if name == choices.OWN else _sample(name)


def pending() -> Pending | None:
    return st.session_state.get("pending_source")


def discard_pending() -> None:
    st.session_state.pop("pending_source", None)


def offer(file: File) -> None:
    """Make this the data in use if it reads well, and else leave it pending."""
    table = None
    try:
        check_extension(file.name, file.data)
        table = interpret(file.data, file.options)
        if table._problem:
            raise InputError(table._problem)
    except InputError as error:
        st.session_state.pending_source = Pending(file, table, str(error))
        return
    discard_pending()
    if own():
        jobs.forget_everything()
    st.session_state.own_source = Source(file, table)
    choices.put(data=choices.OWN, classes=table.classes)


def reread(file: File, **changes: object) -> None:
    offer(replace(file, options=replace(file.options, **changes)))  # type: ignore[arg-type]


def companion(purpose: str) -> Source | None:
    """The file of "test" or "new" rows that goes with the data in use."""
    owner, source = st.session_state.get(f"{purpose}_companion", (None, None))
    return source if owner == current().file.key else None


def set_companion(purpose: str, file: File | None) -> None:
    """Raises ``InputError``, and keeps the previous one, if the file does not fit."""
    source = None if file is None else Source(file, read_table(file.data, like=current().table))
    st.session_state[f"{purpose}_companion"] = current().file.key, source
