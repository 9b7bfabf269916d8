"""A file's cells without its empty rows and columns, and with the titles above them set apart."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...errors import InputError
from ..cells import Cells, Kind
from ..notes import Notes
from ..raw import EMPTY, RawCells
from .ragged import align_short_header


class Grid(NamedTuple):
    cells: Cells
    lines: Array  # each row's place in the file
    lengths: Array  # the cells that it had there
    numbers: Array  # each column's place in the file, from 1
    titles: int  # rows above the table

    def row_at(self, line: int) -> int:
        if line not in self.lines[:-1]:
            raise InputError(
                f"Line {line:,} cannot be the header, because it is empty or has no data below "
                "it; count the file's lines from 1."
            )
        return int(np.argmax(self.lines == line))

    def table(self, start: int | None = None) -> "Grid":
        """Without the titles, and the columns that only they reach into."""
        rows = slice(self.titles if start is None else start, None)
        occupied = (self.cells.kinds[rows] != Kind.EMPTY).any(axis=0)
        cells = self.cells[rows] if occupied.all() else self.cells[rows, occupied]
        return Grid(cells, self.lines[rows], self.lengths[rows], self.numbers[occupied], 0)


def grid_of(raw: RawCells, cells: Cells, notes: Notes) -> Grid:
    filled = cells.kinds != Kind.EMPTY
    rows, columns = np.flatnonzero(filled.any(axis=1)), np.flatnonzero(filled.any(axis=0))
    if not len(rows):
        raise InputError(EMPTY)
    if len(rows) < len(filled) or len(columns) < filled.shape[1]:
        cells = cells[np.ix_(rows, columns)]
    counts = (cells.kinds != Kind.EMPTY).sum(axis=1) * (cells.kinds > Kind.MISSING).any(axis=1)
    is_wide = counts > max(1, 0.4 * np.median(counts[len(counts) // 2 :]))
    if cells.shape[1] == 2:  # a header with one name, over an index and one column
        is_wide |= cells.kinds[:, 0] == Kind.EMPTY
    titles = 0 if raw.has_header or raw.first_row_names else int(np.argmax(is_wide))
    if raw.separator and cells.shape[0] > titles + 1:
        align_short_header(cells, raw.lengths[rows], titles, notes)
    return Grid(cells, raw.lines[rows], raw.lengths[rows], columns + 1, titles)
