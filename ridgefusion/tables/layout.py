"""From raw cells to named columns of data rows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..core.arrays import Array
from ..errors import InputError
from ..wording import counted, named, quoted
from .cells import Cells, Kind, classify
from .columns import Layout
from .formats import Data, read_raw
from .header import column_names, find_header, tidy
from .limits import check_shape
from .options import ReadOptions
from .orientation import samples_in_columns
from .ragged import align_short_header, check_lengths
from .raw import EMPTY, RawCells
from .vocabulary import SUMMARY

__all__ = ["Data", "Layout", "arrange", "lay_out", "load_cells"]


def lay_out(
    data: Data, options: ReadOptions, notes: list[str], labels: Data | None = None
) -> Layout:
    """The table in ``data``, joined to what ``labels`` says about its samples."""
    return arrange(*load_cells(data, options, notes), options, notes, labels)


def load_cells(
    data: Data, options: ReadOptions, notes: list[str], known: Sequence[str] = ()
) -> tuple[RawCells, Cells]:
    """``known`` names the features that the rows are wanted for, if they are new rows."""
    raw = replace(read_raw(data, options, notes), known=frozenset(known))
    return raw, classify(raw.text, raw.positions())


def arrange(
    raw: RawCells, cells: Cells, options: ReadOptions, notes: list[str], labels: Data | None = None
) -> Layout:
    if labels is not None:
        raise InputError("A second file of labels cannot be joined yet.")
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

    header, start = (
        (0, 1)
        if raw.has_header or (raw.first_row_names and not transposed)
        else find_header(cells, options.header)
    )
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
        origins[start] - 1 if header is None else origins[header],
        row_word=raw.row_word,
    )
    if not transposed:
        at: dict[int | None, str] = dict(zip(columns.tolist(), layout.names, strict=True))
        declared = {at[column]: role for column, role in raw.declared.items() if column in at}
        layout = replace(layout, declared=declared, likely_label=at.get(raw.likely_label))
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
