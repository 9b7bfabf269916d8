"""From raw cells to named columns of data rows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.arrays import Array
from ...errors import InputError
from ...notes import Note, remark
from ...wording import counted, named, quoted
from ..cells import Cells, Kind, classify
from ..formats import Data, cls, read_raw, read_text
from ..options import ReadOptions
from ..raw import RawCells, is_numbered
from .columns import Layout
from .grid import Grid, grid_of
from .header import column_names, find_header, tidy
from .joining import joined_by_name, joined_in_order, no_match
from .offers import with_offers
from .other_rows import without_other_rows
from .ragged import check_lengths
from .sample_sheet import joins_by_order, read_sheets
from .turning import matrix_parts, turn, with_matrix_roles, without_tallies

__all__ = ["Data", "Layout", "arrange", "joins_by_order", "lay_out", "load_cells"]


def lay_out(
    data: Data, options: ReadOptions, notes: list[Note], labels: Data | None = None
) -> Layout:
    """The table in ``data``, joined to what ``labels`` says about its samples."""
    return arrange(*load_cells(data, options, notes), options, notes, labels)


def load_cells(
    data: Data, options: ReadOptions, notes: list[Note], known: Sequence[str] = ()
) -> tuple[RawCells, Cells]:
    """``known`` names the features that the rows are wanted for, if they are new rows."""
    raw = replace(read_raw(data, options, notes), known=frozenset(known))
    if raw.turned and raw.lengths[0] == 1 + len(raw.described) and "id" in raw.declared.values():
        raise InputError(
            "The file describes its samples but holds no measurements, as GEO's files of "
            "sequencing studies do; read the study's table of counts, with this as its labels file."
        )
    if raw.sparse:
        present = {*raw.text[: raw.lengths[0]].to_pylist()}
        raw = raw.with_zeros([name for name in known if name not in present and is_numbered(name)])
    return raw, classify(raw.text, raw.positions())


def arrange(
    raw: RawCells, cells: Cells, options: ReadOptions, notes: list[Note], labels: Data | None = None
) -> Layout:
    grid = grid_of(raw, cells, notes)
    in_order, sheets = None, []
    if labels is not None and joins_by_order(labels):
        in_order = cls.read(read_text(labels), notes)
    elif labels is not None:
        sheets = read_sheets(labels, raw, options)

    parts = None
    if not (raw.turned or (raw.has_header and (raw.sparse or not options.transpose))):
        parts = matrix_parts(grid.table().cells, raw.known, options, sheets, in_order, notes)
    if parts is None:
        whole, header = _named_columns(raw, grid, options, notes)
    else:
        _note_skipped(grid.cells, grid.titles, notes)
        table = grid.table()
        if raw.separator:
            check_lengths(table.cells, table.lengths, table.lines, table.numbers, 0, notes)
        has_names = parts.names is not None and options.header is not False
        turned = replace(raw, has_header=has_names, first_row_names=False, turned=True)
        turned.declared, turned.described, turned.likely_label = {}, [], None
        whole, header = _named_columns(turned, turn(table, parts, notes), options, notes)
        whole = with_matrix_roles(whole, table.cells, parts, has_sheet=labels is not None)
    layout = without_other_rows(whole, header, notes)
    # Only a title or a footnote reached into a column with neither a name nor a value.
    layout = layout.keeping(~layout.unnamed | (layout.body.kinds != Kind.EMPTY).any(axis=0))

    layout = without_tallies(layout, notes)
    if in_order is not None:
        layout = joined_in_order(layout, in_order, whole.origins, notes)
    elif sheets:
        joined = joined_by_name(layout, sheets, notes)
        if joined is None and not raw.known:
            raise no_match(layout, sheets)
        if joined is None:
            notes.append(remark("labels_file", "The labels file lists none of these samples."))
        layout = joined or layout
    return with_offers(layout, options, notes, has_sheet=labels is not None)


def _named_columns(
    raw: RawCells, grid: Grid, options: ReadOptions, notes: list[Note]
) -> tuple[Layout, Array]:
    """The layout, and its header as typed."""
    cells, origins, lengths, numbers, _ = grid
    is_stated = raw.has_header or raw.first_row_names
    header, start = (0, 1) if is_stated else find_header(cells, options.header)
    _note_skipped(cells, start if header is None else header, notes)
    if start >= cells.shape[0]:
        raise InputError("The file has a header but no rows of data; add a row for each sample.")
    if header is None:
        notes.append(
            remark("header", "No header was found, so the columns are named by their place.")
        )
    elif not is_stated and (cells.kinds[header] == Kind.NUMBER).mean() > 0.5:
        notes.append(
            remark(
                "header", "The first row was taken as the header, though it holds mostly numbers."
            )
        )
    if header is not None and start > header + 1:
        first = cells[header + 1].text()[0]
        notes.append(
            remark(
                "header",
                f"The header runs to {start - header} rows; that from {quoted(first)} was skipped.",
            )
        )
    texts = np.full(cells.shape[1], "", dtype=object) if header is None else cells[header].text()
    if raw.separator and not raw.turned:
        least = 0 if header is None else lengths[header]
        check_lengths(cells[start:], lengths[start:], origins[start:], numbers, least, notes)
    names = column_names(texts.tolist(), numbers)
    if renamed := [new for new, old in zip(names, texts, strict=True) if old and new != tidy(old)]:
        notes.append(
            remark(
                "header", f"Repeated column names were numbered: {named(renamed)}.", columns=renamed
            )
        )
    at: dict[int | None, str] = dict(zip((numbers - 1).tolist(), names, strict=True))
    layout = Layout(
        names,
        texts == "",
        cells[start:],
        origins[start:],
        header is not None,
        raw.turned,
        raw.separator,
        raw.sheet,
        raw.sheets,
        origins[start] - 1 if header is None else origins[start - 1],
        declared={at[column]: role for column, role in raw.declared.items() if column in at},
        likely_label=at.get(raw.likely_label),
        described=frozenset(at[column] for column in raw.described if column in at),
        row_word=raw.row_word,
    )
    return layout, texts


def _note_skipped(cells: Cells, n_rows: int, notes: list[Note]) -> None:
    if n_rows:
        first = next((text for text in cells[:n_rows].text().ravel() if text), "")
        notes.append(
            remark(
                "header",
                f"Skipped {counted(n_rows, 'line')} above the table, from {quoted(first)}.",
            )
        )
