"""What the formats that keep their samples in columns have in common."""

import csv
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain

import numpy as np

from ...errors import InputError
from ...wording import counted
from ..limits import check_shape
from ..raw import SAMPLE, Line, RawCells, collect


def split_lines(text: str, telling: str) -> Iterator[Line]:
    """The cells of each line that has any, split at the mark that is commonest in ``telling``.

    These formats use tabs, but a spreadsheet may have saved them again.
    """
    mark = "\t" if "\t" in telling else max(";,", key=telling.count)
    for number, line in enumerate(text.split("\n"), start=1):
        if not line.strip(f' "{mark}'):
            continue
        check_shape(1, line.count(mark) // 10)
        if '"' not in line:
            yield number, line.split(mark)
        elif mark == "\t":  # a stray quotation mark in a description must not join cells
            yield number, [cell.strip('"') for cell in line.split(mark)]
        else:
            try:
                yield number, next(csv.reader([line], delimiter=mark))
            except csv.Error as error:
                raise InputError(f"Line {number:,} holds an overlong cell; correct it.") from error


def trimmed(cells: Sequence[str]) -> list[str]:
    """Without the blanks that pad a line's end."""
    kept = list(cells)
    while kept and not kept[-1].strip():
        kept.pop()
    return kept


def fitted(line: Line, width: int) -> list[str]:
    """Exactly ``width`` cells. Editors strip the tabs of blank cells from a line's end."""
    number, cells = line
    if any(cell.strip() for cell in cells[width:]):
        raise InputError(
            f"Line {number:,} has {counted(len(trimmed(cells)), 'cell')} where the header has "
            f"{width}; correct that line."
        )
    return [*cells[:width], *[""] * (width - len(cells))]


def turned(
    samples: Sequence[str],
    columns: Sequence[int],
    descriptions: Mapping[str, Sequence[str]],
    features: Iterable[Sequence[str]],
) -> RawCells:
    """A row for each sample. A feature is its name and then its values; columns count from 0."""
    if not samples:
        raise InputError("The matrix names no samples; check that the file is complete.")
    about = ([name, *values] for name, values in descriptions.items())
    raw = collect(enumerate(chain([[SAMPLE, *samples]], about, features)))
    width, height = len(raw.lines), len(samples) + 1
    check_shape(height, width)
    text = raw.text.take(np.append(raw.positions().T.ravel(), len(raw.text) - 1))
    first_feature = 1 + len(descriptions)
    return RawCells(
        text,
        np.full(height, width),
        np.array([columns[0], *(column + 1 for column in columns)]),
        has_header=True,
        turned=True,
        declared={0: "id"} | dict.fromkeys(range(first_feature, width), "feature"),
        described=list(range(1, first_feature)),
    )


def described(facts: Sequence[Mapping[str, str]]) -> dict[str, list[str]]:
    """A column for each fact that is not the same for all the samples."""
    keys = dict.fromkeys(key for sample in facts for key in sample if key)
    check_shape(len(facts), len(keys))
    columns = {key: [sample.get(key, "") for sample in facts] for key in keys}
    return {key: values for key, values in columns.items() if len({*values}) > 1 or len(facts) == 1}
