"""From raw cells to named columns of data rows."""

from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import Array
from ..errors import InputError
from ..wording import counted, listed, named, quoted
from .arff import is_arff, read_arff
from .cells import Cells, Kind, classify
from .decoding import decode, unzipped
from .delimited import read_delimited
from .header import column_names, find_header, tidy
from .limits import check_file_size, check_shape
from .options import ReadOptions
from .orientation import samples_in_columns
from .ragged import align_short_header, check_lengths
from .raw import EMPTY, RawCells
from .vocabulary import SUMMARY
from .workbook import is_workbook, read_workbook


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
    declared_label: int | None
    above: int  # the origin just before the first row's

    def place(self, row: int) -> str:
        word = "column" if self.transposed else "row" if self.sheet else "line"
        return f"{word} {self.origins[row]:,}"

    def places(self, rows: Array) -> str:
        return listed([self.place(row) for row in rows[:5]], total=len(rows))

    def ids(self, column: int | None) -> Array:
        """The id column, or else each row's number."""
        if column is None:
            return np.arange(1, len(self.origins) + 1).astype(str).astype(object)
        return self.body[:, column].text()

    def without(self, rows: Array) -> "Layout":
        return replace(self, body=self.body[~rows], origins=self.origins[~rows])


def load_cells(data: bytes, options: ReadOptions, notes: list[str]) -> tuple[RawCells, Cells]:
    """The format is told from the content, since extensions are often wrong."""
    check_file_size(len(data))
    data = unzipped(data)
    if is_workbook(data):
        raw = read_workbook(data, options, notes)
        if raw.lengths.max() == 1:  # lines of CSV that were never split into columns
            text = "\n".join(raw.text.to_pylist())
            split = read_delimited(text, replace(options, skip=0), notes)
            raw = replace(split, sheet=raw.sheet, sheets=raw.sheets)
    else:
        text = decode(data, options.encoding, notes)
        raw = read_arff(text) if is_arff(text) else read_delimited(text, options, notes)
    return raw, classify(raw.text, raw.positions())


def arrange(raw: RawCells, cells: Cells, options: ReadOptions, notes: list[str]) -> Layout:
    filled = cells.kinds != Kind.EMPTY
    rows = np.flatnonzero(filled.any(axis=1))
    if not len(rows):
        raise InputError(EMPTY)
    columns = np.flatnonzero(filled.any(axis=0))
    if len(rows) < len(filled) or len(columns) < filled.shape[1]:
        cells = cells[np.ix_(rows, columns)]
    origins, lengths, numbers = raw.lines[rows], raw.lengths[rows], columns + 1

    counts = (cells.kinds != Kind.EMPTY).sum(axis=1)
    titles = int(np.argmax(counts > max(1, 0.4 * np.median(counts[len(counts) // 2 :]))))
    if raw.separator and cells.shape[0] > titles + 1:
        align_short_header(cells, lengths, titles, notes)
    occupied = (cells.kinds[titles:] != Kind.EMPTY).any(axis=0)
    below = cells[titles:] if occupied.all() else cells[titles:, occupied]
    transposed = options.transpose
    if transposed is None:
        transposed = not raw.has_header and samples_in_columns(below)
    if transposed:
        _note_skipped(cells, titles, notes)
        if raw.separator:
            check_lengths(cells[titles:], lengths[titles:], origins[titles:], numbers, 0, notes)
        cells, origins, numbers = below.transposed(), numbers[occupied], origins[titles:]
        check_shape(*cells.shape)
        notes.append("The samples stand in columns, so the table was turned on its side.")

    header, start = (0, 1) if raw.has_header else find_header(cells, options.header)
    _note_skipped(cells, start if header is None else header, notes)
    if start >= cells.shape[0]:
        raise InputError("The file has a header but no rows of data; add a row for each sample.")
    if header is None:
        notes.append("No header was found, so the columns are named by their place.")
    elif (cells.kinds[header] == Kind.NUMBER).mean() > 0.5:
        notes.append("The first row was taken as the header, though it holds mostly numbers.")
    texts = np.full(cells.shape[1], "", dtype=object) if header is None else cells[header].text()
    body = cells[start:]
    if raw.separator and not transposed:
        least = 0 if header is None else lengths[header]
        check_lengths(body, lengths[start:], origins[start:], numbers, least, notes)
    layout = Layout(
        column_names(texts.tolist(), numbers),
        texts == "",
        body,
        origins[start:],
        header is not None,
        transposed,
        raw.separator,
        raw.sheet,
        raw.sheets,
        raw.declared_label if len(columns) == filled.shape[1] else None,
        origins[start] - 1 if header is None else origins[header],
    )
    renamed = [
        new for new, old in zip(layout.names, texts, strict=True) if old and new != tidy(old)
    ]
    if renamed:
        notes.append(f"Repeated column names were numbered: {named(renamed)}.")
    return _without_empty_columns(_without_other_rows(layout, texts, notes))


def _note_skipped(cells: Cells, n_rows: int, notes: list[str]) -> None:
    if n_rows:
        first = next((text for text in cells[:n_rows].text().ravel() if text), "")
        notes.append(f"Skipped {counted(n_rows, 'line')} above the table, from {quoted(first)}.")


def _without_other_rows(layout: Layout, header: Array, notes: list[str]) -> Layout:
    """Drop units, footnotes, repeats of the header, totals, and rows with nothing measured."""
    kinds = layout.body.kinds
    other = ~(kinds == Kind.NUMBER).any(axis=1)
    if other.all():
        return layout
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
        f"Left out {counted(other.sum(), 'row')} of remarks, totals or no measurements: {where}."
    )
    return layout.without(other)


def _without_empty_columns(layout: Layout) -> Layout:
    """Those with neither a name nor a value, which only a title or a footnote reached into."""
    kept = ~layout.unnamed | (layout.body.kinds != Kind.EMPTY).any(axis=0)
    if kept.all():
        return layout
    names = [name for name, keep in zip(layout.names, kept, strict=True) if keep]
    return replace(layout, names=names, unnamed=layout.unnamed[kept], body=layout.body[:, kept])
