"""Where a visitor's table comes from: a sample, an upload or a simulation."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import streamlit as st

from ..data.labelling import column_to_label, labels_frame, new_column
from ..data.samples import Sample
from ..errors import InputError
from ..figures.style import Palette
from ..report.sheets import to_csv
from ..tables import Reading, Table, context_of, read_table, sheet_for_new_rows
from ..tables.choices import CHOICES
from ..tables.formats import Data
from ..tables.layout.added_labels import read_added_labels
from . import choices, display, jobs, tour
from .edits import Edit, Edits, with_changes, with_edit, with_holder, without_roles
from .file import LABELS_FILE, File, Round
from .state import OWN, LostUploadError

_OF_LABELS = ("label", "key", "by_order", "labels_sheet")  # the edits that go with a labels file


@dataclass(frozen=True, eq=False)
class Source:
    file: File
    goal: str  # which decides on categories

    @property
    def reading(self) -> Reading:
        return self.file.read(self.goal)

    @property
    def table(self) -> Table:
        return self.reading.table

    @property
    def sample(self) -> Sample | None:
        return self.file.sample

    @property
    def title(self) -> str:
        return self.sample.title if self.sample else self.file.name

    @property
    def key(self) -> Hashable:
        return self.file.key, self.file.is_plain_sample or self.goal

    @property
    def sheet_for_new_rows(self) -> Data | None:
        return sheet_for_new_rows(self.file.labels.data if self.file.labels else None, self.table)

    @property
    def palette(self) -> Palette:
        """A class that is labelled here takes the next colour, so that the others keep theirs."""
        table, sheets = self.table, [read_added_labels(x.sheet).by_row() for x in self.file.rounds]
        if not sheets:
            return Palette(table.y)
        own = table.y[~np.isin(context_of(table).places, [*sheets[-1]])]
        added = [name for each in sheets for name in each.values() if name in table.classes]
        return Palette([*own, *added, *table.y])


@dataclass(frozen=True, eq=False)
class Pending:
    """A file that cannot be used as it stands. The data in use stays until it can."""

    file: File
    reading: Reading | None
    problem: InputError


def current() -> Source:
    if choices.state().is_lost:
        raise LostUploadError
    return Source(choices.get("file"), choices.get("goal"))


def is_in_use(file: File) -> bool:
    """In this reading or another."""
    return not choices.state().is_lost and file.data is current().file.data


def use_file(file: File) -> None:
    """Make this the data in use if it reads well, and else leave it pending."""
    reading, is_new = None, not is_in_use(file)
    try:
        reading = file.read("best" if is_new else choices.get("goal"))
        if reading.problem and not (file.rounds and reading.needs_labels):
            raise InputError(reading.problem, remedies=reading.problem.remedies)
    except InputError as error:
        choices.put(pending=Pending(file, reading, error.with_traceback(None)))
        return
    if is_new:
        tour.leave()
        if choices.state().upload:
            jobs.forget_everything()
        choices.state().forget_upload()
        choices.put(data=OWN)
    if is_new or file.labels is not current().file.labels:
        has_questions = any(note.code == CHOICES for note in reading.table.notes)
        choices.put(asking=has_questions and not file.rounds)
    choices.put(file=file, pending=None)


def amend(changes: Mapping[str, Any], file: File | None = None) -> None:
    """Read the file in use, or this one, again with a remedy's changes."""
    file = file or current().file
    reread(file, with_changes(file.edits, changes, _table_of(file)))


def assign(role: str, holder: str | bool | None, file: File | None = None) -> None:
    """For the picker of a role that only one column can have."""
    file = file or current().file
    reread(file, with_holder(file.edits, role, holder, _table_of(file)))


def edit(file: File, new: Edit) -> None:
    reread(file, with_edit(file.edits, new))


def reread(file: File, edits: Edits) -> None:
    use_file(replace(file, edits=edits))
    if (refused := choices.get("pending")) and is_in_use(file) and not choices.get("asking"):
        text = f"The file cannot be read that way, so nothing was changed. {refused.problem}"
        st.toast(display.escaped(text), duration="long")


def _table_of(file: File) -> Table | None:
    pending = choices.get("pending")
    if pending and pending.file is file:
        return pending.reading and pending.reading.table
    return current().table


def set_labels(file: File, labels: File | None) -> None:
    """The label is guessed afresh, since the columns to choose from are no longer the same."""
    edits = without_roles(file.edits) if file.labels else file.edits
    changed = file.with_labels(labels)
    if changed.labels is not file.labels:
        changed = replace(changed, edits=tuple(e for e in edits if e.control not in _OF_LABELS))
    use_file(changed)


def ready_to_label(file: File, table: Table) -> File:
    """With a label column to fill in. It can be in use, though it has under two classes."""
    column = column_to_label(table) if len(table.classes) < 2 else new_column(table)
    edits = tuple(each for each in file.edits if each.control != "label")
    return replace(file, edits=edits, rounds=(Round(to_csv(labels_frame(table, {}, column))),))


def test_table() -> Table | None:
    """The separate file of test rows that goes with the data in use."""
    file = choices.get("test_file")
    try:
        return None if file is None else _read_like_current(file)
    except InputError as error:
        text = f"The test rows no longer fit the table; remove that file. {error}"
        raise InputError(text) from error


def set_test_file(file: File) -> None:
    """Raises ``InputError``, and keeps the previous one, if the file does not fit."""
    _read_like_current(file)
    choices.put(test_file=file)


def _read_like_current(file: File) -> Table:
    source = current()
    return jobs.view(
        (file.digest, source.key),
        lambda: read_table(file.data, like=source.table, labels=source.sheet_for_new_rows),
    )


def inputs() -> dict[str, File]:
    """The files in use, by their keywords in a call, under names that can share a folder."""
    table, found = current().file, dict[str, File]()
    given = {"data": table, "labels": table.labels, "test": choices.get("test_file")}
    if table.added:
        given["more_labels" if table.labels else "labels"] = File(LABELS_FILE, table.added)
    for keyword, file in given.items():
        if file:
            is_taken = file.name.casefold() in {each.name.casefold() for each in found.values()}
            found[keyword] = File(f"{keyword}-{file.name}", file.data) if is_taken else file
    return found
