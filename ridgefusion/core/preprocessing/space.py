"""The coordinates that a model works in, learnt from its training rows alone."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from ..arrays import Array
from ..precisions import expand
from .columns import (
    Ordered,
    Spreads,
    bounds_around,
    clip,
    informative_columns,
    usual_range,
)
from .normalizer import Normalizer
from .ranks import Ranks
from .scalings import SCALINGS, UNCHANGED, Transform


@dataclass(frozen=True)
class Preprocessing:
    """How rows are prepared for a method. The defaults are the paper's."""

    scaling: str | None = "standard"  # one of SCALINGS; None keeps the user's units
    low_rank: bool = True
    max_features: int | None = None  # keeps the most variable
    n_best: int | None = None  # of those, keeps the ones that tell the classes apart best
    guarded: bool = False  # against wild values, and spreads that are tiny by chance
    even: bool = False  # the method weighs the classes alike, whatever their sizes
    normalize: str | None = None  # one of NORMALIZATIONS
    fills_low: bool = False  # a blank is a value below the detection limit
    weighted: bool = False  # each feature counts by how far it tells the classes apart

    @property
    def transform(self) -> Transform:
        return UNCHANGED if self.scaling is None else SCALINGS[self.scaling].transform

    def width(self, n_features: int) -> int:
        """How many of these features it keeps, at most."""
        return min(each for each in (n_features, self.max_features, self.n_best) if each)


@dataclass(frozen=True, eq=False)
class Space:
    """Fills gaps, keeps the ``used`` columns, centres, scales and, if wide, projects.

    A ``normalizer`` comes first of all. Gaps take the medians in ``fill``, or ``low`` if given.
    Before centring, x becomes asinh(x / ``cofactors``), and ``bounds`` (2, used) clip that.
    ``shares`` divide a row by its total before that, and ``ranks`` take the place of both.

    With a ``basis`` B (p, r), a row has r + 1 coordinates: its projection on B, then its
    distance from the span of B. That distance is zero for every training row.
    """

    fill: Array  # for every column, used or not
    used: Array
    centre: Array
    scale: Array
    basis: Array | None = None
    cofactors: Array | None = None
    bounds: Array | None = None
    scaling: str = "standard"  # its name in SCALINGS
    normalizer: Normalizer | None = None
    low: Array | None = None
    shares: Normalizer | None = None
    ranks: Ranks | None = None
    weighted: bool = False  # the scales hold the features' weights

    @property
    def needed(self) -> Array:
        """The columns that a prediction depends on."""
        divided = [each.divided for each in (self.normalizer, self.shares) if each is not None]
        return np.unique(np.concatenate([self.used, *divided]))

    @property
    def repeats(self) -> int:
        return 0 if self.basis is None else self.basis.shape[0] - self.basis.shape[1] - 1

    def filled(self, rows: Array) -> Array:
        """Normalized, and without gaps."""
        if self.normalizer is not None:
            rows = self.normalizer.apply(rows)
        finite, fill = np.isfinite(rows), self.fill if self.low is None else self.low
        return rows if finite.all() else np.where(finite, rows, fill)

    def scaled(self, rows: Array) -> Array:
        scaled = self._unclipped(rows)
        if self.bounds is not None:
            clip(scaled, *self.bounds)
        scaled -= self.centre
        scaled /= self.scale
        return scaled

    def clipped(self, rows: Array) -> Array:
        """Which cells of the used columns lie beyond the bounds, (n, used)."""
        if self.bounds is None:
            return np.zeros((len(rows), len(self.used)), dtype=bool)
        values = self._unclipped(rows)
        return (values < self.bounds[0]) | (values > self.bounds[1])

    def _unclipped(self, rows: Array) -> Array:
        rows, used = self.filled(rows), self.used
        values = rows.take(used, axis=1) if self.shares is None else self.shares.apply(rows, used)
        if self.ranks is not None:
            return self.ranks.apply(values)
        return values if self.cofactors is None else np.arcsinh(values / self.cofactors)

    @property
    def units(self) -> Array:
        """One scaled unit in the user's units; under logarithms or ranks, at the centre."""
        if self.ranks is not None:
            return self.scale * self.ranks.slopes(self.centre)
        if self.cofactors is None:
            return self.scale
        return self.scale * self.cofactors * np.cosh(self.centre)

    def narrowed(self, positions: Array) -> "Space":
        """With only these of the used columns."""
        used, centre, scale = (each[positions] for each in (self.used, self.centre, self.scale))
        cofactors = None if self.cofactors is None else self.cofactors[positions]
        bounds = None if self.bounds is None else self.bounds[:, positions]
        ranks = None if self.ranks is None else self.ranks.of(positions)
        return replace(
            self,
            used=used,
            centre=centre,
            scale=scale,
            cofactors=cofactors,
            bounds=bounds,
            ranks=ranks,
        )

    def project(self, scaled: Array) -> Array:
        if self.basis is None:
            return scaled
        inside = scaled @ self.basis
        outside = np.linalg.norm(scaled - inside @ self.basis.T, axis=1)
        return np.column_stack([inside, outside])

    def transform(self, rows: Array) -> Array:
        return self.project(self.scaled(rows))

    def original_means(self, means: Array) -> Array:
        """Class means in the user's units; a column that the model leaves out gets its centre."""
        scaled = means if self.basis is None else means[:, :-1] @ self.basis.T
        original = np.tile(self.fill, (len(means), 1))
        values = scaled * self.scale + self.centre
        if self.ranks is not None:
            values = self.ranks.undo(values)
        original[:, self.used] = (
            values if self.cofactors is None else np.sinh(values) * self.cofactors
        )
        return original

    def scaled_block(self, matrices: Array, positions: Array) -> Array:
        """Rows and columns ``positions`` (counted among the used columns) of the full matrices."""
        if self.basis is None:
            return matrices[:, positions[:, None], positions]
        return expand(matrices, self.basis[positions])

    def original_precisions(self, matrices: Array, columns: Array) -> Array:
        """A block of the precisions in the user's units.

        A column that the model leaves out is an independent unit-variance feature with the same
        mean in every class, so that it cannot move a probability.
        """
        known = np.flatnonzero(np.isin(columns, self.used))
        positions = np.searchsorted(self.used, columns[known])
        block = self.scaled_block(matrices, positions)
        block /= np.outer(self.units[positions], self.units[positions])
        if len(known) == len(columns):
            return block
        padded = np.tile(np.eye(len(columns)), (len(matrices), 1, 1))
        padded[:, known[:, None], known] = block
        return padded


