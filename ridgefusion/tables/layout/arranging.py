"""From raw cells to named columns of data rows."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...core.arrays import Array
from ...errors import InputError
from ...notes import Remedy
from ...wording import counted, named, quoted
from ..cells import Cells, Kind, classify
from ..formats import Data, read_raw
from ..missing_codes import with_missing_codes
from ..notes import Notes
from ..options import ReadOptions
from ..raw import RawCells, is_numbered
from ..schema import Form, Schema
from ..vocabulary import subject_hint
from .columns import Layout
from .grid import Grid, grid_of
from .header import column_names, find_header, tidy
from .joining import joined_by_name, joined_in_order, no_match, possible_keys
from .long import pivoted
from .other_rows import without_other_rows
from .ragged import check_lengths
from .sample_sheet import JoinError, Sheet, read_in_order, read_sheets
from .turning import Matrix, find_matrix, turn, with_matrix_roles, without_tallies

_MOST_SHEETS = 6  # that are searched for subjects
_BY_ORDER = Remedy("Join the labels by their order", {"by_order": True, "key": None})


def lay_out(data: Data, options: ReadOptions, notes: Notes, labels: Data | None = None) -> Layout:
    """The table in ``data``, joined to what ``labels`` says about its samples."""
    if options.labels_sheet and labels is None:
        labels = data
    if labels is None and (options.key or options.by_order):
        raise InputError("There is no labels file to join; add one, or name the sheet of labels.")

    def arranged(options: ReadOptions, notes: Notes) -> Layout:
        return arrange(*load_cells(data, options, notes), options, notes, labels)

    try:
        layout = arranged(options, notes)
    except JoinError as error:
        ways, error.remedies = (*error.remedies[:3], _BY_ORDER), ()
        for way in ways:  # only those that work are offered
            with suppress(InputError):
                arranged(options.changed(way.changes), Notes())
                error.remedies += (way,)
        raise
    if labels is None:
        layout = layout.with_form(
            label_sheets=[x for x in layout.form.sheets if x != layout.form.sheet]
        )
    check_block(layout, options)
    for sheet in layout.form.sheets[:_MOST_SHEETS] if labels is not data else ():
        with suppress(InputError):  # an empty sheet, or a matrix of another kind
            layout = layout if sheet == layout.form.sheet else _with_subjects(layout, data, sheet)
    return layout


def check_block(layout: Layout, options: ReadOptions) -> None:
    if options.block and not layout.form.block:
        raise InputError(
            f"No sample's column has a name that starts or ends with {quoted(options.block)}; "
            "give the words exactly as they appear in the header."
        )


def _with_subjects(layout: Layout, data: Data, sheet: str) -> Layout:
    """Another sheet with a row for each sample may say whose they are. Only the user can know."""
    cells = grid_of(*load_cells(data, ReadOptions(sheet=sheet), Notes()), Notes()).table().cells
    if cells.shape[0] != len(layout.origins) + 1 or cells.kinds[0, 0] == Kind.NUMBER:
        return layout
    texts = cells[:, :200].text()
    columns = [
        at
        for at, name in enumerate(texts[0])
        if (at == 0 or subject_hint(name)) and name not in layout.names
        if 2 < len({*texts[1:, at]}) <= 0.8 * len(layout.origins)
    ]
    return layout.describing([*texts[0, columns]], texts[1:, columns], offered=True)


def load_cells(
    data: Data, options: ReadOptions, notes: Notes, like: Schema | None = None
) -> tuple[RawCells, Cells]:
    """``like`` is the schema that the rows are wanted for, if they are new rows."""
    raw = read_raw(data, options, notes)
    if raw.turned and raw.lengths[0] == 1 + len(raw.described) and "id" in raw.declared.values():
        raise InputError(
            "The file describes its samples but holds no measurements, as GEO's files of "
            "sequencing studies do; read the study's table of counts, with this as its labels file."
        )
    if raw.sparse and like:
        present = {*raw.text[: raw.lengths[0]].to_pylist()}
        raw = raw.with_zeros([x for x in like.inputs if x not in present and is_numbered(x)])
    return raw, classify(raw.text, raw.positions())


def arrange(
    raw: RawCells,
    cells: Cells,
    options: ReadOptions,
    notes: Notes,
    labels: Data | None = None,
    like: Schema | None = None,
) -> Layout:
    grid, known = grid_of(raw, cells, notes), frozenset(like.inputs if like else ())
    in_order, sheets, matrix = None, [], None
    if labels is not None and (in_order := read_in_order(labels, raw, options, notes)) is None:
        sheets = read_sheets(labels, raw, options)

    is_asked = (options.transpose or options.block) and not raw.sparse
    if not raw.turned and (is_asked or not raw.has_header):
        n_labels = None if in_order is None else len(in_order) - 1
        matrix = find_matrix(grid, known, options, sheets, n_labels, notes)
    if matrix is None:
        whole, header = _named_columns(raw, grid, options, Form(), notes)
    else:
        _note_skipped(grid.cells, len(grid.lines) - len(matrix.table.lines), notes)
        whole, header = _turned_columns(raw, matrix, known, options, notes)
        whole = with_matrix_roles(whole, matrix, has_sheet=labels is not None)
    layout = without_other_rows(whole, header, options.footer, like.form if like else None, notes)
    # Only a title or a footnote reached into a column with neither a name nor a value.
    layout = layout.keeping(~layout.unnamed | (layout.body.kinds != Kind.EMPTY).any(axis=0))
    layout = with_missing_codes(without_tallies(layout, notes), options.missing_code)
    layout = layout.with_form(is_settled=raw.turned or raw.sparse, key=options.key)
    layout = pivoted(layout, options, sheets, like, notes)

    if in_order is not None:
        places = layout.origins if layout.form.long else whole.origins
        layout = joined_in_order(layout, in_order, places, notes)
    elif sheets:
        layout = with_missing_codes(
            _joined(layout, sheets, like is not None, notes), options.missing_code
        )
    return layout


def _joined(layout: Layout, sheets: list[Sheet], is_new: bool, notes: Notes) -> Layout:
    try:
        if joined := joined_by_name(layout, sheets, is_new, notes):
            return joined
        if not is_new:
            raise no_match(layout, sheets)
    except JoinError as error:
        keys = possible_keys(layout, sheets)
        error.remedies = tuple(Remedy(f"Join by {quoted(key)}", {"key": key}) for key in keys)
        raise
    notes.remark("labels_file", "The labels file lists none of these samples.")
    return layout


def _turned_columns(
    raw: RawCells, matrix: Matrix, known: frozenset[str], options: ReadOptions, notes: Notes
) -> tuple[Layout, Array]:
    (cells, lines, lengths, numbers, _), top = matrix.table, matrix.parts.header
    if raw.separator:
        check_lengths(cells[top:], lengths[top:], lines[top:], numbers, lengths[top], notes)
    grid, described, form = turn(matrix, known, notes)
    has_names = matrix.parts.names is not None and options.header is not False
    turned = replace(raw, has_header=has_names, first_row_names=False, turned=True)
    turned.declared, turned.described, turned.likely_label = {}, described, None
    return _named_columns(turned, grid, replace(options, header_row=None), form, notes)


def _named_columns(
    raw: RawCells, grid: Grid, options: ReadOptions, form: Form, notes: Notes
) -> tuple[Layout, Array]:
    """The layout, and its header as typed."""
    cells, origins, lengths, numbers, _ = grid
    is_stated = raw.has_header or raw.first_row_names
    header, start = (0, 1) if is_stated else find_header(cells, options.header)
    if options.header_row:
        header, is_stated = grid.row_at(options.header_row), True
        start = header + 1
    _note_skipped(cells, start if header is None else header, notes)
    if start >= cells.shape[0]:
        raise InputError("The file has a header but no rows of data; add a row for each sample.")
    if header is None:
        notes.remark("header", "No header was found, so the columns are named by their position.")
    elif not is_stated and (cells.kinds[header] == Kind.NUMBER).mean() > 0.5:
        notes.remark(
            "header", "The first row was taken as the header, though it holds mostly numbers."
        )
    if header is not None and start > header + 1:
        first = cells[header + 1].text()[0]
        notes.remark(
            "header",
            f"The header has {start - header} rows. Only the first was used; the next starts with "
            f"{quoted(first)}.",
        )
    texts = np.full(cells.shape[1], "", dtype=object) if header is None else cells[header].text()
    if raw.separator and not raw.turned:
        least = 0 if header is None else lengths[header]
        check_lengths(cells[start:], lengths[start:], origins[start:], numbers, least, notes)
    names = column_names(texts.tolist(), numbers)
    if renamed := [new for new, old in zip(names, texts, strict=True) if old and new != tidy(old)]:
        notes.remark(
            "header", f"Repeated column names were numbered: {named(renamed)}.", columns=renamed
        )
    at: dict[int | None, str] = dict(zip((numbers - 1).tolist(), names, strict=True))
    form = replace(form, has_header=header is not None, transposed=raw.turned)
    layout = Layout(
        names,
        texts == "",
        cells[start:],
        origins[start:],
        replace(form, separator=raw.separator, sheet=raw.sheet, sheets=raw.sheets),
        origins[start] - 1 if header is None else origins[start - 1],
        declared={at[column]: role for column, role in raw.declared.items() if column in at},
        likely_label=at.get(raw.likely_label),
        described=frozenset(at[column] for column in raw.described if column in at),
        row_word="column" if raw.turned else raw.row_word,
    )
    return layout, texts


def _note_skipped(cells: Cells, n_rows: int, notes: Notes) -> None:
    if n_rows:
        first = next((text for text in cells[:n_rows].text().ravel() if text), "")
        notes.remark(
            "header",
            f"Skipped {counted(n_rows, 'line')} above the table, starting with {quoted(first)}.",
        )
