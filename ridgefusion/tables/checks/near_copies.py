"""Rows that nearly repeat each other, as replicates do."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...notes import Note, at_level, warning
from ..context import Context
from ..table import Table

FEWEST_FEATURES = 15  # with fewer, near neighbours arise by chance
ADVICE = "If they are repeated measurements, add a column that names each row's subject."
CAVEAT = "hidden replicates may explain the result"
_STEP, _MOST_ROWS_WITH_A_STEP = 0.6, 0.8


def near_copies(table: Table, context: Context) -> Iterator[Note]:
    """So plain that it shows before any fit."""
    if any(note.code == "possible_subjects" for note in at_level("warning", table.notes)):
        return  # a column has been offered already
    X = table.X[table.is_labelled][:800, :: table.X.shape[1] // 200 + 1]
    if table.groups is not None or len(X) < 20 or X.shape[1] < FEWEST_FEATURES:
        return
    smallest = np.bincount(pd.factorize(table.y[table.is_labelled][:800])[0]).min()
    if _have_close_neighbours(pd.DataFrame(X).rank(pct=True).fillna(0.5).to_numpy(), smallest):
        text = "Most rows are nearly the same as a few others, so the error may be far too low."
        yield warning("replicates", f"{text} {ADVICE}", caveat=CAVEAT)


def _have_close_neighbours(ranks: Array, smallest_class: int) -> bool:
    """Whether most rows have a few close neighbours, and then a step to all the rest."""
    squares = (ranks**2).sum(axis=1)
    distances = np.sort(squares[:, None] + squares - 2 * ranks @ ranks.T, axis=1)
    # Few enough that a small class, far from the others, does not pass for one subject.
    nearest = distances[:, 1 : min(20, smallest_class // 2) + 1]
    is_step = (nearest[:, :-1] > 1e-9 * squares.mean()) & (nearest[:, :-1] < _STEP * nearest[:, 1:])
    return bool(is_step.any(axis=1).mean() >= _MOST_ROWS_WITH_A_STEP)
