"""Which column holds the classes."""

from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ..cells import Cells, Kind
from ..labels import are_class_codes, read_labels
from ..layout.annotations import names_features
from ..layout.columns import Layout
from ..limits import MAX_CLASSES
from ..notes import Notes
from ..vocabulary import REMARKS, label_hint, names_a_check, names_bookkeeping, subject_hint, tokens
from .grouping import Grouping
from .subject_signs import are_codes

_CLEAR_LEAD = 1.2
_MOST_PLAIN = 500  # among more columns of counts than this, none is the label


class LabelColumn(NamedTuple):
    score: float
    column: int
    groups: Array  # a code for each row
    n_classes: int
    hint: int


def guess_label(layout: Layout, free: Array, numeric: Array) -> tuple[int | None, list[int]]:
    """The likeliest column, unless even that is unlikely; and all that score, in their order.

    A telling name counts most, then words rather than numbers, then standing at an edge.
    """
    found = _candidates(layout, np.flatnonzero(free), numeric) if free.any() else []
    found = [each for each in (_beside_others(layout, each, found) for each in found) if each.score]
    if not found:
        return None, []
    found.sort(key=lambda each: (-each.score, numeric[each.column]))
    best = found[0]
    rivals = (each for each in found if not np.array_equal(each.groups, best.groups))
    is_one_of_many = best.score <= 2 and any(x.score > best.score - _CLEAR_LEAD for x in rivals)
    is_unlikely = best.hint < 1 and (
        _is_record(layout.names[best.column])
        or (numeric[best.column] and not _may_be_codes(layout, best.column))
    )
    return None if is_one_of_many or is_unlikely else best.column, [x.column for x in found]


def _is_record(name: str) -> bool:
    return names_bookkeeping(name) or names_a_check(name)


def _candidates(layout: Layout, columns: Array, numeric: Array) -> list[LabelColumn]:
    values = layout.body.values[:2000]
    whole = np.count_nonzero(values % 1 > 0, axis=0) == 0
    edges = {int(columns[0]), int(columns[-1])}
    # In a table of scores or yes/no answers, one more such column stands out only by its name.
    ranges = list(
        zip(np.fmin.reduce(values).tolist(), np.fmax.reduce(values).tolist(), strict=True)
    )
    alike = Counter(ranges[column] for column in columns if whole[column])
    has_x = "x" in map(str.casefold, layout.names)
    found, plain = [], 0
    for column in columns.tolist():
        name = layout.names[column]
        hint = (
            0
            if layout.unnamed[column] or (has_x and name in "yY" and column not in edges)
            else label_hint(name)
        )
        if name == layout.likely_label:
            hint = max(hint, 2)
        stands_out = hint > 0 or column in edges or not numeric[column]
        plain += whole[column] and not stands_out
        if stands_out or (whole[column] and plain <= _MOST_PLAIN):
            cells = layout.body[:, column]
            groups = _groups(cells, numeric[column])
            score = _score(groups, hint, numeric[column], whole[column], column in edges)
            if numeric[column] and hint < 1 and alike[ranges[column]] > 3:
                score = min(score, 1.4)
            if hint < 1 and _is_record(name):
                score = min(score, 2.0)
            if score and not (cells.kinds == Kind.DATE).mean() > 0.5:
                found.append(LabelColumn(score, column, groups, int(groups.max()) + 1, hint))
    return found


def _may_be_codes(layout: Layout, column: int) -> bool:
    """A taxon's or a gene's counts may take few values too."""
    cells, is_feature = layout.body[:, column], names_features("", np.array([layout.names[column]]))
    return not is_feature and are_class_codes(cells.values[cells.kinds == Kind.NUMBER])


def _beside_others(layout: Layout, one: LabelColumn, found: list[LabelColumn]) -> LabelColumn:
    """Names of subjects repeat as classes do, but each has one class, or all of them alike."""
    name, count = layout.names[one.column], one.n_classes
    if one.hint > 0 or one.score <= 1 or count < 3:
        return one
    named = subject_hint(name) > 1 or names_bookkeeping(name) or {*tokens(name)} & REMARKS
    rivals = [each for each in found if each.score > 2 and 1 < each.n_classes < count]
    if named:
        return one._replace(score=0.0 if rivals else min(one.score, 2.0))
    given = one.groups >= 0
    for rival in rivals[:20] if count > 5 else []:
        groups = Grouping(one.groups[given], rival.groups[given], lambda: np.empty(0))
        if count >= 2 * groups.n_classes and (groups.is_pure or groups.is_paired):
            cells = layout.body[given, one.column][:2000]
            if (cells.kinds == Kind.NUMBER).all():
                return one
            if subject_hint(name) or are_codes([*{*cells.text()}]):
                return one._replace(score=0.0)
            return one._replace(score=min(one.score, rival.score))
    return one


def _groups(cells: Cells, numeric: bool) -> Array:
    return pd.factorize(cells.values if numeric else read_labels(cells.text(), False, Notes()))[0]


def _score(groups: Array, hint: int, numeric: bool, whole: bool, at_edge: bool) -> float:
    n_classes, n_labelled = int(groups.max()) + 1, int((groups >= 0).sum())
    if numeric and not whole:
        plausible = 0 < n_classes <= min(10, n_labelled / 4)
    elif hint > 1:
        plausible = n_classes <= MAX_CLASSES and (not numeric or n_classes <= 0.6 * len(groups))
        plausible |= hint == 3 and not numeric
    else:
        plausible = 0 < n_classes <= min(n_labelled / 2, 30 if numeric else MAX_CLASSES)
    if not plausible:
        return 0.0
    if n_classes < 2:
        # Worth choosing only so that the message can say what is wrong with it.
        return 6.5 if hint == 3 else 0.2 if hint > 0 or not numeric else 0.0
    if hint == 1 and numeric and not at_edge:
        return 3.45  # one word of a name says less than two or three codes at an edge
    if hint > 0:
        return 4.5 + 2.5 * hint + 1.3 * (not numeric)
    if hint < 0:
        return 0.0 if numeric else 2.0
    if not numeric:
        return 5.5 if at_edge else 4.5
    # Among numbers, a few distinct values are more like classes than many.
    return (4.2 - 0.8 * min(float(np.log2(n_classes / 2)), 2.3)) if at_edge else 1.0
