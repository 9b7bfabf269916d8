"""Whether the samples run down the rows or across the columns."""

import numpy as np

from .cells import Cells, Kind
from .vocabulary import label_hint

_EDGE = 12  # a label is looked for this near either edge


def samples_in_columns(cells: Cells) -> bool:
    """True when some row makes a more convincing label than any column."""
    if min(cells.shape) < 2 or cells.shape[1] < 5:
        return False
    across = _label_evidence(cells.transposed()[:2000], every_column=False)
    if not across:
        return False
    # Words that recur down the first column are classes; names of features would differ.
    first = cells[:2000, 0]
    words = first.text()[first.kinds == Kind.TEXT]
    if len({*words}) < 0.6 * len(words):
        return False
    has_names = len(words) > 0.8 * len(first.kinds)
    down = _label_evidence(cells[:2000], every_column=True)
    if down:
        return across > down and (has_names or across > 2)
    return across > 1 or has_names


def _label_evidence(cells: Cells, every_column: bool) -> int:
    """3 for a column of classes named like a label, 2 for one of words, 1 for whole numbers."""
    width = cells.shape[1]
    columns = {*range(min(_EDGE, width)), *range(max(width - _EDGE, 0), width)}
    if every_column:
        columns |= {*np.flatnonzero((cells.kinds == Kind.TEXT).mean(axis=0) > 0.5)[:200].tolist()}
    best = 0
    for column in columns:
        text, kinds = cells[:, column].text(), cells.kinds[1:, column]
        filled = kinds >= Kind.NUMBER
        words = np.mean(kinds[filled] == Kind.TEXT) > 0.8 if filled.any() else False
        distinct = len({each.casefold() for each in text[1:][filled]})
        values = cells.values[1:, column][kinds == Kind.NUMBER]
        whole = len(values) == filled.sum() and np.all(values % 1 == 0) and distinct <= 20
        if label_hint(text[0]) > 0 and (words or whole) and 0 < distinct < filled.sum():
            return 3
        if 2 <= distinct <= filled.sum() / 2 and filled.mean() > (0 if every_column else 0.5):
            best = max(best, 2 if words else int(whole))
    return best
