"""Where a visitor's table comes from: a sample, an upload or a simulation."""

import hashlib
from dataclasses import dataclass, replace
from functools import cache, cached_property

import streamlit as st

from ..analysis.samples import SAMPLES, Sample
from ..core.arrays import Array
from ..errors import InputError
from ..figures.style import Palette
from ..tables import Reading, ReadOptions, Table, interpret, read_table
from ..tables.reader import check_extension
from . import choices, display, jobs


@dataclass(frozen=True, eq=False)
class File:
    name: str
    data: bytes
    options: ReadOptions = ReadOptions()  # noqa: RUF009 - it is frozen
    true_covariances: Array | None = None

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.data).hexdigest()

    @property
    def key(self) -> tuple[str, ReadOptions]:
        return self.digest, self.options


@dataclass(frozen=True, eq=False)
class Source:
    file: File
    reading: Reading
    sample: Sample | None = None

    @property
    def table(self) -> Table:
        return self.reading.table

    @property
    def title(self) -> str:
        return self.sample.title if self.sample else self.file.name

    @property
    def is_plain_sample(self) -> bool:
        return self.sample is not None and self.file.options == ReadOptions()

    @cached_property
    def palette(self) -> Palette:
        return Palette(self.table.y)


@dataclass(frozen=True, eq=False)
class Pending:
    """A file that cannot be used as it stands. The data in use stays until it can."""

    file: File
    reading: Reading | None
    problem: str


@cache
def _sample(name: str) -> Source:
    sample = SAMPLES[name]
    return Source(File(sample.file, sample.data()), sample.reading(), sample)


def _held() -> dict[str, Source]:
    """The visitor's own table, and any sample that they have had read another way."""
    return st.session_state.setdefault("held_sources", {})


def own() -> Source | None:
    return _held().get(choices.OWN)


def current() -> Source:
    name = choices.get("data")
    return _held().get(name) or _sample(name)


def choose(name: str) -> None:
    discard_pending()
    choices.put(data=name, **({"classes": _held()[name].table.classes} if name in _held() else {}))


def pending() -> Pending | None:
    return st.session_state.get("pending_source")


def discard_pending() -> None:
    st.session_state.pop("pending_source", None)


def offer(file: File) -> None:
    """Make this the data in use if it reads well, and else leave it pending."""
    reading = None
    try:
        check_extension(file.name, file.data)
        reading = interpret(file.data, file.options)
        if reading.problem:
            raise InputError(reading.problem)
    except InputError as error:
        st.session_state.pending_source = Pending(file, reading, str(error))
        return
    discard_pending()
    before, table = current(), reading.table
    if file.data is not before.file.data:
        if own():
            jobs.forget_everything()
        _held()[choices.OWN] = Source(file, reading)
        choose(choices.OWN)
        return
    # Another reading of the same file keeps the visitor's choices, as far as they still apply.
    _held()[choices.get("data")] = Source(file, reading, before.sample)
    if table.classes.keys() != before.table.classes.keys():
        choices.put(classes=table.classes)


def reread(file: File, options: ReadOptions) -> None:
    offer(replace(file, options=options))
    if refused := pending():
        st.toast(
            display.escaped(f"That reading was not applied. {refused.problem}"), duration="long"
        )


def companion_file(purpose: str) -> File | None:
    """The file of "test" or "new" rows that goes with the data in use."""
    owner, file = st.session_state.get(f"{purpose}_companion", (None, None))
    return file if owner == current().file.digest else None


def companion(purpose: str) -> Table | None:
    file = companion_file(purpose)
    try:
        return None if file is None else _read_like_current(file)
    except InputError as error:
        raise InputError(
            f"The {purpose} rows no longer fit the table; remove that file. {error}"
        ) from error


def set_companion(purpose: str, file: File | None) -> None:
    """Raises ``InputError``, and keeps the previous one, if the file does not fit."""
    if file is not None:
        _read_like_current(file)
    st.session_state[f"{purpose}_companion"] = current().file.digest, file


def _read_like_current(file: File) -> Table:
    source = current()
    return jobs.view(
        (file.digest, source.file.key), lambda: read_table(file.data, like=source.table)
    )
