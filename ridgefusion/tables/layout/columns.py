"""Named columns of sample rows: what every file becomes before roles are given out."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...errors import InputError
from ...wording import listed, named, quoted
from ..cells import Cells
from ..schema import Form
from .header import column_names


@dataclass(frozen=True, eq=False)
class Layout:
    names: list[str]
    unnamed: Array  # for each column
    body: Cells
    origins: Array  # where each row stands in the file
    form: Form
    above: int  # the origin just before the first row's
    declared: dict[str, str] = field(default_factory=dict)  # the roles that the format states
    likely_label: str | None = None  # by the format's custom, which is only a hint
    described: frozenset[str] = frozenset()  # columns about the samples; no features unasked
    offered: frozenset[str] = frozenset()  # those of them that only the user may give a role
    row_word: str = "line"

    def place(self, row: int) -> str:
        return f"{self.row_word} {self.origins[row]:,}"

    def places(self, rows: Array) -> str:
        return listed([self.place(row) for row in rows[:5]], total=len(rows))

    def ids(self, column: int | None) -> Array:
        """The id column, or else each row's number."""
        if column is None:
            return np.arange(1, len(self.origins) + 1).astype(str).astype(object)
        return self.body[:, column].text()

    def with_form(self, **changes: Any) -> "Layout":
        return replace(self, form=replace(self.form, **changes))

    def without(self, rows: Array) -> "Layout":
        return replace(self, body=self.body[~rows], origins=self.origins[~rows])

    def keeping(self, columns: Array) -> "Layout":
        if columns.all():
            return self
        names = [name for name, is_kept in zip(self.names, columns, strict=True) if is_kept]
        return replace(
            self,
            names=names,
            unnamed=self.unnamed[columns],
            body=self.body[:, columns],
            declared={name: self.declared[name] for name in names if name in self.declared},
            described=self.described & {*names},
        )

    def describing(self, names: list[str], texts: Any, offered: bool = False) -> "Layout":
        """With further columns that describe the samples, given as text with a row for each."""
        width = len(self.names)
        every = column_names([*self.names, *names], np.arange(width + len(names)) + 1)
        wider = self.body[:, np.minimum(np.arange(len(every)), width - 1)]
        return replace(
            self,
            names=every,
            unnamed=np.append(self.unnamed, np.zeros(len(names), dtype=bool)),
            body=wider.replaced(np.s_[:, width:], texts),
            described=self.described | {*every[width:]},
            offered=self.offered | {*(every[width:] if offered else ())},
        )


def place_of(names: list[str], wanted: str) -> int | None:
    """By name, or failing that by its place, counted from 1."""
    for spelled in (names, [name.casefold() for name in names]):
        for name in (wanted, wanted.casefold().strip()):
            if name in spelled:
                return spelled.index(name)
    place = wanted.removeprefix("column ")
    return int(place) - 1 if place.isdecimal() and 1 <= int(place[:9]) <= len(names) else None


def find_column(names: list[str], wanted: str) -> int:
    if (place := place_of(names, wanted)) is None:
        raise InputError(f"There is no column {quoted(wanted)}; the columns are {named(names, 8)}.")
    return place
