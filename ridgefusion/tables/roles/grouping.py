"""What the data say about one way of putting rows into groups."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from ...core.arrays import Array

_BY_CHANCE = 1e-4  # a dozen groupings may be tried on one table


@dataclass(frozen=True, eq=False)
class Grouping:
    codes: Array  # each row's group, from 0
    classes: Array  # each row's class, from 0; -1 without one
    ranks: Callable[[], Array]  # the rows' measurements as ranks; most groupings never need them
    numbers: Array | None = None  # each row's value, if the groups are the values of a number

    @cached_property
    def sizes(self) -> Array:
        return np.bincount(self.codes)

    @property
    def count(self) -> int:
        return len(self.sizes)

    @property
    def n_classes(self) -> int:
        return self._by_class.shape[1]

    @property
    def coverage(self) -> float:
        """The share of rows that have company."""
        return float(np.mean(self.sizes[self.codes] > 1))

    @property
    def is_even(self) -> bool:
        """Nearly all groups have one size, as only a design gives."""
        usual = np.bincount(self.sizes[self.codes]).argmax()
        return bool(usual > 1 and np.mean(self.sizes == usual) >= 0.8)

    @property
    def in_runs(self) -> bool:
        return bool(np.count_nonzero(np.diff(self.codes)) < 1.1 * self.count)

    @property
    def is_planned(self) -> bool:
        return self.is_even or self.in_runs or self.is_paired

    @property
    def is_counted_off(self) -> bool:
        """The groups' numbers leave few gaps."""
        return self.numbers is not None and bool(self.count >= 0.7 * (np.ptp(self.numbers) + 1))

    @cached_property
    def _by_class(self) -> Array:
        known = self.classes >= 0
        columns = pd.factorize(self.classes[known])[0]
        counts = np.zeros((self.count, columns.max(initial=0) + 1))
        np.add.at(counts, (self.codes[known], columns), 1)
        return counts

    @cached_property
    def _chance(self) -> float:
        """That two rows share a class."""
        return float(np.sum((self._by_class.sum(axis=0) / max(self._by_class.sum(), 1)) ** 2))

    @cached_property
    def _company(self) -> float:
        """The labelled rows beyond each group's first."""
        return float(np.maximum(self._by_class.sum(axis=1) - 1, 0).sum())

    @cached_property
    def is_pure(self) -> bool:
        """A group's rows share their class, bar a slip or two."""
        counts = self._by_class
        strays = counts.sum() - counts.max(axis=1).sum()
        return self.n_classes > 1 and strays <= 0.04 * self._company * (1 - self._chance)

    @property
    def is_surely_pure(self) -> bool:
        return self.is_pure and self._chance**self._company < 10 * _BY_CHANCE

    @property
    def is_paired(self) -> bool:
        """Nearly every group has rows in several classes, and equally many in each."""
        counts = self._by_class
        present = (counts > 0).sum(axis=1)
        balanced = (present > 1) & (counts.max(axis=1) * present == counts.sum(axis=1))
        return bool(balanced.mean() >= 0.8)

    @property
    def holds_a_class(self) -> bool:
        """One group is most of a class, as the "ctl" of ctl_1 and ctl_2 is."""
        counts = self._by_class
        return bool(((2 * counts > counts.sum(axis=0)) & (counts > 2)).any())

    @property
    def is_sound(self) -> bool:
        """Most rows have company, no group dwarfs the rest, and each class has a few groups."""
        is_balanced = self.coverage >= 0.6 and self.sizes.max() <= 5 * np.median(self.sizes)
        return bool(is_balanced and (self._by_class > 0).sum(axis=0).min() >= 3)

    @property
    def is_erratic(self) -> bool:
        """The class flips back and forth as the number rises, which no amount would make it do."""
        places = self.codes if self.numbers is None else self.numbers
        in_order = self.codes[np.unique(places, return_index=True)[1]]
        flips = np.count_nonzero(np.diff(self._by_class.argmax(axis=1)[in_order]))
        return bool(flips >= max(self.n_classes + 2, self.count / 5))

    @property
    def is_alike(self) -> bool:
        share, p_value = self.likeness
        return share >= 0.1 and p_value < _BY_CHANCE

    @cached_property
    def likeness(self) -> tuple[float, float]:
        """The groups' share of the variance that the classes leave, and the p-value of so much.

        It is an F test summed over the columns, with Box's allowance for their correlation.
        """
        explained = self._explained()
        ranks = self.ranks()
        residuals = ranks - explained @ (explained.T @ ranks)
        residuals /= np.maximum(residuals.std(axis=0), 1e-6)
        total = np.sum(residuals**2)
        between = self._between(residuals)
        df_between = self.count - self._between(explained)
        df_within = len(self.codes) - explained.shape[1] - df_between
        if min(df_between, df_within) < 0.9 or total < 1:
            return 0.0, 1.0
        ratio = (between / df_between) / max((total - between) / df_within, 1e-12)
        width = total**2 / np.sum((residuals.T @ residuals) ** 2)
        share = (ratio - 1) / (ratio - 1 + len(self.codes) / self.count)
        return float(share), float(fdtrc(df_between * width, df_within * width, ratio))

    def _explained(self) -> Array:
        """A basis for the classes, and for a smooth trend: rows of one dose are alike too."""
        design = [self.classes == code for code in np.unique(self.classes)[:100]]
        if self.numbers is not None:
            order = np.unique(self.numbers, return_inverse=True)[1] / self.count - 0.5
            design += [order**power for power in range(1, min(self.count // 3, 4) + 1)]
        basis, sizes, _ = np.linalg.svd(np.array(design, dtype=float).T, full_matrices=False)
        return basis[:, sizes > 1e-8 * sizes[0]]

    def _means(self, values: Array) -> Array:
        return pd.DataFrame(values).groupby(self.codes).mean().to_numpy()

    def _between(self, values: Array) -> float:
        return float(self.sizes @ np.sum(self._means(values) ** 2, axis=1))

    def gathered(self, coarser: "Grouping") -> "Grouping | None":
        """These groups as single rows of the coarser ones; None unless each lies within one."""
        first = np.unique(self.codes, return_index=True)[1]
        codes = coarser.codes[first]
        if coarser.count >= self.count or (codes[self.codes] != coarser.codes).any():
            return None
        return Grouping(codes, self.classes[first], lambda: self._means(self.ranks()))


def ranks_of(values: Array) -> Array:
    """Ranks, so that neither units nor outliers count. A gap takes the middle."""
    return pd.DataFrame(values).rank(pct=True).fillna(0.5).to_numpy()
