"""Dividing each row by its overall level, for samples that differ in dilution or in depth."""

from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...notes import Remedy
from ...wording import counted
from ..arrays import Array
from .columns import Ordered

NORMALIZATIONS = ("total", "quotient")


@dataclass(frozen=True, eq=False)
class Normalizer:
    """Brings the ``divided`` columns of a row to the level of a usual row, the ``profile``.

    "total" goes by the row's sum. "quotient" goes by the median of its ratios to the profile
    (Dieterle and others, 2006), which a few large features cannot move.
    """

    kind: str
    divided: Array
    profile: Array

    @classmethod
    def learn(cls, kind: str, rows: Array) -> "Normalizer | None":
        """None if there is nothing to divide."""
        divided = amount_columns(rows)
        if len(divided) < 2:
            return None
        values = _amounts(rows, divided)
        # A sum would make a row with blanks look diluted, so each stands as its column's mean.
        counts = np.maximum(np.isfinite(values).sum(axis=0), 1)
        means = np.nansum(values, axis=0) / counts
        if not means.any():
            return None
        levels = _by_total(values, means)
        values *= (np.median(levels) / levels)[:, None]
        profile = np.nansum(values, axis=0) / counts
        if kind == "quotient":
            medians = Ordered.of(values).medians()
            profile = medians if medians.any() else profile
        return cls(kind, divided, profile)

    def levels(self, rows: Array) -> Array:
        """What each row is divided by: 1 for a usual row, and for an empty one."""
        values = _amounts(rows, self.divided)
        levels = _by_total(values, self.profile)
        if self.kind == "quotient":
            with np.errstate(all="ignore"):
                ratios = np.where(values > 0, values, np.nan) / self.profile
            medians = Ordered.of(ratios.T).medians()
            levels = np.where(medians > 0, medians, levels)
        return levels

    def apply(self, rows: Array, columns: Array | None = None) -> Array:
        """Only these ``columns``, if given."""
        is_divided = np.zeros(rows.shape[1], dtype=bool)
        is_divided[self.divided] = True
        values = rows if columns is None else rows.take(columns, axis=1)
        kept = np.flatnonzero(~(is_divided if columns is None else is_divided[columns]))
        normalized = values / self.levels(rows)[:, None]
        normalized[:, kept] = values[:, kept]
        return normalized


def amount_columns(rows: Array) -> Array:
    """All but the columns of zeros and ones, which stand for categories."""
    ones = rows == 1
    is_category = ones.any(axis=0) & (ones | (rows == 0) | ~np.isfinite(rows)).all(axis=0)
    return np.flatnonzero(~is_category)


def count_negatives(rows: Array) -> int:
    return int(np.count_nonzero(np.isfinite(rows[rows < 0])))


def holds_amounts(rows: Array) -> bool:
    return not count_negatives(rows) and len(amount_columns(rows)) > 1


def check_amounts(rows: Array, training: bool) -> None:
    remedies = [Remedy("Do not normalize", {"normalize": None})] if training else []
    if negatives := count_negatives(rows):
        raise InputError(
            f"Rows can be normalized only if they hold amounts, but these hold "
            f"{counted(negatives, 'negative value')}. Use the values as they were before any "
            "logarithm or centring, or do not normalize.",
            remedies=remedies,
        )
    if training and len(amount_columns(rows)) < 2:
        raise InputError(
            "Rows can be normalized only if at least two features hold amounts, and not just 0 "
            "and 1. Do not normalize this table.",
            remedies=remedies,
        )


def _amounts(rows: Array, columns: Array) -> Array:
    """NaN for a blank. The upper limit keeps a sum finite."""
    values = rows.take(columns, axis=1)
    values[np.isinf(values)] = np.nan
    return np.clip(values, 0, 1e290, out=values)


def _by_total(values: Array, profile: Array) -> Array:
    """Each row's sum, over the profile's sum in the columns that the row has."""
    with np.errstate(all="ignore"):
        levels = values.sum(axis=1) / profile.sum()
        gappy = np.flatnonzero(np.isnan(levels))
        present = np.isfinite(values[gappy])
        levels[gappy] = values[gappy].sum(axis=1, where=present) / (present @ profile)
    return np.where(np.isfinite(levels) & (levels > 0), levels, 1.0)