def learn_space(rows: Array, codes: Array, preprocessing: Preprocessing) -> tuple[Space, Array]:
    """The space of these training rows, and the rows in it."""
    centred = Filled.learn(rows, preprocessing).centred(
        codes, preprocessing.transform, preprocessing
    )
    return with_basis(*centred.scaled(preprocessing), preprocessing.low_rank)


def with_basis(space: Space, scaled: Array, low_rank: bool) -> tuple[Space, Array]:
    """If the training rows are wide, the space of their span, and the rows in it."""
    if not low_rank or len(space.used) <= len(scaled):
        return space, scaled
    basis, inside = _span(scaled)
    return replace(space, basis=basis), np.column_stack([inside, np.zeros(len(scaled))])


def _span(rows: Array) -> tuple[Array, Array]:
    """An orthonormal basis, and the rows in it. Centred rows have one dimension less than rows."""
    if rows.shape[1] > 10 * len(rows):  # inner products are quicker, unless rows nearly repeat
        values, vectors = np.linalg.eigh(rows @ rows.T)
        if values[1] > 1e-5 * values[-1]:
            lengths, vectors = np.sqrt(values[1:]), vectors[:, 1:]
            return rows.T @ (vectors / lengths), vectors * lengths
    basis = _orthonormal(rows[:-1].T)
    return basis, rows @ basis


