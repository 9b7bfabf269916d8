"""Seeded, stratified splits that do not depend on the order of rows, columns or classes."""

from collections.abc import Iterable
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from .core.arrays import UNLABELED, Array
from .errors import InputError

Split = tuple[Array, Array]  # training rows, held-out rows


class Folds(NamedTuple):
    splits: list[Split]
    own_means: bool
    notes: list[str]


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


def make_folds(
    cv: Any, rows: Array, codes: Array, classes: Array, seed: Any, paired: bool
) -> Folds:
    """The tuning folds. ``paired`` asks for the two held-out rows a class that V needs."""
    notes: list[str] = []
    if not isinstance(cv, Integral):
        splits = _given_splits(cv, rows, codes, classes)
    elif int(cv) < 2:
        raise InputError(f"Tuning needs at least 2 folds, not {cv}.")
    else:
        splits, notes = _dealt_splits(int(cv), rows, codes, classes, seed, paired)
    own_means = not any((np.bincount(codes[held] + 1)[1:] == 1).any() for _, held in splits)
    if paired and not own_means:
        notes.append(
            "A fold holds a single row of some class, so held-out rows are centred on the "
            "training mean of their class rather than on their own."
        )
    return Folds(splits, own_means, notes)


def _dealt_splits(
    wanted: int, rows: Array, codes: Array, classes: Array, seed: Any, paired: bool
) -> tuple[list[Split], list[str]]:
    sizes = np.bincount(codes[codes != UNLABELED])
    smallest = int(sizes.min())
    room = smallest // 2 if paired and smallest >= 4 else smallest
    n_folds = max(2, min(wanted, room))
    notes = []
    if n_folds < wanted:
        notes.append(
            f"Tuning uses {n_folds} folds instead of {wanted}, because class "
            f"“{classes[sizes.argmin()]}” has only {smallest} labelled training "
            f"{'row' if smallest == 1 else 'rows'}."
        )
    folds = deal(shuffled_order(rows, seed), codes, n_folds)
    # The only labelled row of a class has to stay in every fit.
    folds[np.isin(codes, np.flatnonzero(sizes == 1))] = -1
    splits = [(np.flatnonzero(folds != k), np.flatnonzero(folds == k)) for k in range(n_folds)]
    if not any(len(held) for _, held in splits):
        raise InputError("There are no rows to hold out. Add rows, or fix both penalties.")
    return [split for split in splits if len(split[1])], notes


def _given_splits(cv: Any, rows: Array, codes: Array, classes: Array) -> list[Split]:
    expected = "cv must be a number of folds, a scikit-learn splitter, or (train, test) index pairs"
    if isinstance(cv, str) or not (hasattr(cv, "split") or isinstance(cv, Iterable)):
        raise InputError(f"{expected}, not {cv!r}.")
    pairs = cv.split(rows, codes) if hasattr(cv, "split") else cv
    everything = np.arange(len(rows))
    try:
        splits = [(everything[np.asarray(a)], everything[np.asarray(b)]) for a, b in pairs]
    except (IndexError, TypeError, ValueError) as error:
        raise InputError(f"{expected} within the {len(rows)} rows ({error}).") from error
    if not splits:
        raise InputError(f"{expected}; it gave no folds.")
    for number, (train, _) in enumerate(splits, start=1):
        absent = np.setdiff1d(np.arange(len(classes)), codes[train])
        if len(absent):
            raise InputError(
                f"Fold {number} has no training rows of class “{classes[absent[0]]}”. "
                "Use stratified folds."
            )
    return splits
