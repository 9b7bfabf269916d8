"""Arranging new rows. Where the known names stand tells their shape, even of a single sample."""

import re
from dataclasses import replace
from functools import cache

import numpy as np

from ...wording import counted
from ..cells import Cells, Kind
from ..formats import Data
from ..notes import Notes
from ..options import ReadOptions
from ..raw import RawCells
from ..schema import Schema
from .arranging import arrange
from .columns import Layout
from .header import tidy

_TOP, _LEFT = 30, 30  # rows and columns in which the names are looked for


def name_key(name: str) -> str | float:
    """The same in any case, and for 900, 900.0 and R's X900."""
    number = re.fullmatch(r"X?(-?\d{1,15}([.,]\d+)?([eE][-+]?\d+)?)", name)
    return float(number[1].replace(",", ".")) if number else tidy(name).casefold()


def arrange_like(
    raw: RawCells,
    cells: Cells,
    schema: Schema,
    options: ReadOptions,
    notes: Notes,
    sheet: Data | None,
) -> Layout:
    """What the user says of the shape comes first, and then the training file's way."""
    form, known = schema.form, {*map(name_key, schema.inputs)}
    codes = tuple(dict.fromkeys((*form.missing_codes, *options.missing_code)))
    key = options.key or (None if options.by_order else form.key)
    options = replace(options, label=schema.label, roles=(), missing_code=codes, key=key)
    top = [[*map(name_key, row)] for row in cells[:_TOP].text()]
    keys = {*map(name_key, form.long)}
    if keys and options.long is not False and any(keys <= {*row} for row in top):
        told = zip(("long_sample", "long_feature", "long_value"), form.long, strict=True)
        options = options.changed({field: getattr(options, field) or name for field, name in told})
    if options.is_long or options.header_row or not form.has_header:
        turned = options.transpose or (None if options.header_row or options.block else False)
        return arrange(raw, cells, replace(options, transpose=turned), notes, sheet, schema)

    wordy = (cells.kinds[:2000, :_LEFT] == Kind.TEXT).mean(axis=0) > 0.5
    columns = [at for at, is_wordy in enumerate(wordy) if is_wordy or at < 2]
    key_of = cache(name_key)  # most columns of words repeat a few
    left = [[*map(key_of, cells[:, at].text())] for at in columns]
    across, down = ([len(known & {*line}) for line in lines] for lines in (top, left))
    is_turned = max(down) > max(across) if options.transpose is None else options.transpose
    if is_turned and not raw.turned:
        hits = np.flatnonzero([key in known for key in left[int(np.argmax(down))]])
        if len(hits) > 1.5 * max(down) and options.long is None and not options.transpose:
            return arrange(raw, cells, replace(options, long=True), notes, sheet, schema)
        first, column = int(hits[0]) if len(hits) else 1, columns[int(np.argmax(down))]
        raw, cells = _with_sample_names(raw, cells, first, column)
        options = replace(options, header=True, transpose=True, block=options.block or form.block)
        if form.header_row in raw.lines[:first]:
            options = replace(options, header_row=form.header_row)
        return arrange(raw, cells, options, notes, sheet, schema)
    if max(across) and options.header is not False:
        if row := int(np.argmax(across)):
            notes.remark("header", f"Skipped {counted(row, 'line')} above the table.")
        raw = replace(raw, lines=raw.lines[row:], lengths=raw.lengths[row:], has_header=True)
        cells = cells[row:]
    raw, cells = _with_blank_rows(raw, cells)
    options = replace(options, transpose=False, long=False, block=None)
    return arrange(raw, cells, options, notes, sheet, schema)


def _with_sample_names(
    raw: RawCells, cells: Cells, first: int, column: int
) -> tuple[RawCells, Cells]:
    """A counting program writes no header, and R writes one sample's name alone on its line."""
    width = cells.shape[1]
    if first == 0:
        names = ["" if at == column else f"column {at + 1}" for at in range(width)]
        cells = cells[np.append(0, np.arange(len(raw.lines)))].replaced(0, names)
        raw = replace(raw, lines=np.append(0, raw.lines), lengths=np.append(width, raw.lengths))
    elif width == 2 and cells.kinds[first - 1, 1] == Kind.EMPTY:
        cells = cells.replaced(first - 1, ["", cells[first - 1].text()[0]])
        raw = replace(raw, lengths=np.maximum(raw.lengths, width))
    return raw, cells


def _with_blank_rows(raw: RawCells, cells: Cells) -> tuple[RawCells, Cells]:
    """Where no id tells the rows apart, a line of empty cells among them must keep its place."""
    blank = [line for line in raw.blank_lines if raw.lines[0] < line < raw.lines[-1]]
    if not blank or (cells.kinds[1:, 0] == Kind.TEXT).all():
        return raw, cells
    lines = np.append(raw.lines, blank)
    order = np.argsort(lines)
    rows = np.minimum(order, len(raw.lines) - 1)
    cells = cells[rows].replaced(order >= len(raw.lines), "NaN")
    return replace(raw, lines=lines[order], lengths=raw.lengths[rows]), cells
