"""Folds that hold out whole batches, or whole stretches of rows."""

import numpy as np

from ..core.arrays import Array
from .splitter import Split
from .subjects import class_counts, deal_subjects

_PARTS = 3  # of a batch whose subjects stand in the other batches too
_ROOM_FOR_A_WIDE_GAP = 15  # rows in a class


def batch_folds(
    codes: Array, batches: Array, subjects: Array, n_folds: int, seed: int
) -> list[Split]:
    """Each row is tested once, by a fit that saw neither its batch nor its subject."""
    batches = np.unique(batches, return_inverse=True)[1]
    rng, count = np.random.default_rng(seed), batches.max() + 1
    folds = batches
    if count > n_folds:
        folds = deal_subjects(rng.permutation(count), class_counts(batches, codes), n_folds)[
            batches
        ]
    splits = []
    for fold in np.unique(folds):
        others, test = np.flatnonzero(folds != fold), np.flatnonzero(folds == fold)
        tests = [test]
        if np.isin(subjects[others], subjects[test]).mean() > 0.5:  # too little would be left
            own = np.unique(subjects[test], return_inverse=True)[1]
            order, counts = rng.permutation(own.max() + 1), class_counts(own, codes[test])
            parts = deal_subjects(order, counts, _PARTS)[own]
            tests = [test[parts == part] for part in np.unique(parts)]
        splits += [(others[~np.isin(subjects[others], subjects[each])], each) for each in tests]
    return splits


def block_folds(codes: Array, order: Array, subjects: Array, n_folds: int) -> list[Split]:
    """Each class is cut into stretches of this order. The rows next to a stretch do not train."""
    members = [order[codes[order] == code] for code in np.unique(codes)]
    n_folds = max(2, min(n_folds, *map(len, members)))
    splits = []
    for fold in range(n_folds):
        tested, near = np.zeros((2, len(codes)), dtype=bool)
        for rows in members:
            start, stop = (len(rows) * each // n_folds for each in (fold, fold + 1))
            spare = len(rows) - (stop - start) - 2
            gap = min(2 if len(rows) >= _ROOM_FOR_A_WIDE_GAP else 1, max(spare, 0) // 2)
            tested[rows[start:stop]] = near[rows[max(start - gap, 0) : stop + gap]] = True
        near |= np.isin(subjects, subjects[tested])
        splits.append((np.flatnonzero(~near), np.flatnonzero(tested)))
    return splits
