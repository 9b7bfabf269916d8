"""Replicates that no column owns up to."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..notes import Note, warning

if TYPE_CHECKING:
    from ..tables.context import Context
    from ..tables.table import Table

# How close, against the usual squared distance in a class, and in what share of the rows.
_NEXT_DOOR = ((0.25, 0.45), (0.5, 0.6))
_STEP, _HUDDLED = 0.6, 0.8
_WIDE = 15  # with fewer features, near neighbours arise by chance


def near_copies(table: Table, context: Context) -> list[Note]:
    """Warns if rows have near copies, as repeated measurements do."""
    changes = (remedy.changes for note in table.notes for remedy in note.remedies)
    if any("subject" in each.get("roles", {}).values() for each in changes):
        return []  # a column has been offered already
    X = table.X[table.is_labelled][:3000, :: table.X.shape[1] // 200 + 1]
    classes = pd.factorize(table.y[table.is_labelled][:3000])[0]
    if table.groups is not None or len(X) < 20 or X.shape[1] < 6:
        return []
    ranks = pd.DataFrame(X).rank(pct=True).fillna(0.5).to_numpy()
    if count := _next_door(ranks, classes):
        finding = f"{count:,} rows are nearly the same as the row before them in their class"
    elif X.shape[1] >= _WIDE and _huddled(ranks[:800], np.bincount(classes[:800]).min()):
        finding = "Most rows are nearly the same as a few others"
    else:
        return []
    return [
        warning(
            "replicates",
            f"{finding}, as repeated measurements are, but no column says whose they are. If they "
            "are repeats, add a column of subjects, or the error rate will be too low.",
        )
    ]


def _next_door(ranks: Array, classes: Array) -> int:
    """The rows that are close to the one before, if far more are than in a shuffled order."""
    rng, in_order, shuffled = np.random.default_rng(0), [], []
    for code in range(classes.max() + 1):
        rows = ranks[classes == code]
        usual = 2 * rows.var(axis=0).sum() or 1.0
        in_order.append(np.sum(np.diff(rows, axis=0) ** 2, axis=1) / usual)
        shuffled.append(np.sum(np.diff(rng.permutation(rows), axis=0) ** 2, axis=1) / usual)
    gaps, anywhere = np.concatenate(in_order), np.concatenate(shuffled)
    for close, share in _NEXT_DOOR:
        near = int(np.sum((gaps > 0) & (gaps < close)))
        if near >= max(10, share * len(gaps), 3 * int(np.sum(anywhere < close))):
            return near
    return 0


def _huddled(ranks: Array, smallest_class: int) -> bool:
    """Whether most rows have a few close neighbours, and then a step to all the rest."""
    squares = (ranks**2).sum(axis=1)
    distances = np.sort(squares[:, None] + squares - 2 * ranks @ ranks.T, axis=1)
    # Few enough that a small class, far from the others, does not pass for one subject.
    nearest = distances[:, 1 : min(20, smallest_class // 2) + 1]
    is_step = (nearest[:, :-1] > 1e-9 * squares.mean()) & (nearest[:, :-1] < _STEP * nearest[:, 1:])
    return bool(is_step.any(axis=1).mean() >= _HUDDLED)
