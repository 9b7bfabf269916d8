"""What the training rows say of each column: its usual values, its spread and its worth."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ..arrays import UNLABELED, Array

_REACH = 2.0  # a bound lies this many interdecile ranges beyond a decile: 6.4 normal deviations
_SPREAD_ROWS = 2  # pseudo-rows that pull a within-class variance to the overall one
_CLASS_ROWS = 4  # pseudo-rows that pull a class's variance to the pooled one
_CELLS_IN_CACHE = 130_000  # 1 MB


class AllConstantError(InputError):
    """No column varies."""


class Ordered(NamedTuple):
    """Each column's finite values in rising order, (p, n), and how many they are."""

    values: Array
    present: Array

    @classmethod
    def of(cls, rows: Array) -> "Ordered":
        values = np.array(rows.T, order="C")
        finite = np.isfinite(values)
        values[~finite] = np.nan
        values.sort(axis=1)
        return cls(values, finite.sum(axis=1))

    def at(self, places: Array) -> Array:
        return self.values[np.arange(len(self.values)), places]

    def inside(self, skipped: Array | int) -> Array:
        """The lowest and the highest value, (2, p), once so many at each end are passed over."""
        places = np.minimum(skipped, (self.present - 1) // 2)
        return np.stack([self.at(places), self.at(self.present - 1 - places)])

    def medians(self) -> Array:
        """Zero for a column without values."""
        low, high = self.inside(self.present)
        return np.nan_to_num(low / 2 + high / 2)

    def below_lowest(self) -> Array:
        """Half the lowest value. Where that would not be lower, a quarter of the range below it."""
        low, high = np.nan_to_num(self.inside(0))
        step = np.where(low < high, high / 4 - low / 4, np.maximum(-low, 1) / 2)
        return np.where(low > 0, low / 2, low - step)


def informative_columns(rows: Array, most: int | None) -> Array:
    high, low = rows.max(axis=0), rows.min(axis=0)
    size = np.maximum(np.abs(high), np.abs(low))
    if size.max() > 1e150:
        raise InputError(
            f"Feature {size.argmax() + 1} holds a value of {size.max():.3g}, too large to square. "
            "Blank it if it marks a missing value, or use a larger unit."
        )
    used = np.flatnonzero(high - low > np.maximum(4 * np.finfo(float).eps * size, 1e-150))
    if not len(used):
        raise AllConstantError(
            "Every feature is constant on the training rows. Add one that varies."
        )
    if most is not None and len(used) > most:
        used = np.sort(used[np.argsort(-rows.var(axis=0)[used], kind="stable")[:most]])
    return used


def usual_range(ordered: Ordered, rows: Array, codes: Array) -> Array:
    """The outer deciles, (2, p), widened where they tie and to take in every small class."""
    ends = ordered.inside(np.maximum(ordered.present // 10, 1))
    for skipped in (1, 0):
        ends = np.where(ends[0] < ends[1], ends, ordered.inside(skipped))
    sizes = np.bincount(codes[codes != UNLABELED])
    for code in np.flatnonzero(5 * sizes <= len(rows)):
        members = np.sort(rows[codes == code], axis=0)
        ends[0] = np.minimum(ends[0], members[len(members) // 2])
        ends[1] = np.maximum(ends[1], members[(len(members) - 1) // 2])
    return ends


def bounds_around(ends: Array) -> Array:
    margin = _REACH * (ends[1] - ends[0])
    return np.stack([ends[0] - margin, ends[1] + margin])


def clip(values: Array, low: Array, high: Array) -> Array:
    """In place. ``np.clip`` takes several times as long with a bound for each column."""
    return np.minimum(np.maximum(values, low, out=values), high, out=values)


def log_cofactors(ordered: Ordered) -> Array:
    """Where asinh(x / cofactor) turns from straight to logarithmic: the lowest decile of |x|."""
    if (ordered.values[:, 0] < 0).any():
        ordered = Ordered(np.sort(np.abs(ordered.values), axis=1), ordered.present)
    cofactors = ordered.at(ordered.present // 10)
    zero = cofactors == 0
    cofactors[zero] = np.nanmean(ordered.values[zero], axis=1) / 2
    return np.maximum(cofactors, 1e-150)


def common_cofactors(ordered: Ordered) -> Array:
    """One cofactor for all the columns: the 5th percentile of the positive cells."""
    positive = ordered.values[ordered.values > 0]
    cofactor = np.quantile(positive, 0.05, method="lower") if len(positive) else 1.0
    return np.full(len(ordered.values), max(cofactor, 1e-150))


def column_blocks(n_rows: int, n_columns: int) -> list[slice]:
    """Parts of a wide table that stay in the processor's cache through several passes."""
    step = max(_CELLS_IN_CACHE // n_rows, 256)
    return [slice(start, start + step) for start in range(0, n_columns, step)]


@dataclass(frozen=True, eq=False)
class Spreads:
    """The ``sizes`` (C,), ``means`` and sums of ``squares`` (C, p) of the labelled classes, and
    the mean and the variance of all ``n_rows``.
    """

    sizes: Array
    means: Array
    squares: Array
    centre: Array
    overall: Array
    n_rows: int
    fingerprints: Array  # the same in size for columns that repeat each other, in any unit

    @classmethod
    def of(cls, values: Array, rows: Array, codes: Array) -> "Spreads":
        """Of these ``rows`` of the values, whose classes are ``codes``."""
        found, sizes = np.unique(codes, return_counts=True)
        rows, ends = rows[np.argsort(codes, kind="stable")], np.cumsum(sizes)[:-1]
        means, squares = np.empty((2, len(sizes), values.shape[1]))
        mix, mixed = np.sin(np.arange(1.0, len(rows) + 1) ** 2), np.empty(values.shape[1])
        for part in column_blocks(len(rows), values.shape[1]):
            block = values[rows, part]
            mixed[part] = (mix - mix.mean()) @ block
            for place, members in enumerate(np.split(block, ends)):
                means[place, part] = members.mean(axis=0)
                members -= means[place, part]
                squares[place, part] = np.einsum("ij,ij->j", members, members)
        centre, known = sizes @ means / len(rows), found != UNLABELED
        overall = (squares.sum(axis=0) + sizes @ (means - centre) ** 2) / len(rows)
        return cls(sizes[known], means[known], squares[known], centre, overall, len(rows), mixed)

    def of_columns(self, columns: Array) -> "Spreads":
        parts = self.means, self.squares, self.centre, self.overall
        means, squares, centre, overall = (each.take(columns, axis=-1) for each in parts)
        return Spreads(
            self.sizes, means, squares, centre, overall, self.n_rows, self.fingerprints[columns]
        )

    @cached_property
    def within(self) -> Array:
        return self.squares.sum(axis=0) / self.sizes.sum()

    @cached_property
    def deviations(self) -> Array:
        """The pooled within-class standard deviation, or the overall one where that is zero."""
        within, overall = np.sqrt(self.within), np.sqrt(self.overall)
        return np.where(within > 1e-9 * overall, within, overall)

    @cached_property
    def guarded_deviations(self) -> Array:
        """The same, leaning on the overall one where few labels could make it tiny by chance."""
        own = self.sizes.sum() - len(self.sizes)
        lent = _SPREAD_ROWS + self.n_rows - self.sizes.sum()
        return np.sqrt((own * self.within + lent * self.overall) / (own + lent))

    @cached_property
    def ranking(self) -> Array:
        """The columns, best first, by how far the classes differ in level or in spread.

        One that repeats an earlier one comes last.
        """
        shares, pooled = self.sizes / self.sizes.sum(), self.within
        own = (self.squares + _CLASS_ROWS * pooled) / (self.sizes[:, None] + _CLASS_ROWS)
        scores = (shares @ self._log_ratios(own)).round(10)
        order = np.argsort(-scores, kind="stable")
        tied = np.flatnonzero(np.diff(scores[order]) == 0)
        if not len(tied):
            return order
        tied = order[np.union1d(tied, tied + 1)]
        marks = np.abs(self.fingerprints[tied]) / np.sqrt(np.maximum(self.overall[tied], 1e-320))
        firsts = np.unique(scores[tied] + 1j * marks.round(7), return_index=True)[1]
        is_copy = np.isin(order, np.delete(tied, firsts))
        return np.r_[order[~is_copy], order[is_copy]]

    def weights(self) -> Array:
        """By how far the classes differ in level. What chance alone gives is added, as a floor."""
        return np.sqrt(self._log_ratios(self.within) + (len(self.sizes) - 1) / self.sizes.sum())

    def _log_ratios(self, variances: Array) -> Array:
        """Of the labelled rows' total variance to these."""
        shares, floor = self.sizes / self.sizes.sum(), np.maximum(1e-9 * self.overall, 1e-320)
        total = self.within + shares @ (self.means - shares @ self.means) ** 2
        return np.log((total + floor) / (variances + floor))
