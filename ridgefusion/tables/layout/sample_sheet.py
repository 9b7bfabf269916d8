"""A second file that describes the samples, and the column of it that names them."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...errors import InputError
from ...notes import remark
from ...wording import quoted
from ..cells import Cells, Kind, classify
from ..formats import Data, cls, read_raw, read_text
from ..notes import Notes
from ..options import ReadOptions
from ..raw import RawCells
from ..vocabulary import names_an_id
from .grid import grid_of
from .matching import Names, match

_MOST_KEYS = 60  # columns that are tried as the key, on either side


@dataclass(frozen=True, eq=False)
class Sheet:
    cells: Cells  # with the header, if there is one, since only the match can tell
    notes: Notes
    turned: bool = False

    @cached_property
    def keys(self) -> dict[int, Names]:
        columns = [0] if self.turned else key_columns(self.cells, self.cells[0].text(), frozenset())
        names = {column: Names(self.cells[:, column].text().tolist()) for column in columns}
        return {at: each for at, each in names.items() if len(each.exact) > len(each.texts) / 5}

    @property
    def sample_names(self) -> list[str]:
        """The values of each column that tells all its rows apart."""
        keys = (each for each in self.keys.values() if len(each.exact) >= len(each.texts) - 1)
        return [name for each in keys if len(each.texts) > 2 for name in each.texts[1:] if name]


class Match(NamedTuple):
    fit: float  # 1 when each side has just the names of the other
    column: int  # of the table
    sheet: Sheet
    key: int  # the sheet's column
    rows: Array  # the sheet's row for each of the table's, or -1


def joins_by_order(labels: Data) -> bool:
    """Whether the file names no samples, and so fits only the one matrix that it was made for."""
    return cls.recognises(read_text(labels))


def read_sheets(labels: Data, main: RawCells, options: ReadOptions) -> list[Sheet]:
    """Each way to read the file: every sheet of a workbook, as it stands and on its side."""
    try:
        tables = list(_tables(labels, main, options))
    except InputError as error:
        raise InputError(f"The labels file cannot be read. {error}") from error
    if all(min(cells.shape) < 2 for cells, _ in tables):
        raise InputError(
            "The labels file has a single column or row, and labels are never joined by their "
            "order; put each sample's name beside its label, or add the labels to the table."
        )
    upright = [Sheet(cells, notes) for cells, notes in tables if min(cells.shape) > 1]
    return upright + [Sheet(each.cells.transposed(), each.notes, turned=True) for each in upright]


def _tables(labels: Data, main: RawCells, options: ReadOptions) -> Iterator[tuple[Cells, Notes]]:
    notes = Notes()
    raw = read_raw(labels, ReadOptions(), notes)
    if options.encoding and any(note.code == "encoding" for note in notes):
        notes = Notes()
        raw = read_raw(labels, ReadOptions(encoding=options.encoding), notes)
    if len(raw.sheets) < 2:
        yield _cells(raw, notes), notes
        return
    for name in raw.sheets[:20]:
        if (name, raw.sheets) != (main.sheet, main.sheets):  # one workbook may be both files
            notes = Notes([remark("format", f"Read the sheet {quoted(name)}.")])
            with suppress(InputError):  # an empty one
                yield _cells(read_raw(labels, ReadOptions(sheet=name), notes), notes), notes


def _cells(raw: RawCells, notes: Notes) -> Cells:
    positions = raw.positions()
    if raw.turned:  # a GEO or GCT file, of which only the descriptions are wanted
        positions = positions[:, : 1 + len(raw.described)]
    return grid_of(raw, classify(raw.text, positions), notes).table().cells


def key_columns(cells: Cells, headings: Array | list[str], wanted: frozenset[str]) -> list[int]:
    """Those that may name samples. Numbers match by chance, so they need a reason."""
    wordy = (cells.kinds[:2000] >= Kind.DATE).mean(axis=0) > 0.5
    columns = []
    for column in sorted({*range(min(len(wordy), 200)), len(wordy) - 1, *np.flatnonzero(wordy)}):
        heading = headings[column]
        if wordy[column] or names_an_id(heading) or heading.casefold() in wanted:
            columns.append(int(column))
        elif column == 0 or heading.casefold().endswith(("id", "number", "code")):
            values = cells.values[:, column][cells.kinds[:, column] == Kind.NUMBER]
            columns += [int(column)] if len(np.unique(values)) == len(values) else []
    return columns[:_MOST_KEYS]


def best_match(
    cells: Cells, headings: Array | list[str], sheets: list[Sheet], least: float = 0
) -> Match | None:
    """The column of ``cells`` and the column of a sheet that share the most names.

    Names are looked for inside others only where that is plainly the files' way. Sheets too short
    to give a fit of ``least`` are not tried.
    """
    sheets = [each for each in sheets if each.cells.shape[0] >= least * cells.shape[0]]
    whole = _best_match(cells, headings, sheets, in_part=False) if sheets else None
    if not sheets or (whole and whole.fit >= 1 / 4):
        return whole
    part = _best_match(cells, headings, sheets, in_part=True)
    return part if part and (whole is None or part.fit > 4 * whole.fit) else whole


def _best_match(
    cells: Cells, headings: Array | list[str], sheets: list[Sheet], in_part: bool
) -> Match | None:
    wanted = frozenset(keys.texts[0].casefold() for each in sheets for keys in each.keys.values())
    best = None
    for column in key_columns(cells, headings, wanted):
        names = Names(cells[:, column].text().tolist())
        n_distinct = len({*names.texts})
        for sheet in sheets:
            if n_distinct > max(5_000, 10 * sheet.cells.shape[0]):  # genes, not samples
                continue
            for key, keys in sheet.keys.items():
                rows = match(names, keys, in_part)
                shared = np.unique(rows[rows >= 0])
                # Two headers that agree show nothing.
                if len(shared) < min(2, len(rows) - 1) or not shared.any():
                    continue
                fit = len(shared) ** 2 / (len(rows) * len(keys.texts))
                if is_count(sheet.cells[1:, key]):  # rows are numbered in any order
                    fit /= 4
                if best is None or fit > best.fit:
                    best = Match(fit, column, sheet, key, rows)
    return best


def is_count(column: Cells) -> bool:
    return (
        len(column.values) > 1
        and column.values[0] in (0, 1)
        and (np.diff(column.values) == 1).all()
    )
