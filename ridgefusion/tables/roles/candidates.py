"""The columns to ask the user about. Their values decide; a name can only add to them."""

from collections import Counter

import numpy as np

from ...core.arrays import Array
from ...wording import listed, quoted
from ..cells import Kind
from ..labels import are_class_codes, read_labels
from ..layout.columns import Layout
from ..notes import Notes
from ..vocabulary import label_hint, names_a_design_number

_MOST_CODES = 12  # different numbers
_MOST_ALIKE = 30  # with more columns of codes than this, they are the measurements
_MOST_WHOLE, _EDGE = 500, 20  # among more columns of counts, only those at the edges are looked at
_MOST_ROWS = 20_000


def possible_labels(layout: Layout, columns: Array, numeric: Array) -> list[int]:
    """Those in which at least two values recur enough to be classes."""
    words, codes = columns[~numeric[columns]].tolist(), []
    for column in _stepped(layout, columns[numeric[columns]]):
        values = _numbers(layout, column)
        is_few = len(np.unique(values)) <= _MOST_CODES and are_class_codes(values)
        codes += [column] * (is_few or label_hint(layout.names[column]) > 0)
    if len(codes) > _MOST_ALIKE:
        codes = [at for at in codes if at in columns[[0, -1]] or label_hint(layout.names[at]) > 0]
    return [column for column in sorted(words) + codes if _has_classes(layout, column)]


def _has_classes(layout: Layout, column: int) -> bool:
    cells = layout.body[:: len(layout.origins) // _MOST_ROWS + 1, column]
    sizes = np.array([*Counter(cells[cells.kinds > Kind.MISSING].text()).values()], dtype=int)
    usable = sizes[sizes > 2]
    is_dated = (cells.kinds == Kind.DATE).mean() > 0.5
    return len(usable) > 1 and usable.sum() > sizes.sum() / 3 and not is_dated


def describe_classes(layout: Layout, column: int) -> str:
    """Each with its count, the largest first."""
    labels = read_labels(layout.body[:, column].text(strip=False), False, Notes())
    sizes = Counter(label for label in labels if label is not None).most_common()
    shown = [f"{quoted(label)} ({size:,})" for label, size in sizes[:6]]
    return listed(shown, 6 if len(sizes) == 6 else 5, len(sizes)) if sizes else "blank"


def design_numbers(layout: Layout, columns: Array) -> dict[str, str]:
    """Those that look like ids, time points or replicate numbers, each with its values in words."""
    found = {}
    for column in _stepped(layout, columns):
        name, values = layout.names[column], _numbers(layout, column)
        levels, sizes = np.unique(values, return_counts=True)
        is_counter = len(values) > 9 and (np.diff(values) > 0).all()
        is_balanced = len(levels) > 2 and sizes.min() == sizes.max() > 2
        if len(levels) > 1 and (is_counter or is_balanced or names_a_design_number(name)):
            found[name] = f"{len(levels):,} values, from {levels[0]:.10g} to {levels[-1]:.10g}"
    return found


def _stepped(layout: Layout, columns: Array) -> list[int]:
    """Those of whole numbers, or of a few values such as doses."""
    top = np.sort(layout.body.values[:200, columns], axis=0)
    steps = (np.diff(top, axis=0) > 0).sum(axis=0)
    is_few = steps < np.minimum(_MOST_CODES, np.isfinite(top).sum(axis=0) / 4)
    found = columns[is_few | ~(top % 1 > 0).any(axis=0)].tolist()
    if len(found) <= _MOST_WHOLE:
        return found
    return [
        *found[:_EDGE],
        *(x for x in found[_EDGE:-_EDGE] if label_hint(layout.names[x]) > 1),
        *found[-_EDGE:],
    ]


def _numbers(layout: Layout, column: int) -> Array:
    values = layout.body.values[:, column]
    return values[np.isfinite(values)]
