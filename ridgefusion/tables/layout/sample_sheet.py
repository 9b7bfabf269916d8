"""A second file that describes the samples, and the column of it that names them."""

from contextlib import suppress
from dataclasses import dataclass, replace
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


class JoinError(InputError):
    """The two files do not fit together in the way that was tried."""


@dataclass(frozen=True, eq=False)
class Sheet:
    cells: Cells  # with the header, if there is one, since only the match can tell
    notes: Notes
    told: tuple[str, ...] = ()  # the key that the user has named: the table's, then the sheet's
    turned: bool = False

    @cached_property
    def keys(self) -> dict[int, Names]:
        headings = self.cells[0].text()
        columns = _named(headings, self.told[::-1]) or (
            [0] if self.turned else key_columns(self.cells, headings, frozenset())[0]
        )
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


def read_in_order(labels: Data, main: RawCells, options: ReadOptions, notes: Notes) -> Array | None:
    """A row of names, and one for each sample. None unless the file is to be joined by order."""
    if cls.recognises(text := read_text(labels)):
        if options.key or options.labels_sheet:
            raise InputError("A CLS file is joined by its order; name no key and no sheet for it.")
        return np.array(["class", *cls.read(text, notes)], dtype=object)[:, None]
    if not options.by_order:
        return None
    cells = _tables(labels, main, options)[0][0]
    cells = cells.transposed() if cells.shape[0] == 1 else cells
    texts = cells.text()
    recurs = (texts[1:] == texts[0]) & (texts[0] != "")  # as a class does, and a heading does not
    if recurs.any() or (cells.kinds[0] == Kind.MISSING).any():
        names = [f"labels {at + 1}" for at in range(texts.shape[1])]
        return np.vstack([np.array(["class"] if len(names) == 1 else names, dtype=object), texts])
    return texts


def read_sheets(labels: Data, main: RawCells, options: ReadOptions) -> list[Sheet]:
    """Each way to read the file: every sheet of a workbook, as it stands and on its side."""
    told = tuple(options.key.split("=", 1)) if options.key else ()
    tables = [each for each in _tables(labels, main, options) if min(each[0].shape) > 1]
    if not tables:
        raise JoinError(
            "The labels file has a single column or row, so it names no samples; put each "
            "sample's name beside its label, or add the labels to the table."
        )
    upright = [Sheet(cells, notes, told) for cells, notes in tables]
    return upright + [replace(x, cells=x.cells.transposed(), turned=True) for x in upright]


def _tables(labels: Data, main: RawCells, options: ReadOptions) -> list[tuple[Cells, Notes]]:
    notes, wanted = Notes(), ReadOptions(sheet=options.labels_sheet)
    try:
        raw = read_raw(labels, wanted, notes)
        if options.encoding and any(note.code == "encoding" for note in notes):
            notes = Notes()
            raw = read_raw(labels, replace(wanted, encoding=options.encoding), notes)
        if options.labels_sheet and raw.sheet != options.labels_sheet:
            raise InputError(f"It has no sheet {quoted(options.labels_sheet)}; leave that out.")
        if len(raw.sheets) < 2:
            return [(_cells(raw, notes), notes)]
    except InputError as error:
        raise InputError(f"The labels file cannot be read. {error}") from error
    found = []
    for name in [options.labels_sheet] if options.labels_sheet else raw.sheets[:20]:
        if (name, raw.sheets) != (main.sheet, main.sheets):  # one workbook may be both files
            notes = Notes([remark("format", f"Read the sheet {quoted(name)}.")])
            with suppress(InputError):  # an empty one
                found.append(
                    (_cells(read_raw(labels, ReadOptions(sheet=name), notes), notes), notes)
                )
    if not found:
        raise InputError("The labels must stand on another sheet than the table; choose that one.")
    return found


def _cells(raw: RawCells, notes: Notes) -> Cells:
    positions = raw.positions()
    if raw.turned:  # a GEO or GCT file, of which only the descriptions are wanted
        positions = positions[:, : 1 + len(raw.described)]
    return grid_of(raw, classify(raw.text, positions), notes).table().cells


def key_columns(
    cells: Cells, headings: Array | list[str], wanted: frozenset[str]
) -> tuple[list[int], list[int]]:
    """Those that may name samples; and other numbers that never repeat, which match by chance."""
    wordy = (cells.kinds[:2000] >= Kind.DATE).mean(axis=0) > 0.5
    likely, others = list[int](), list[int]()
    for column in sorted({*range(min(len(wordy), 200)), len(wordy) - 1, *np.flatnonzero(wordy)}):
        heading, values = headings[column], cells.values[:, column]
        if wordy[column] or names_an_id(heading) or heading.casefold() in wanted:
            likely.append(int(column))
        elif len(np.unique(values := values[np.isfinite(values)])) == len(values):
            is_id = column == 0 or heading.casefold().endswith(("id", "number", "code"))
            if is_id or not (values % 1).any():
                (likely if is_id else others).append(int(column))
    return likely[:_MOST_KEYS], others[:_MOST_KEYS]


def _named(headings: Array | list[str], told: tuple[str, ...]) -> list[int]:
    spelt = [each.casefold() for each in headings]
    return [spelt.index(name.casefold()) for name in told if name.casefold() in spelt][:1]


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
    told = _named(headings, sheets[0].told)
    likely, others = (told, []) if told else key_columns(cells, headings, wanted)
    for column in likely + others:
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
                if column in others and fit < 0.5:
                    continue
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
