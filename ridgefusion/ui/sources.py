"""Where a visitor's table comes from: a sample, an upload or a simulation."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import streamlit as st

from ..data.samples import SAMPLES, Sample
from ..errors import InputError
from ..figures.style import Palette
from ..tables import Reading, ReadOptions, Table, read_table
from . import choices, display, jobs
from .file import File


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
        return self.sample is not None and self.file.key[1:] == (ReadOptions(), None)

    @cached_property
    def palette(self) -> Palette:
        return Palette(self.table.y)

    @property
    def key(self) -> Hashable:
        """The goal decides on categories, of which the samples have none."""
        return self.file.key, self.is_plain_sample or choices.get("goal")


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
    source = _held().get(name) or _sample(name)
    if source.is_plain_sample:
        return source
    return jobs.view(
        source.key, lambda: replace(source, reading=source.file.read(choices.get("goal")))
    )


def choose(name: str) -> None:
    discard_pending()
    choices.put(data=name, **({"classes": _held()[name].table.classes} if name in _held() else {}))


def pending() -> Pending | None:
    return st.session_state.get("pending_source")


def discard_pending() -> None:
    st.session_state.pop("pending_source", None)


def use_file(file: File) -> None:
    """Make this the data in use if it reads well, and else leave it pending."""
    reading = None
    try:
        reading = file.read(choices.get("goal"))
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
    if (table.label, table.classes.keys()) != (before.table.label, before.table.classes.keys()):
        choices.relabel(table.classes)


def amend(changes: Mapping[str, Any], file: File | None = None) -> None:
    """Read the file in use, or this one, again with a remedy's changes."""
    file = file or current().file
    _reread(replace(file, options=file.options.changed(changes)))


def set_labels(file: File, labels: File | None) -> None:
    """The label is guessed afresh, since the columns to choose from are no longer the same."""
    roles = () if file.labels else file.options.roles
    use_file(replace(file, labels=labels, options=replace(file.options, label=None, roles=roles)))


def reread(file: File, options: ReadOptions) -> None:
    _reread(replace(file, options=options))


def _reread(file: File) -> None:
    use_file(file)
    if refused := pending():
        st.toast(
            display.escaped(
                f"The file cannot be read that way, so nothing was changed. {refused.problem}"
            ),
            duration="long",
        )


def test_file() -> File | None:
    """The separate file of test rows that goes with the data in use."""
    owner, file = st.session_state.get("test_file", (None, None))
    return file if owner == current().file.digest else None


def test_table() -> Table | None:
    file = test_file()
    try:
        return None if file is None else _read_like_current(file)
    except InputError as error:
        text = f"The test rows no longer fit the table; remove that file. {error}"
        raise InputError(text) from error


def set_test_file(file: File | None) -> None:
    """Raises ``InputError``, and keeps the previous one, if the file does not fit."""
    if file is not None:
        _read_like_current(file)
    st.session_state.test_file = current().file.digest, file


def _read_like_current(file: File) -> Table:
    source = current()
    return jobs.view(
        (file.digest, source.file.key),
        lambda: read_table(file.data, like=source.table, labels=source.file.sheet_for_new_rows()),
    )


def inputs() -> dict[str, File]:
    """The files in use, by their keywords in a call."""
    file = current().file
    found = {"data": file, "labels": file.labels, "test": test_file()}
    return {keyword: each for keyword, each in found.items() if each}