def _orthonormal(columns: Array) -> Array:
    """The Q of ``np.linalg.qr``, by routines that are several times faster on a tall matrix."""
    reflectors, blocks, _ = lapack.dgeqrt(min(32, columns.shape[1]), columns)
    start = np.eye(len(columns), columns.shape[1], order="F")
    return lapack.dgemqrt(reflectors, blocks, start, overwrite_c=True)[0]


class Filled(NamedTuple):
    """Rows without gaps; and the sorted values of the columns that their ``space`` uses."""

    space: Space
    rows: Array
    ordered: Ordered

    @classmethod
    def learn(cls, rows: Array, preprocessing: Preprocessing) -> "Filled":
        normalize = preprocessing.normalize
        normalizer = Normalizer.learn(normalize, rows) if normalize else None
        if normalizer is not None:
            rows = normalizer.apply(rows)
        ordered = Ordered.of(rows)
        fill, finite = ordered.medians(), np.isfinite(rows)
        low = ordered.below_lowest() if preprocessing.fills_low else None
        if not finite.all():
            rows = np.where(finite, rows, fill if low is None else low)
            if low is not None:  # these count as measured, or they would be clipped as wild values
                ordered = Ordered.of(rows)
        used = informative_columns(rows, preprocessing.max_features)
        if len(used) < rows.shape[1]:
            ordered = Ordered(*(each[used] for each in ordered))
        ones = np.ones(len(used))
        return cls(Space(fill, used, 0 * ones, ones, normalizer=normalizer, low=low), rows, ordered)

    def centred(
        self, codes: Array, transform: Transform, preprocessing: Preprocessing
    ) -> "Centred":
        space, rows, ordered = self
        shares = cofactors = bounds = ranks = None
        if transform.shares:
            shares = Normalizer.learn(preprocessing.normalize or "total", rows)
        values = rows.take(space.used, axis=1) if shares is None else shares.apply(rows, space.used)
        if transform.shares:
            ordered = Ordered.of(values)
        if transform.curve:
            ranks = transform.curve(ordered)
            values = ranks.apply(values)
        else:
            cofactors = transform.cofactors(ordered) if transform.cofactors else None
            ends = usual_range(ordered, values, codes) if preprocessing.guarded else None
            if cofactors is not None:
                values = np.arcsinh(values / cofactors)
            if ends is not None:
                bounds = bounds_around(ends if cofactors is None else np.arcsinh(ends / cofactors))
                clip(values, *bounds)
        centre = values.mean(axis=0)
        values -= centre
        space = replace(
            space, centre=centre, cofactors=cofactors, bounds=bounds, shares=shares, ranks=ranks
        )
        return Centred(space, values, Spreads.of(values, np.arange(len(values)), codes))


class Centred(NamedTuple):
    """Rows that are filled, transformed, clipped and centred, but not yet scaled."""

    space: Space
    values: Array
    spreads: Spreads

    def scaled(self, preprocessing: Preprocessing) -> tuple[Space, Array]:
        space, values, _ = self
        kept, scale = chosen_scales(self.spreads, preprocessing)
        if len(kept) < len(space.used):
            space, values = space.narrowed(kept), values.take(kept, axis=1)
        scaling = preprocessing.scaling or "none"
        space = replace(space, scale=scale, scaling=scaling, weighted=preprocessing.weighted)
        return space, values / scale


def chosen_scales(spreads: Spreads, preprocessing: Preprocessing) -> tuple[Array, Array]:
    """The positions of the columns that it keeps, and what each is divided by."""
    scaling, kept = preprocessing.scaling, np.arange(len(spreads.overall))
    if preprocessing.n_best is not None and preprocessing.n_best < len(kept):
        kept = np.sort(spreads.ranking[: preprocessing.n_best])
    if scaling is None:
        return kept, np.ones(len(kept))
    deviations = (spreads.guarded_deviations if preprocessing.guarded else spreads.deviations)[kept]
    scale = SCALINGS[scaling].divisors(deviations)
    if preprocessing.weighted:
        scale = scale / spreads.weights()[kept]
    return kept, scale * np.sqrt(np.mean((deviations / scale) ** 2))  # to a mean variance of 1
