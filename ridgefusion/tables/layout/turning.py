"""Turning a matrix whose samples stand in columns, with or without a second file to go by."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...errors import InputError
from ...notes import Note, Remedy, remark
from ...wording import counted, named, quoted
from ..cells import Cells, Kind
from ..choices import CHOICES
from ..limits import check_shape
from ..notes import Notes
from ..options import ReadOptions
from ..raw import SAMPLE
from ..schema import Form
from ..vocabulary import label_hint
from .annotations import Parts, names_features, parts_of, tallies
from .blocks import Block, block_note, find_block, without_artefacts
from .columns import Layout
from .descriptions import (
    described_columns,
    described_header,
    names_descriptions,
    spread,
    title_row,
    with_groups_filled,
)
from .grid import Grid
from .orientation import has_label_row, has_sample_names, names_rows, where_samples_stand
from .sample_sheet import Match, Sheet, best_match

_UNTURN = Remedy("Take the rows as the samples", {"transpose": False})


class Matrix(NamedTuple):
    table: Grid
    parts: Parts
    block: Block | None = None
    titles: int | None = None  # the row that names the blocks


def find_matrix(
    grid: Grid,
    known: frozenset[str],
    options: ReadOptions,
    sheets: list[Sheet],
    n_labels: int | None,
    notes: Notes,
) -> Matrix | None:
    """None if the samples stand in rows."""
    if options.transpose is False or options.is_long:
        return None
    marked = _marked_matrix(grid, known, options, sheets)
    table = marked.table if marked else grid.table()
    cells = table.cells
    is_turned: bool | None = True if options.block else options.transpose
    top = cells[:30].transposed()
    across = best_match(top, top[0].text(), sheets)
    if across and not _heads_numbers(cells, across):
        across = None
    down = best_match(cells[:5000], cells[0].text(), sheets, 0.8 * across.fit if across else 0)
    if across and down and is_turned is None and 0.8 < across.fit / down.fit < 1.25:
        raise InputError(
            "The labels file's names match both the table's rows and its columns; say whether the "
            "samples are in rows or in columns.",
            remedies=[
                Remedy("The columns are the samples", {"transpose": True}),
                Remedy("The rows are the samples", {"transpose": False}),
            ],
        )
    if across and (is_turned or not down or across.fit > down.fit):
        listed = across.rows >= 0
        listed[0] &= across.rows[0] > 0 or listed.all()  # the two headers may agree
        if marked and listed[marked.parts.samples].any():
            return marked
        return Matrix(table, parts_of(cells, known, across.column, listed))
    if is_turned is None and down:
        return None
    if is_turned is None and n_labels is not None:
        is_turned = _by_count(cells, n_labels)
    if is_turned is None:
        is_marked = marked is not None and _lists_features(marked, options.chosen_label)
        is_turned = is_marked or _seems_turned(grid.table().cells, options.chosen_label, notes)
    return (marked or Matrix(table, parts_of(cells, known))) if is_turned else None


def _heads_numbers(cells: Cells, across: Match) -> bool:
    """Two files may share their headings too, but a sample's column holds its numbers."""
    kinds = cells.kinds[across.column + 1 : 2000, across.rows >= 0]
    numeric = (kinds == Kind.NUMBER).sum(axis=0) >= (kinds >= Kind.DATE).sum(axis=0)
    return bool(numeric.mean() > 0.5)


def _marked_matrix(
    grid: Grid, known: frozenset[str], options: ReadOptions, sheets: list[Sheet]
) -> Matrix | None:
    """The table as a matrix, if descriptions above its header or blocks mark out samples."""
    start, header = described_header(grid, options.header_row) or (grid.titles, grid.titles)
    table, header = grid.table(start), header - start
    cells, in_sheet = table.cells, {name for sheet in sheets for name in sheet.sample_names}
    row = title_row(cells, header, in_sheet)
    titles = None if row is None else spread(cells[row].text())
    block = find_block(cells, header, titles, in_sheet, options.block)
    marked: Array | None
    if block:
        cells = cells.replaced((header, [*block.samples]), [*block.samples.values()])
        marked = np.isin(np.arange(cells.shape[1]), [*block.samples])
    elif header or options.header_row:
        marked = described_columns(cells, header) if header else None
    else:
        return None
    parts = parts_of(cells, known, header, marked=marked)
    is_matrix = parts.names is not None and len(parts.samples) and cells.shape[0] > header + 1
    return Matrix(table._replace(cells=cells), parts, block, row) if is_matrix else None


def _lists_features(matrix: Matrix, label: str | None) -> bool:
    """Whether the rows above describe samples, or a column names each row as a feature."""
    cells, parts = matrix.table.cells, matrix.parts
    headings = cells[parts.header].text()
    above = cells[: parts.header, : parts.samples[0]].text().ravel()
    naming = cells[parts.header + 1 :, parts.names].text()
    if names_rows(headings[parts.names or 0], naming):
        return False
    if names_descriptions(above):
        return True
    if label and label.casefold() in {text.casefold() for text in headings}:
        return False
    beside = [parts.names or 0, *parts.annotations[:50].tolist()]
    is_plain = not parts.header and (matrix.block is None or len(matrix.block.choices) < 2)
    if is_plain and any(label_hint(headings[column]) > 1 for column in beside):
        return False
    found = (at for at in beside if names_features(headings[at], cells[1:200, at].text()))
    return any(len({*cells[:, at].text()}) > 0.6 * cells.shape[0] for at in found)


