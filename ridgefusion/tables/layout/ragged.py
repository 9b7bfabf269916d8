"""Lines of text with a cell too many or too few."""

import numpy as np

from ...core.arrays import Array
from ...errors import InputError
from ...wording import counted, listed
from ..cells import Cells, Kind
from ..notes import Notes


def align_short_header(cells: Cells, lengths: Array, row: int, notes: Notes) -> None:
    """R gives its row names no header cell. Shift the names if the first column is of that kind."""
    short = lengths[row] == cells.shape[1] - 1 and (lengths[row + 1 :] == cells.shape[1]).all()
    if not short or (cells.kinds[row, :-1] != Kind.TEXT).mean() > 0.5:
        return
    first, last = (cells[row + 1 : row + 500, column] for column in (0, -1))
    distinct = len({*first.text()}) == len(first.kinds)
    if (first.kinds == Kind.NUMBER).all():
        shift = distinct and not (first.values % 1).any()
    else:
        shift = distinct or (last.kinds == Kind.NUMBER).any()
    notes.remark(
        "header",
        f"The header is one name short; the {'first' if shift else 'last'} column has none.",
    )
    if shift:
        for array in (cells.positions, cells.kinds, cells.styles, cells.values, cells.marks):
            array[row] = np.roll(array[row], 1)


def check_lengths(
    body: Cells, lengths: Array, lines: Array, numbers: Array, least: int, notes: Notes
) -> None:
    """A row with a cell too many or too few may have its values under the wrong names."""
    is_number = body.kinds == Kind.NUMBER
    measured = is_number.sum(axis=1) >= max(1, np.median(is_number.sum(axis=1)) / 2)
    if not measured.any():
        return
    usual = int(np.bincount(lengths[measured]).argmax())
    overflows = (body.kinds[:, numbers > max(usual, least)] != Kind.EMPTY).any(axis=1)
    numeric = is_number[measured].mean(axis=0) > 0.5
    shifted = (body.kinds[:, numeric] == Kind.TEXT).any(axis=1)
    last_filled = numbers[(body.kinds[measured] != Kind.EMPTY).any(axis=0)].max()
    short = measured & (lengths < min(usual, last_filled))
    broken = np.flatnonzero((measured & overflows) | (short & shifted))
    if len(broken):
        row = broken[0]
        raise InputError(
            f"Line {lines[row]:,} has {counted(lengths[row], 'cell')} where the others have "
            f"{usual}; correct that line, and put quotation marks around any cell that holds the "
            "separator."
        )
    if short.any():
        where = listed([f"{line:,}" for line in lines[short][:5]], total=short.sum())
        notes.remark(
            "missing_values",
            f"These lines have too few cells, so their last values count as missing: {where}.",
        )
