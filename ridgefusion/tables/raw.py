"""A file's cells as text, before anything is made of them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from ..core.arrays import Array
from ..errors import InputError
from .limits import check_shape

EMPTY = "The file is empty; choose one with a row for each sample."

Line = tuple[int, Sequence[str]]  # the line number in the file, and its cells


@dataclass
class RawCells:
    """All cells in one Arrow array, which holds millions compactly; its last entry is ""."""

    text: pa.Array
    lengths: Array  # cells in each row
    lines: Array
    separator: str | None = None
    sheet: str | None = None
    sheets: list[str] = field(default_factory=list)
    has_header: bool | None = None  # where the format says so
    declared_label: int | None = None

    def positions(self) -> Array:
        """A rectangle of indices into ``text``, with short rows padded."""
        columns = np.arange(self.lengths.max(), dtype=np.int32)
        starts = (np.cumsum(self.lengths) - self.lengths).astype(np.int32)
        inside = columns < self.lengths[:, None]
        return np.where(inside, starts[:, None] + columns, np.int32(len(self.text) - 1))


def collect(rows: Iterable[Line]) -> RawCells:
    """Gather rows, stopping as soon as they pass a limit."""
    pending: list[str] = []
    chunks, lengths, lines, widest = [], [], [], 0
    for line, cells in rows:
        if not any(cells):
            continue
        pending.extend(cells)
        lengths.append(len(cells))
        lines.append(line)
        if len(cells) > widest or len(pending) > 200_000:
            widest = max(widest, len(cells))
            check_shape(len(lines), widest)
            chunks.append(pa.array(pending, pa.large_string()))
            pending = []
    if not lines:
        raise InputError(EMPTY)
    check_shape(len(lines), widest)
    chunks.append(pa.array([*pending, ""], pa.large_string()))
    return RawCells(pa.concat_arrays(chunks), np.array(lengths), np.array(lines))
