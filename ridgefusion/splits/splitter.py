"""The one splitter, which knows the labels, the subjects and the seed."""

from functools import cached_property
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..core.arrays import UNLABELED, Array
from ..errors import InputError
from ..wording import named
from .stratified import deal, hold_out, shuffled_order
from .subjects import class_counts, deal_subjects, hold_out_subjects, subject_codes, with_copies

Split = tuple[Array, Array]  # training rows, held-out rows


class Splitter:
    """Seeded, stratified splits, which the commands use when they draw test rows at random.

    Parameters
    ----------
    X : array of shape (n, p)
        The rows.
    y : array of shape (n,)
        Their labels. A row labelled None or NaN is in no split.
    groups : array of shape (n,), optional
        Each row's subject. A subject's rows stay on one side of every split.
    random_state : int, default 0
        The seed.
    join_copies : bool, default False
        Keep exact copies of a row together too, unless the features take so few values that rows
        coincide by chance.

    Attributes
    ----------
    groups : array of shape (n,), or None
        Numbers that are equal for rows that stay together; None if every row stands alone.

    Examples
    --------
    >>> import numpy as np
    >>> from ridgefusion import Splitter
    >>> X, y, patients = np.arange(24.0)[:, None], np.arange(24) // 12, np.arange(24) // 3
    >>> train, test = Splitter(X, y, groups=patients).holdout(0.25)
    >>> len(train), len(test), set(patients[train]) & set(patients[test])
    (18, 6, set())
    """

    def __init__(
        self,
        X: ArrayLike,
        y: Any,
        groups: Any = None,
        random_state: Any = 0,
        *,
        join_copies: bool = False,
    ) -> None:
        labels = pd.Categorical(y)
        self._rows, self._seed = np.asarray(X, dtype=float), random_state
        self._codes, self._classes = labels.codes.astype(int), labels.categories
        if len(labels) != len(self._rows):
            raise InputError(f"X has {len(self._rows):,} rows and y {len(labels):,}; match them.")
        self._labelled = np.flatnonzero(self._codes != UNLABELED)
        self._given_groups, self.groups = groups, subject_codes(groups, len(labels))
        if join_copies:
            self.groups = with_copies(self.groups, self._rows)

    def holdout(self, share: float = 0.25) -> Split:
        """The places of the training rows, and of about this share of test rows."""
        from sklearn.model_selection import train_test_split

        _check_share(share)
        rows, n_classes = self._labelled, len(self._classes)
        if self.groups is not None:
            held = self.hidden(share)[rows]
            return rows[~held], rows[held]
        self._check_sizes(2)
        if len(rows) < 3 * n_classes:
            raise InputError(
                f"{len(rows)} rows are too few to hold any out; give 3 for each class."
            )
        size = min(max(round(share * len(rows)), n_classes), len(rows) - 2 * n_classes)
        train, test = train_test_split(
            rows, test_size=size, stratify=self._codes[rows], random_state=self._seed
        )
        return train, np.sort(test)

    def folds(self, n_folds: int = 5) -> list[Split]:
        """Splits that test each row once; fewer than asked if a class is too small for them."""
        from sklearn.model_selection import StratifiedKFold

        if not isinstance(n_folds, Integral) or n_folds < 2:
            raise InputError(f"n_folds must be a whole number from 2 upwards, not {n_folds!r}.")
        self._check_sizes(1)
        rows = self._labelled
        n_folds = max(2, min(n_folds, int(subjects_by_class(self._codes, self.groups).min())))
        if self.groups is not None:
            dealt = self._dealt(n_folds)[rows]
            return [(rows[dealt != fold], rows[dealt == fold]) for fold in np.unique(dealt)]
        folds = StratifiedKFold(n_folds, shuffle=True, random_state=self._seed)
        return [(rows[train], rows[test]) for train, test in folds.split(rows, self._codes[rows])]

    def hidden(self, share: float = 0.5) -> Array:
        """A mask of about this share of each class, leaving it two rows or two subjects."""
        if share != 0:
            _check_share(share)
        self._check_sizes(1)
        if self.groups is None:
            return hold_out(self._order, self._codes, share)
        counts = class_counts(self.groups, self._codes)[:, :-1]
        held = hold_out_subjects(pd.unique(self.groups[self._order]), counts, share)
        return held[self.groups] & (self._codes != UNLABELED)

    def _check_sizes(self, least: int) -> None:
        sizes = subjects_by_class(self._codes, self.groups)
        if sizes.max(initial=0) < 2:
            raise InputError("No class has two labelled rows or subjects to divide; add some.")
        if small := [self._classes[code] for code in np.flatnonzero((sizes > 0) & (sizes < least))]:
            raise InputError(f"Only one row is of {named(small)}; add rows, or leave it out.")

    def _dealt(self, n_folds: int) -> Array:
        """Each row's fold, unlabelled ones too, whatever the order of rows, columns and classes."""
        if self.groups is None:
            return deal(self._order, self._codes, n_folds)
        counts = class_counts(self.groups, self._codes)
        return deal_subjects(pd.unique(self.groups[self._order]), counts, n_folds)[self.groups]

    def _of_labelled_rows(self) -> "Splitter":
        rows = self._labelled
        labels = pd.Categorical.from_codes(self._codes[rows], self._classes)
        groups = None if self.groups is None else self.groups[rows]
        return Splitter(self._rows[rows], labels, groups, self._seed)

    @cached_property
    def _order(self) -> Array:
        return shuffled_order(self._rows, self._seed)


def _check_share(share: Any) -> None:
    if not isinstance(share, Real) or not 0 < float(share) < 1:
        raise InputError(f"The share must lie between 0 and 1, such as 0.25, not {share!r}.")


def subjects_by_class(codes: Array, subjects: Array | None, n_classes: int = 0) -> Array:
    """How many subjects have rows in each class. Without subjects, each row is one."""
    known = codes != UNLABELED
    if subjects is None:
        return np.bincount(codes[known], minlength=n_classes)
    pairs = np.unique(np.stack([codes[known], subjects[known]]), axis=1)
    return np.bincount(pairs[0], minlength=n_classes)
