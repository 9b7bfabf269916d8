"""Columns that name or count the rows, rather than measure them."""

import re

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ..cells import Cells, Kind
from ..layout.columns import Layout
from ..vocabulary import (
    NO,
    SURELY_ID,
    YES,
    label_hint,
    names_a_record,
    names_an_id,
    names_bookkeeping,
    subject_hint,
    tokens,
)


def id_strength(layout: Layout, column: int, numeric: Array) -> int:
    """3 for one named as an id, 2 for distinct words, 1 for row numbers or codes, else 0."""
    name, cells = layout.names[column], layout.body[:, column]
    hint = subject_hint(name)
    named_subject = hint == 3 or (hint == 2 and len({*cells.text()}) > len(cells.kinds) / 2)
    named_id = not layout.unnamed[column] and (named_subject or names_an_id(name))
    if not layout.unnamed[column] and label_hint(name) > (0 if named_id else 1):
        return 0
    if named_id and len(cells.kinds) > 4 and is_yes_or_no(cells[:2000]):
        return 0  # PID may be a disease
    if not numeric[column]:
        words = cells[cells.kinds == Kind.TEXT].text()
        distinct = len({*words.tolist()})
        if named_id and distinct > len(words) / 3:
            return 3
        return 2 * (len(words) > 0.9 * len(cells.kinds) and distinct > max(0.9 * len(words), 2))
    values = cells.values[np.isfinite(cells.values)]
    if not (named_id or values[0] % 1 == 0) or (values % 1).any():
        return 0
    # NO may be a gas and CASE a gene, so such a name also needs an id's place or order.
    surely = named_subject or SURELY_ID & {*tokens(name)}
    if named_id and (column == 0 or surely or (np.diff(values) >= 0).all()):
        return 1 if tokens(name)[:1] == ["unnamed"] else 3
    if len(values) > 5 and (np.diff(values) == 1).all() and (column == 0 or values[0] in (0, 1)):
        return 1
    if column or len(np.unique(values)) < 0.9 * len(values):
        return 0
    if layout.form.has_header and layout.unnamed[column]:
        return 1
    others = np.abs(layout.body.values[:500, 1:])
    return int(values.min() >= 1000 and np.median(values) > 100 * np.nanmax(others, initial=100))


def is_bookkeeping(layout: Layout, column: int) -> bool:
    """By its name. A "recording" or a "run" with fractions, or a yes/no "rep", is none."""
    name = layout.names[column]
    if names_a_record(name) or not names_bookkeeping(name):
        return names_a_record(name)
    cells = layout.body[:2000, column]
    if (cells.values % 1 > 0).any() and name.lower() not in ("batch", "plate"):
        return False
    return bool(re.search("(?i)batch|plate|^replicate$|^fold$", name)) or not is_yes_or_no(cells)


def is_yes_or_no(cells: Cells) -> bool:
    return {text.lower() for text in cells[cells.kinds > Kind.MISSING].text()} <= YES | NO


def counters(layout: Layout, columns: Array, within: Array) -> list[int]:
    """The columns that number the rows 1, 2, 3 afresh within each class, or each subject."""
    codes = pd.factorize(within)[0]
    places = pd.Series(codes).groupby(codes).cumcount().to_numpy()
    if np.count_nonzero(places) < 10 or places.max() < 2:
        return []
    first = layout.body.values[0, columns]
    return [
        column
        for column, start in zip(columns.tolist(), first, strict=True)
        if start in (0, 1) and np.mean(layout.body.values[:, column] == places + start) >= 0.9
    ]
