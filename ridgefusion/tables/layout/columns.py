"""Named columns of sample rows: what every file becomes before roles are given out."""

from dataclasses import dataclass, field, fields, replace

import numpy as np
import pyarrow as pa

from ...core.arrays import Array
from ...wording import listed
from ..cells import Cells, classify
from .header import column_names


@dataclass(frozen=True, eq=False)
class Layout:
    names: list[str]
    unnamed: Array  # for each column
    body: Cells
    origins: Array  # where each row stands in the file
    has_header: bool
    transposed: bool
    separator: str | None
    sheet: str | None
    sheets: list[str]
    above: int  # the origin just before the first row's
    declared: dict[str, str] = field(default_factory=dict)  # the roles that the format states
    likely_label: str | None = None  # by the format's custom, which is only a hint
    described: frozenset[str] = frozenset()  # columns about the samples; no features unasked
    problem: str | None = None  # why the label must be asked for rather than guessed
    row_word: str = "line"

    def place(self, row: int) -> str:
        return f"{'column' if self.transposed else self.row_word} {self.origins[row]:,}"

    def places(self, rows: Array) -> str:
        return listed([self.place(row) for row in rows[:5]], total=len(rows))

    def ids(self, column: int | None) -> Array:
        """The id column, or else each row's number."""
        if column is None:
            return np.arange(1, len(self.origins) + 1).astype(str).astype(object)
        return self.body[:, column].text()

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

    def describing(self, names: list[str], texts: Array) -> "Layout":
        """With further columns that describe the samples, given as text with a row for each."""
        every = column_names([*self.names, *names], np.arange(len(self.names) + len(names)) + 1)
        return replace(
            self,
            names=every,
            unnamed=np.append(self.unnamed, np.zeros(len(names), dtype=bool)),
            body=_side_by_side(self.body, texts),
            described=self.described | {*every[len(self.names) :]},
        )


def _side_by_side(left: Cells, texts: Array) -> Cells:
    source = pa.array(texts.ravel(), left.source.type)
    right = classify(source, np.arange(texts.size, dtype=np.int32).reshape(texts.shape))
    right = replace(right, positions=right.positions + len(left.source))
    arrays = {
        each.name: np.hstack([getattr(left, each.name), getattr(right, each.name)])
        for each in fields(Cells)
        if each.name != "source"
    }
    return Cells(source=pa.concat_arrays([left.source, source]), **arrays)
