"""One split of a table, ready for any scaling that is learnt from its training rows."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack, solve_triangular

from ..arrays import Array
from .columns import AllConstantError, Spreads, column_blocks
from .space import Centred, Filled, Preprocessing, chosen_scales


class PreparedSplit(NamedTuple):
    """``values`` are filled, transformed and clipped. ``spreads`` are those of the ``train``
    rows, in the ``columns`` that vary there. If none does, the split can only guess.
    """

    values: Array
    train: Array
    held: Array
    columns: Array = np.arange(0)
    spreads: Spreads | None = None

    @classmethod
    def within(cls, centred: Centred, codes: Array, train: Array, held: Array) -> "PreparedSplit":
        """Of a table that was transformed and clipped as a whole. It is not copied."""
        spreads = Spreads.of(centred.values, train, codes[train])
        columns = np.flatnonzero(spreads.overall > 1e-20 * centred.spreads.overall)
        if not len(columns):
            return cls(centred.values, train, held)
        return cls(centred.values, train, held, columns, spreads.of_columns(columns))

    def scaled(self, preprocessing: Preprocessing) -> tuple[Array, Array]:
        """The training rows, and the held-out ones."""
        return next(self._blocks(preprocessing, whole=True))

    def coordinates(self, preprocessing: Preprocessing) -> tuple[Array, Array, int]:
        """Both sets of rows as a ``Space`` would give them, and its ``repeats``.

        On a wide table inner products alone give them, at a fraction of the cost of a basis.
        """
        train, held, width = self.train, self.held, preprocessing.width(len(self.columns) or 1)
        if not preprocessing.low_rank or width <= len(train):
            return *self.scaled(preprocessing), 0
        gram, crossed = np.zeros((len(train), len(train))), np.zeros((len(train), len(held)))
        squares = np.zeros(len(held))
        for seen, unseen in self._blocks(preprocessing):
            gram += seen @ seen.T
            crossed += seen @ unseen.T
            squares += np.einsum("ij,ij->i", unseen, unseen)
        factor, pivots, rank, _ = lapack.dpstrf(gram, tol=1e-13 * gram.diagonal().max(), lower=True)
        factor, pivots = np.tril(factor[:, :rank]), pivots - 1
        crossed = crossed[pivots[:rank]]
        inside = solve_triangular(factor[:rank], crossed, lower=True, check_finite=False).T
        outside = squares - np.einsum("ij,ij->i", inside, inside)
        return (
            np.column_stack([factor[np.argsort(pivots)], np.zeros(len(train))]),
            np.column_stack([inside, np.sqrt(np.maximum(outside, 0))]),
            width - rank - 1,
        )

    def _blocks(
        self, preprocessing: Preprocessing, whole: bool = False
    ) -> Iterator[tuple[Array, Array]]:
        """Both sets of rows, scaled, a few columns at a time."""
        rows, n_train = np.concatenate([self.train, self.held]), len(self.train)
        if self.spreads is None:
            yield np.zeros((n_train, 1)), np.zeros((len(self.held), 1))
            return
        kept, scale = chosen_scales(self.spreads, preprocessing)
        columns, centre = self.columns[kept], self.spreads.centre[kept]
        for part in [slice(None)] if whole else column_blocks(len(rows), len(kept)):
            block = _columns_of(self.values, columns[part])[rows]
            block -= centre[part]
            block *= 1 / scale[part]
            yield block[:n_train], block[n_train:]


def _columns_of(values: Array, columns: Array) -> Array:
    """Without a copy, if the rising ``columns`` leave no gap."""
    first, end = columns[0], columns[-1] + 1
    return values[:, first:end] if end - first == len(columns) else values.take(columns, axis=1)


def prepared_splits(
    rows: Array, codes: Array, unseen: Array, preprocessings: Sequence[Preprocessing]
) -> Iterator[tuple[Preprocessing, PreparedSplit]]:
    """Each way, with both sets of rows transformed and clipped as the first set teaches.

    They may differ in ``scaling``, ``n_best`` and ``weighted`` only. Neighbours share work.
    """
    train, held = np.split(np.arange(len(rows) + len(unseen)), [len(rows)])
    try:
        filled = Filled.learn(rows, preprocessings[0])
    except AllConstantError:
        yield from (
            (preprocessing, PreparedSplit(np.vstack([rows, unseen]), train, held))
            for preprocessing in preprocessings
        )
        return
    for transform, alike in groupby(preprocessings, lambda preprocessing: preprocessing.transform):
        space, values, spreads = filled.centred(codes, transform, preprocessings[0])
        with np.errstate(over="ignore"):
            values = np.vstack([values, space.scaled(unseen)])
        split = PreparedSplit(values, train, held, np.arange(values.shape[1]), spreads)
        yield from ((preprocessing, split) for preprocessing in alike)
