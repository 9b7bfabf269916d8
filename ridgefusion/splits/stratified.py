"""Dealing out single rows, in a way that does not depend on their order or units."""

from typing import Any

import numpy as np

from ..core.arrays import UNLABELED, Array


def shuffled_order(rows: Array, seed: Any) -> Array:
    """A seeded shuffle that depends on what the rows hold, not on their order or units."""
    values = np.where(np.isfinite(rows), rows, np.nan)
    counts = np.maximum(np.isfinite(rows).sum(axis=0), 1)
    with np.errstate(over="ignore", invalid="ignore"):
        values -= np.fmax.reduce(values, axis=0)  # exact for a constant column, unlike the mean
        values -= np.nansum(values, axis=0) / counts
        values *= values
        np.nan_to_num(values, copy=False)
        totals = values.sum(axis=0)
        weights = np.divide(counts, totals, out=np.zeros(len(totals)), where=totals > 1e-300)
    order = np.argsort((values @ weights).round(9), kind="stable")
    if isinstance(seed, np.random.RandomState):
        return seed.permutation(order)
    return np.random.default_rng(seed).permutation(order)


def deal(order: Array, codes: Array, n_folds: int) -> Array:
    """Each row's fold, dealing every class out as evenly as possible."""
    ordered = codes[order]
    _, firsts, classes = np.unique(ordered, return_index=True, return_inverse=True)
    folds = np.empty(len(codes), dtype=int)
    folds[order[np.argsort(firsts[classes], kind="stable")]] = np.arange(len(codes)) % n_folds
    return folds


def hold_out(order: Array, codes: Array, share: float, keep: int = 2) -> Array:
    """A mask of about this share of each class, leaving at least ``keep`` of its rows."""
    held = np.zeros(len(codes), dtype=bool)
    for code in np.unique(codes[codes != UNLABELED]):
        members = order[codes[order] == code]
        size = min(max(round(share * len(members)), 1), len(members) - keep)
        held[members[: max(size, 0)]] = True
    return held