def _by_count(cells: Cells, n_labels: int) -> bool | None:
    """Whether it is the columns that number as many as the labels; None if that does not tell."""
    fits_columns = len(parts_of(cells).samples) == n_labels
    fits_rows = cells.shape[0] - n_labels in (0, 1)
    return None if fits_columns == fits_rows else fits_columns


def _seems_turned(cells: Cells, label: str | None, notes: Notes) -> bool:
    is_turned, is_sure = where_samples_stand(cells)
    if is_turned and label is not None and not has_label_row(cells):
        # Whoever names one of the file's columns as the label means its rows to be the samples.
        headings = {text.casefold() for text in cells[0].text()}
        place = label.removeprefix("column ")
        return label.casefold() not in headings and not place.isdecimal()
    if not is_sure and label is None:
        ours, other = ("columns", "rows") if is_turned else ("rows", "columns")
        text = f"The {ours} were taken to be the samples, but the {other} could be."
        notes.remark(
            CHOICES, text, Remedy(f"Take the {other} as the samples", {"transpose": not is_turned})
        )
    return is_turned


def turn(matrix: Matrix, known: frozenset[str], notes: Notes) -> tuple[Grid, list[int], Form]:
    """The feature names as the first row, and then a row for each sample.

    Also gives the lines of the file, from 0, that describe the samples.
    """
    table, parts, block, titles = matrix
    if not len(parts.samples):
        raise InputError("No column holds a sample's numbers; check the separator and the header.")
    cells, kept = table.cells, np.ones(len(table.lines), dtype=bool)
    notes += _turning_notes(matrix)
    if block and parts.names is not None:
        cells, kept = without_artefacts(cells, parts.header, parts.names, block, known, notes)
    filled = (cells.kinds[: parts.header, parts.samples] > Kind.MISSING).any(axis=1)
    above = [row for row in np.flatnonzero(filled).tolist() if not (block and row == titles)]
    kept[: parts.header + 1] = False
    rows = np.array([parts.header, *above, *np.flatnonzero(kept)])
    columns = parts.samples if parts.names is None else np.append(parts.names, parts.samples)
    check_shape(len(columns), len(rows))
    places = np.tile(columns, (len(rows), 1))
    if parts.names is not None:
        # A row such as "Label" may be named in any of the columns before the samples.
        for column in parts.annotations[parts.annotations < parts.samples[0]][:100]:
            is_blank = cells.kinds[rows, places[:, 0]] == Kind.EMPTY
            places[is_blank & (cells.kinds[rows, column] == Kind.TEXT), 0] = column
    turned = cells[rows[:, None], places].transposed()
    if parts.names is not None:
        turned = with_groups_filled(turned, len(above))
    lengths, lines = np.full(len(columns), len(rows)), table.lines
    form = Form(header_row=int(lines[parts.header]) if above else None)
    form = replace(form, block=block.name, blocks=block.choices) if block else form
    return Grid(turned, table.numbers[columns], lengths, lines[rows], 0), [*lines[above] - 1], form


def _turning_notes(matrix: Matrix) -> list[Note]:
    table, parts, block, _ = matrix
    pairs = zip(table.cells[parts.header].text(), table.numbers, strict=True)
    headings = np.array([text or f"column {at}" for text, at in pairs], dtype=object)
    text = "The samples are in columns, so the table was transposed."
    notes = Notes([remark("orientation", text, _UNTURN), *([block_note(block)] if block else [])])
    if len(parts.annotations):
        which = named(headings[parts.annotations].tolist(), 8)
        text = f"Left out as annotations of the features, not samples: {which}."
        notes.remark("left_out", text)
    if len(parts.calls):
        calls, first = counted(len(parts.calls), "column"), quoted(headings[parts.calls[0]])
        notes.remark("left_out", f"Left out {calls} of detection calls, starting with {first}.")
    return notes


def with_matrix_roles(layout: Layout, matrix: Matrix, has_sheet: bool) -> Layout:
    """The header's names are ids, even if numbers; with no row of labels, the rest are features."""
    cells, parts = matrix.table.cells, matrix.parts
    is_bare = has_sheet or parts.is_bare
    if parts.names is None or not layout.form.has_header:
        return layout
    if not (is_bare or has_sample_names(cells, parts)):
        return layout
    names = layout.names.copy()
    is_bare = is_bare or not has_label_row(cells[:, np.append(parts.names, parts.samples)])
    if not is_bare and not names_features(names[0], np.array([])):
        return layout
    if SAMPLE not in names:  # the corner cell heads the features' names, not the samples'
        names[0] = SAMPLE
    kinds = layout.body.kinds
    is_numeric = (kinds == Kind.NUMBER).sum(axis=0) >= (kinds == Kind.TEXT).sum(axis=0)
    features = [
        name
        for name, numeric in zip(names, is_numeric & is_bare, strict=True)
        if numeric and name not in layout.described and label_hint(name) < 2
    ]
    declared = dict.fromkeys(features, "feature") | {names[0]: "id"}
    return replace(
        layout, names=names, unnamed=np.append(False, layout.unnamed[1:]), declared=declared
    )


def without_tallies(layout: Layout, notes: Notes) -> Layout:
    is_feature = np.array([layout.declared.get(name) == "feature" for name in layout.names])
    if not layout.form.transposed or not is_feature.any():
        return layout
    names = [layout.names[column] for column in np.flatnonzero(is_feature)]
    if found := tallies(names, layout.body.values[:, is_feature]):
        notes.remark(
            "left_out", f"Left out as totals rather than features: {named(found)}.", columns=found
        )
    return layout.keeping(np.array([name not in found for name in layout.names]))
