"""Replicates that no column owns up to."""

import numpy as np
import pandas as pd

from ...notes import Note, warning
from ..table import Table
from .grouping import ranks_of

_CLOSE = 0.25  # of the usual squared distance between two rows of a class


def twin_notes(table: Table) -> list[Note]:
    """Warns if rows stand next to their near copies, as repeated measurements do."""
    X = table.X[table.is_labelled][:3000, :: table.X.shape[1] // 200 + 1]
    classes = pd.factorize(table.y[table.is_labelled][:3000])[0]
    if table.groups is not None or len(X) < 20 or X.shape[1] < 6:
        return []
    ranks, rng = ranks_of(X), np.random.default_rng(0)
    near, anywhere, n_pairs = 0, 0, 0
    for code in range(classes.max() + 1):
        rows = ranks[classes == code]
        usual = 2 * rows.var(axis=0).sum()
        gaps = [
            np.sum(np.diff(each, axis=0) ** 2, axis=1) for each in (rows, rng.permutation(rows))
        ]
        near += int(np.sum((gaps[0] > 0) & (gaps[0] < _CLOSE * usual)))
        anywhere += int(np.sum(gaps[1] < _CLOSE * usual))
        n_pairs += len(rows) - 1
    if near < max(10, 0.45 * n_pairs, 3 * anywhere):
        return []
    return [
        warning(
            f"{near:,} rows are nearly the same as the row before them in their class, as repeated "
            "measurements are, but no column says whose they are. If they are repeats, add a "
            "column of subjects, or the error rate will be too low."
        )
    ]
