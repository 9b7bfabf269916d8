"""Rows that belong together. A subject is coded 0, 1, 2, ..., as a class is."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ..core.arrays import Array
from ..errors import InputError

_CHANCE_TWINS = 0.05  # above this share of rows with a twin by chance, a copy proves nothing


def subject_codes(groups: Any, n_rows: int) -> Array | None:
    """None if every row stands alone, as one with a blank subject does."""
    if groups is None:
        return None
    names = np.asarray(groups, dtype=object)
    if names.shape not in ((n_rows,), (n_rows, 1)):
        raise InputError(
            f"groups must name one subject for each of the {n_rows:,} rows; its shape is "
            f"{names.shape}."
        )
    codes = pd.factorize(names.ravel())[0]
    blank = codes < 0
    codes[blank] = codes.max(initial=-1) + 1 + np.arange(blank.sum())
    return codes if codes.max(initial=-1) + 1 < n_rows else None


def copy_codes(rows: Array) -> Array:
    """Equal for rows that repeat each other exactly."""
    if rows.shape[1] > 32 and len({*copy_codes(rows[:, :32])}) == len(rows):
        return np.arange(len(rows))  # a few columns usually tell
    alike = np.where(np.isnan(rows), np.nan, rows + 0.0)  # one NaN, and no negative zero
    return pd.factorize(np.array([hash(row.tobytes()) for row in alike]))[0]


def repeat_by_chance(rows: Array) -> bool:
    """Whether the features take so few values that unrelated rows often coincide."""
    twins = float(len(rows))
    for column in rows.T:
        shares = np.unique(column, return_counts=True)[1] / len(column)
        twins *= float(shares @ shares)
        if twins < _CHANCE_TWINS:
            return False
    return True


def with_copies(subjects: Array | None, rows: Array) -> Array | None:
    """The subjects, joined wherever they hold copies of the same row."""
    copies = copy_codes(rows)
    if copies.max() + 1 == len(rows) or repeat_by_chance(rows):
        return subjects
    return copies if subjects is None else joined(subjects, copies)


def joined(first: Array, second: Array) -> Array:
    """Codes that are equal for rows which either grouping links."""
    offset = first.max() + 1
    shape = (offset + second.max() + 1,) * 2
    links = coo_array((np.ones(len(first)), (first, offset + second)), shape=shape)
    return pd.factorize(connected_components(links, directed=False)[1][first])[0]


def class_counts(subjects: Array, codes: Array) -> Array:
    """Each subject's rows in each class. The last column counts its unlabelled rows."""
    counts = np.zeros((subjects.max() + 1, codes.max() + 2), dtype=np.int32)
    np.add.at(counts, (subjects, codes), 1)
    return counts


def deal_subjects(order: Array, counts: Array, n_folds: int) -> Array:
    """Each subject's fold: the one that is shortest of that subject's classes."""
    shares = counts / np.maximum(counts.sum(axis=0), 1)
    # The rarest classes go first, while they can still be spread over all the folds.
    rarity = np.where(counts > 0, (counts > 0).sum(axis=0), len(counts)).min(axis=1)
    filled, folds = np.zeros((n_folds, counts.shape[1])), np.zeros(len(counts), dtype=int)
    for subject in order[np.argsort(rarity[order], kind="stable")]:
        crowding = filled @ shares[subject] / shares[subject].sum() + 1e-9 * filled.sum(axis=1)
        folds[subject] = crowding.round(12).argmin()
        filled[folds[subject]] += shares[subject]
    return folds


def hold_out_subjects(order: Array, counts: Array, share: float, keep: int = 2) -> Array:
    """A mask of subjects with about this share of each class, leaving ``keep`` subjects of it."""
    shares = counts / counts.sum(axis=0)
    taken, left = np.zeros(counts.shape[1]), (counts > 0).sum(axis=0)
    held = np.zeros(len(counts), dtype=bool)
    for subject in order:
        own = shares[subject]
        if not own.any() or (left[own > 0] <= keep).any():
            continue
        closer = own @ (taken + own / 2 - share) < 1e-12
        if closer or (taken[own > 0] == 0).any():
            held[subject] = True
            taken += own
            left -= own > 0
    return held
