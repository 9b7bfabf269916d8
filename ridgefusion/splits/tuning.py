"""The folds that an estimator tunes on."""

from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np

from ..core.arrays import UNLABELED
from ..core.validation import Folds
from ..errors import InputError
from ..notes import Note, remark, warning
from ..wording import counted, quoted
from .splitter import Split, Splitter, subjects_by_class


def tuning_folds(splitter: Splitter, cv: Any, paired: bool, labelled_only: bool) -> Folds:
    """``paired`` asks for the two held-out rows a class that the paper's likelihood needs.

    Index pairs and scikit-learn splitters refer to all rows, even with ``labelled_only``.
    """
    codes, known = splitter._codes, splitter._codes != UNLABELED
    if not isinstance(cv, Integral):
        splits = _given_splits(splitter, cv)
        notes = _shared_subjects(splitter, splits)
        if labelled_only:
            splits = [(train[known[train]], held[known[held]]) for train, held in splits]
    elif int(cv) < 2:
        raise InputError(f"Tuning needs at least 2 folds, not {cv}.")
    else:
        n_folds, notes = _fold_count(splitter, int(cv), paired)
        if labelled_only and not known.all():
            places = np.flatnonzero(known)
            splits = dealt_splits(splitter._of_labelled_rows(), n_folds)
            splits = [(places[train], places[held]) for train, held in splits]
        else:
            splits = dealt_splits(splitter, n_folds)
        if not splits:
            unit = "rows" if splitter.groups is None else "subjects"
            raise InputError(f"There are no {unit} to hold out. Add {unit}, or fix both penalties.")
    own_means = not any((np.bincount(codes[held] + 1)[1:] == 1).any() for _, held in splits)
    if paired and not own_means:
        notes.append(
            remark(
                "small_folds",
                "A fold holds a single row of some class, so held-out rows are centred on the "
                "training mean of their class rather than on their own.",
            )
        )
    # Centred on their own mean, one subject's rows would show only that subject's small spread.
    return Folds(splits, own_means and splitter.groups is None, notes)


def dealt_splits(splitter: Splitter, n_folds: int, least: int = 1) -> list[Split]:
    """Folds that leave each class ``least`` training rows: what it cannot spare is never held."""
    codes, folds = splitter._codes, splitter._dealt(n_folds)
    subjects = np.arange(len(codes)) if splitter.groups is None else splitter.groups
    sizes = np.bincount(codes + 1)
    splits = []
    for fold in range(n_folds):
        held = folds == fold
        left = sizes - np.bincount(codes[held] + 1, minlength=len(sizes))
        needed = held & (codes != UNLABELED) & (left[codes + 1] < least)
        held &= ~np.isin(subjects, subjects[needed])
        if held.any():
            splits.append((np.flatnonzero(~held), np.flatnonzero(held)))
    return splits


def _fold_count(splitter: Splitter, wanted: int, paired: bool) -> tuple[int, list[Note]]:
    sizes = subjects_by_class(splitter._codes, splitter.groups)
    smallest, alone = int(sizes.min()), splitter.groups is None
    room = smallest // 2 if paired and alone and smallest >= 4 else smallest
    n_folds = max(2, min(wanted, room))
    if n_folds == wanted:
        return n_folds, []
    few = counted(smallest, f"labelled training {'row' if alone else 'subject'}")
    return n_folds, [
        remark(
            "small_folds",
            f"Tuning uses {n_folds} folds instead of {wanted}, because class "
            f"{quoted(splitter._classes[sizes.argmin()])} has only {few}.",
        )
    ]


def _given_splits(splitter: Splitter, cv: Any) -> list[Split]:
    rows, codes, classes = splitter._rows, splitter._codes, splitter._classes
    expected = "cv must be a number of folds, a scikit-learn splitter, or (train, test) index pairs"
    if isinstance(cv, str) or not (hasattr(cv, "split") or isinstance(cv, Iterable)):
        raise InputError(f"{expected}, not {cv!r}.")
    everything = np.arange(len(rows))
    try:
        pairs = _ask(cv, splitter) if hasattr(cv, "split") else cv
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


def _ask(cv: Any, splitter: Splitter) -> Any:
    groups = () if splitter._given_groups is None else (splitter._given_groups,)
    return cv.split(splitter._rows, splitter._codes, *groups)


def _shared_subjects(splitter: Splitter, splits: list[Split]) -> list[Note]:
    groups = splitter.groups
    if groups is None:
        return []
    shared = {each for a, b in splits for each in np.intersect1d(groups[a], groups[b]).tolist()}
    if not shared:
        return []
    return [
        warning(
            "shared_subjects",
            f"The given folds put rows of {counted(len(shared), 'subject')} on both sides, which "
            "misleads tuning. Give cv a number, or a splitter that keeps groups together.",
        )
    ]
