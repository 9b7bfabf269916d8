"""The coordinates that a model works in, learnt from its training rows alone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from .arrays import Array
from .columns import Ordered, Spreads, bounds_around, informative_columns, log_knees, usual_range
from .normalizer import Normalizer
from .precisions import expand

SCALINGS = {
    "standard": "each feature in its own standard deviations",
    "log": "logarithms, each feature in its own standard deviations",
    "none": "one common scale for all features",
}


@dataclass(frozen=True)
class Preparation:
    """How rows are prepared for a method. The defaults are the paper's."""

    scaling: str | None = "standard"  # one of SCALINGS; None keeps the user's units
    low_rank: bool = True
    max_features: int | None = None  # keeps the most variable
    n_best: int | None = None  # of those, keeps the ones that tell the classes apart best
    guarded: bool = False  # against wild values, and spreads that are tiny by chance
    even: bool = False  # the method weighs the classes alike, whatever their sizes
    normalize: str | None = None  # one of NORMALIZATIONS
    fills_low: bool = False  # a blank is a value below the detection limit

    def width(self, n_features: int) -> int:
        """How many of these features it keeps, at most."""
        return min(each for each in (n_features, self.max_features, self.n_best) if each)


@dataclass(frozen=True, eq=False)
class Space:
    """Fills gaps, keeps the ``used`` columns, centres, scales and, if wide, projects.

    A ``normalizer`` comes first of all. Gaps take the medians in ``fill``, or ``low`` if given.
    Before centring, ``knees`` turn x into asinh(x / knee), and ``bounds`` (2, used) clip that.

    With a ``basis`` B (p, r), a row has r + 1 coordinates: its projection on B, then its
    distance from the span of B. That distance is zero for every training row.
    """

    fill: Array  # for every column, used or not
    used: Array
    centre: Array
    scale: Array
    basis: Array | None = None
    knees: Array | None = None
    bounds: Array | None = None
    standardized: bool = True  # each column has a scale of its own
    normalizer: Normalizer | None = None
    low: Array | None = None

    @property
    def needed(self) -> Array:
        """The columns that a prediction depends on."""
        if self.normalizer is None:
            return self.used
        return np.union1d(self.used, self.normalizer.divided)

    @property
    def repeats(self) -> int:
        return 0 if self.basis is None else self.basis.shape[0] - self.basis.shape[1] - 1

    @property
    def scaling(self) -> str:
        """Its name in ``SCALINGS``."""
        if self.knees is not None:
            return "log"
        return "standard" if self.standardized else "none"

    def filled(self, rows: Array) -> Array:
        """Normalized, and without gaps."""
        if self.normalizer is not None:
            rows = self.normalizer.apply(rows)
        finite, fill = np.isfinite(rows), self.fill if self.low is None else self.low
        return rows if finite.all() else np.where(finite, rows, fill)

    def scaled(self, rows: Array) -> Array:
        scaled = self._unclipped(rows)
        if self.bounds is not None:
            np.clip(scaled, self.bounds[0], self.bounds[1], out=scaled)
        scaled -= self.centre
        scaled /= self.scale
        return scaled

    def clipped(self, rows: Array) -> Array:
        """Which cells of the used columns lie beyond the bounds, (n, used)."""
        values = self._unclipped(rows)
        low, high = (-np.inf, np.inf) if self.bounds is None else self.bounds
        return (values < low) | (values > high)

    def _unclipped(self, rows: Array) -> Array:
        values = self.filled(rows).take(self.used, axis=1)
        return values if self.knees is None else np.arcsinh(values / self.knees)

    @property
    def units(self) -> Array:
        """One scaled unit in the user's units; under logarithms, at the centre."""
        if self.knees is None:
            return self.scale
        return self.scale * self.knees * np.cosh(self.centre)

    def narrowed(self, positions: Array) -> "Space":
        """With only these of the used columns."""
        used, centre, scale = (each[positions] for each in (self.used, self.centre, self.scale))
        knees = None if self.knees is None else self.knees[positions]
        bounds = None if self.bounds is None else self.bounds[:, positions]
        return replace(self, used=used, centre=centre, scale=scale, knees=knees, bounds=bounds)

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
        original[:, self.used] = values if self.knees is None else np.sinh(values) * self.knees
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


def learn_space(rows: Array, codes: Array, preparation: Preparation) -> tuple[Space, Array]:
    """The space of these training rows, and the rows in it."""
    ((space, scaled),) = learn_scalings(rows, codes, [preparation])
    if not preparation.low_rank or len(space.used) <= len(rows):
        return space, scaled
    # Centred rows sum to zero, so all but one of them already span the rest.
    basis = np.linalg.qr(scaled[:-1].T)[0]
    return replace(space, basis=basis), np.column_stack([scaled @ basis, np.zeros(len(rows))])


def learn_scalings(
    rows: Array, codes: Array, preparations: Sequence[Preparation]
) -> Iterator[tuple[Space, Array]]:
    """Each one's space, without a basis, and the scaled rows.

    They may differ in ``scaling`` and ``n_best`` only, and share the rest of the work.
    """
    guarded, normalize = preparations[0].guarded, preparations[0].normalize
    normalizer = Normalizer.learn(normalize, rows) if normalize else None
    if normalizer is not None:
        rows = normalizer.apply(rows)
    ordered = Ordered.of(rows)
    fill, finite = ordered.medians(), np.isfinite(rows)
    low = ordered.below_lowest() if preparations[0].fills_low else None
    if not finite.all():
        rows = np.where(finite, rows, fill if low is None else low)
        if low is not None:  # these count as measured, or they would be clipped as wild values
            ordered = Ordered.of(rows)
    used = informative_columns(rows, preparations[0].max_features)
    if len(used) < rows.shape[1]:
        rows, ordered = rows.take(used, axis=1), Ordered(*(each[used] for each in ordered))
    knees = log_knees(ordered) if any(each.scaling == "log" for each in preparations) else None
    ends = usual_range(ordered, rows, codes) if guarded else None
    del ordered, finite

    @lru_cache(maxsize=1)
    def centred(log: bool) -> tuple[Space, Array, Spreads]:
        def bent(values: Array) -> Array:
            return np.arcsinh(values / knees) if log else values.copy()

        values, bounds = bent(rows), None if ends is None else bounds_around(bent(ends))
        if bounds is not None:
            np.clip(values, bounds[0], bounds[1], out=values)
        centre = values.mean(axis=0)
        values -= centre
        space = Space(fill, used, centre, np.ones(len(used)), None, knees if log else None, bounds)
        return replace(space, normalizer=normalizer, low=low), values, Spreads.of(values, codes)

    @lru_cache(maxsize=1)
    def ranking(log: bool) -> Array:
        return centred(log)[2].ranking()

    for preparation in preparations:
        scaling = preparation.scaling
        space, values, spreads = centred(scaling == "log")
        if scaling is not None:
            scale = spreads.guarded_deviations() if guarded else spreads.deviations()
            space = replace(space, scale=scale)
        if preparation.n_best is not None and preparation.n_best < len(used):
            best = np.sort(ranking(scaling == "log")[: preparation.n_best])
            space, values = space.narrowed(best), values.take(best, axis=1)
        if scaling == "none":
            common = np.sqrt(np.mean(space.scale**2))
            space = replace(space, scale=np.full(len(space.used), common))
        yield replace(space, standardized=scaling in ("standard", "log")), values / space.scale
