"""Rows among the data that are no samples."""

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...notes import Note, remark
from ...wording import counted
from ..cells import Kind
from ..vocabulary import SUMMARY
from .columns import Layout


def without_other_rows(layout: Layout, header: Array, notes: list[Note]) -> Layout:
    """Drop units, footnotes, repeats of the header, totals, and rows with nothing measured."""
    kinds = layout.body.kinds
    other = ~(kinds == Kind.NUMBER).any(axis=1)
    if other.all():
        return layout
    other &= ~_holds_categories(layout, other)
    first = layout.body[:, 0].text()
    for row in np.flatnonzero(~other & (first == header[0]))[:1000] if layout.has_header else []:
        other[row] = np.array_equal(layout.body[row].text(), header)
    for row in range(len(first) - 1, max(len(first) - 9, 1), -1):
        if other[row]:
            continue
        columns = np.flatnonzero(kinds[row] == Kind.TEXT)[:1]
        word = layout.body[row, columns].text()
        is_summary = len(word) and word[0].casefold().strip(":. ") in SUMMARY
        if not is_summary or (layout.body[:row, columns[0]].text() == word[0]).any():
            break
        other[row] = True
    if not other.any():
        return layout
    where = layout.places(np.flatnonzero(other))
    notes.append(
        remark(
            "rows_left_out",
            f"Left out {counted(other.sum(), 'row')} of remarks, totals or no measurements: "
            f"{where}.",
        )
    )
    return layout.without(other)


def _holds_categories(layout: Layout, rows: Array) -> Array:
    """Those of the rows that are mostly words which recur in their columns, as answers do."""
    is_word = layout.body.kinds == Kind.TEXT
    columns = np.flatnonzero(is_word.mean(axis=0) > 0.1)
    recurring = np.zeros(len(rows), dtype=int)
    if rows.any() and len(columns) > len(layout.names) / 2:
        for column in columns:
            codes = pd.factorize(layout.body[:, column].text())[0]
            recurring += is_word[:, column] & (np.bincount(codes)[codes] > 1)
    return rows & (recurring > len(layout.names) / 2)
