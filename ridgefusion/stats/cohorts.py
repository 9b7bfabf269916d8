"""Whether two cohorts are alike within each class, by a permutation test."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.preprocessing.columns import column_blocks
from .linear_tests import means_by

_SHUFFLES = 499


class Shift(NamedTuple):
    """``moves`` (3, p) are the test rows' rise in level, in spread and in missing values.

    They are in standard deviations of the ranks, and ``scores`` are the same in standard errors.
    """

    p_value: float
    moves: Array
    scores: Array


def cohort_shift(X: Array, codes: Array, subjects: Array, is_test: Array) -> Shift:
    """Many small moves count, and so does one large one. Another mix of the classes does not."""
    units = pd.factorize(2 * subjects + is_test)[0]
    labels = _shuffled_cohorts(codes, units, is_test)
    moves, scores = np.zeros((2, 3, X.shape[1]))
    total, largest = np.zeros((2, len(labels)))
    for part in column_blocks(len(X), X.shape[1]):
        for kind, values in enumerate(_aspects(X[:, part], codes)):
            if not values.any():
                continue
            values = means_by(units, values)
            sums = labels @ values
            sums -= sums.mean(axis=0)
            standard = sums / np.maximum(sums.std(axis=0), 1e-9)
            total += (standard**2).sum(axis=1)
            largest = np.maximum(largest, np.abs(standard).max(axis=1))
            scale = values.std(axis=0) * labels[0].sum() * (1 - labels[0].mean())
            moves[kind, part], scores[kind, part] = sums[0] / np.maximum(scale, 1e-9), standard[0]
    p_value = 2 * min(np.mean(each >= each[0] - 1e-6) for each in (total, largest))
    return Shift(min(float(p_value), 1), moves, scores)


def _shuffled_cohorts(codes: Array, units: Array, is_test: Array) -> Array:
    """The true cohorts first. A subject swaps only with others that have the same classes."""
    has_class = means_by(units, np.eye(codes.max() + 1)[codes]) > 0
    strata = np.unique(has_class, axis=0, return_inverse=True)[1].ravel()
    true, order = means_by(units, 1.0 * is_test), np.argsort(strata, kind="stable")
    labels = np.tile(true, (_SHUFFLES + 1, 1))
    noise = np.random.default_rng(0).random((_SHUFFLES, len(true))) / 2
    labels[1:, order] = true[np.argsort(strata + noise)]
    return labels


def _aspects(X: Array, codes: Array) -> list[Array]:
    """Each value's rank within its class, its distance from the middle, and whether it is blank."""
    ranks = pd.DataFrame(X).groupby(codes).rank(pct=True)
    centred = ranks - ranks.groupby(codes).transform("mean")
    aspects = (ranks, centred.abs(), ranks.isna() * 1.0)
    return [
        (x - x.groupby(codes).transform("mean")).fillna(0).to_numpy().round(12) for x in aspects
    ]
