"""Normal scores: a value's rank among the training rows, through the normal quantile function."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from ..arrays import Array
from .columns import Ordered, clip

MOST_KNOTS = 24
_CELLS_AT_ONCE = 30_000  # few enough to stay in the processor's cache


class Ranks(NamedTuple):
    """Each column's rising ``knots`` and their ``scores``, both (k, p).

    Between two knots the score is a straight line, and beyond the ends it stays as it is there.
    """

    knots: Array
    scores: Array

    @classmethod
    def learn(cls, ordered: Ordered) -> "Ranks":
        n_rows = ordered.values.shape[1]
        places = np.arange(n_rows)
        if n_rows > MOST_KNOTS:  # evenly spread in score, so that the tails keep their detail
            shares = ndtr(np.linspace(1, -1, MOST_KNOTS) * ndtri(0.5 / n_rows))
            places = np.unique((shares * n_rows).astype(int))
        shares = (places[:, None] + 0.5) / n_rows
        knots, short = ordered.values[:, places].T.copy(), np.flatnonzero(ordered.present < n_rows)
        knots[:, short] = ordered.values[short, (shares * ordered.present[short]).astype(int)]
        # Knots that tie share the middle of their ranks.
        rises = np.diff(knots, axis=0) > 0
        tied = np.flatnonzero(~rises.all(axis=0))
        first, last = np.tile(shares, (2, 1, len(tied)))
        first[1:][~rises[:, tied]], last[:-1][~rises[:, tied]] = 0, 1
        middles = np.maximum.accumulate(first) + np.minimum.accumulate(last[::-1])[::-1]
        scores = np.tile(ndtri(shares), knots.shape[1])
        scores[:, tied] = ndtri(middles / 2)
        return cls(knots, scores)

    def of(self, positions: Array) -> "Ranks":
        return Ranks(self.knots[:, positions], self.scores[:, positions])

    def apply(self, values: Array) -> Array:
        return _interpolated(values, self.knots, self.scores)

    def undo(self, scores: Array) -> Array:
        return _interpolated(scores, self.scores, self.knots)

    def slopes(self, centres: Array) -> Array:
        """The values that one unit of score spans, around these scores."""
        low, high = self.undo(centres + np.array([[-1], [1]]))
        return np.where(low < high, (high - low) / 2, 1.0)


def _interpolated(values: Array, knots: Array, heights: Array) -> Array:
    """``np.interp`` in each column, which is many times faster than a call for each."""
    result = np.empty(values.shape)
    step = max(_CELLS_AT_ONCE // max(len(values), 1), 1)
    for start in range(0, values.shape[1], step):
        part = np.s_[:, start : start + step]
        own, levels = np.ascontiguousarray(knots[part]), np.ascontiguousarray(heights[part])
        block = clip(values[part].copy(), own[0], own[-1])
        passed = np.zeros(block.shape, dtype=np.uint8)
        for knot in own[1:]:
            passed += (block >= knot).view(np.uint8)
        slopes = np.zeros_like(own)
        slopes[:-1] = np.diff(levels, axis=0) / np.maximum(np.diff(own, axis=0), 1e-150)
        places = passed * np.intp(own.shape[1]) + np.arange(own.shape[1])
        block -= own.take(places)
        block *= slopes.take(places)
        result[part] = block + levels.take(places)
    return result
