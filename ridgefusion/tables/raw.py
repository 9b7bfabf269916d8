"""A file's cells as text, before anything is made of them."""

import re
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..core.arrays import Array
from ..errors import InputError
from .limits import check_shape, check_unpacked_size

SAMPLE = "sample"  # the column that a matrix's sample names become
EMPTY = "The file is empty; choose one with a row for each sample."

Line = tuple[int, Sequence[str]]  # the line number in the file, and its cells

# Some countries read 1.234 as a thousand and more. This unseen mark follows a true number.
EXACT = "\u2060"
# Between a code and its value label. The cell counts as a word, or as a number, and has both.
NAMES_CODE, NAMES_AMOUNT = "\ufdd0", "\ufdd1"
_LIKE_THOUSANDS = r"^(-?[1-9]\d{0,2}\.\d{3})$"


@dataclass
class RawCells:
    """All cells in one Arrow array, which holds millions compactly; its last entry is ""."""

    text: pa.Array
    lengths: Array  # cells in each row
    lines: Array
    separator: str | None = None
    sheet: str | None = None
    sheets: list[str] = field(default_factory=list)
    has_header: bool = False  # the format says that names come first, and then a row a sample
    first_row_names: bool = False  # it says only that names come first, of samples or of features
    turned: bool = False  # the reader has turned a matrix, so ``lines`` counts the file's columns
    sparse: bool = False  # a feature that is never mentioned is zero
    declared: dict[int, str] = field(default_factory=dict)  # roles, by column
    likely_label: int | None = None
    described: list[int] = field(default_factory=list)
    blank_lines: list[int] = field(default_factory=list)  # of nothing but separators
    row_word: str = "line"

    def positions(self) -> Array:
        """A rectangle of indices into ``text``, with short rows padded."""
        columns = np.arange(self.lengths.max(), dtype=np.int32)
        starts = (np.cumsum(self.lengths) - self.lengths).astype(np.int32)
        positions = starts[:, None] + columns
        positions[columns >= self.lengths[:, None]] = len(self.text) - 1
        return positions

    def with_zeros(self, names: list[str]) -> "RawCells":
        """With further columns, which hold nothing but 0."""
        height, end = len(self.lengths), len(self.text)
        check_shape(height, self.lengths[0] + len(names))
        text = pa.concat_arrays([self.text, pa.array(["0", *names], self.text.type)])
        added = np.full((height, len(names)), end)
        added[0] += 1 + np.arange(len(names))
        positions = np.append(np.hstack([self.positions(), added]), end - 1)
        return replace(self, text=text.take(positions), lengths=self.lengths + len(names))

    def as_tabbed(self, n_rows: int | None = None) -> str:
        """The first rows, or all, as a text file with the same line numbers."""
        lengths, lines = self.lengths[:n_rows], self.lines[:n_rows]
        plain = pc.replace_substring_regex(self.text[: lengths.sum()], r"[\t\r\n]", " ")
        cells = iter(plain.to_pylist())
        steps = np.diff(lines, prepend=1)
        return "".join(
            "\n" * step + "\t".join(islice(cells, length))
            for step, length in zip(steps, lengths, strict=True)
        )


def collect(rows: Iterable[Line]) -> RawCells:
    """Gather rows, stopping as soon as they pass a limit."""
    pending: list[str] = []
    # These grow in place, where joining a list of arrays would need twice the memory.
    letters, ends = bytearray(), bytearray(4)
    lengths, lines, blank, widest = array("q"), array("q"), [], 0

    def store() -> None:
        check_shape(len(lines), widest)
        _, offsets, content = pa.array(pending, pa.large_string()).buffers()
        stops = np.frombuffer(offsets, np.int64, len(pending) + 1)
        check_unpacked_size((len(letters) + stops[-1]) // 3)  # a letter may have become three bytes
        ends.extend((stops[1:] + len(letters)).astype(np.int32).data)
        letters.extend(memoryview(content)[: stops[-1]])
        pending.clear()

    for line, cells in rows:
        if not any(cells):
            blank += [line] * (len(cells) > 1)
            continue
        pending.extend(cells)
        lengths.append(len(cells))
        lines.append(line)
        if len(cells) > widest or len(pending) > 50_000:
            widest = max(widest, len(cells))
            store()
    if not lines:
        raise InputError(EMPTY)
    pending.append("")
    store()
    text = pa.StringArray.from_buffers(len(ends) // 4 - 1, *map(pa.py_buffer, (ends, letters)))
    return RawCells(text, np.array(lengths), np.array(lines), blank_lines=blank)


def from_blocks(
    names: list[str], blocks: list[pa.Array], n_rows: int, order: Array | None = None
) -> RawCells:
    """A table from blocks of whole columns, each running down one column after another."""
    check_shape(n_rows, len(names))
    header = pa.array([name.encode(errors="replace") for name in names], pa.large_string())
    text = pa.concat_arrays([*blocks, header, pa.array(["NaN", ""], pa.large_string())])
    size = n_rows * len(names)
    body = np.arange(size, dtype=np.int32).reshape(len(names), n_rows).T
    body = body if order is None else body[:, order]
    # A row of blanks is still a row here, and must not vanish as a blank line does.
    body[~np.asarray(pc.binary_length(text))[body].any(axis=1), 0] = len(text) - 2
    positions = np.concatenate([size + np.arange(len(names)), body.ravel(), [len(text) - 1]])
    lengths, lines = np.full(n_rows + 1, len(names)), np.arange(n_rows + 1)
    return RawCells(text.take(positions), lengths, lines, has_header=True, row_word="row")


def numbered_features(count: int, first: int = 1) -> list[str]:
    return [f"feature {number}" for number in range(first, first + count)]


def is_numbered(name: str) -> bool:
    return bool(re.fullmatch(r"feature \d+", name))


def number_texts(values: Array) -> pa.Array:
    """A block for ``from_blocks``, which reads back as exactly these numbers."""
    if values.dtype.kind == "f" and (np.abs(values) < 1e15).all() and not (values % 1).any():
        values = values.astype(np.int64)  # or a long id would be written with an exponent
    text = pc.cast(pa.array(values.ravel(order="F"), from_pandas=True), pa.large_string())
    return pc.replace_substring_regex(text.fill_null(""), _LIKE_THOUSANDS, r"\1" + EXACT)


def value_text(value: object) -> str:
    if not isinstance(value, float):
        plain = value.decode(errors="replace") if isinstance(value, bytes) else value
        return "" if plain is None else str(plain)
    if value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    text = repr(float(value))
    return text + EXACT if text[-4:-3] == "." and 1 < abs(value) < 1000 else text
