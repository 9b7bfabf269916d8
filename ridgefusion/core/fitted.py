"""A fitted model: all that predictions, charts and exports ask of one."""

from dataclasses import dataclass

import numpy as np

from .arrays import Array
from .calibration import Calibration
from .gaussian import GaussianClasses, normalized
from .preprocessing.space import Space


@dataclass(frozen=True, eq=False)
class Fitted:
    """``labels`` (C,) names the ``classes``, which live in ``space``. Rows come in user's units."""

    labels: Array
    space: Space
    classes: GaussianClasses
    calibration: Calibration | None = None  # None keeps the Gaussian probabilities

    @property
    def n_features(self) -> int:
        return len(self.space.fill)

    @property
    def leader(self) -> "Fitted":
        """The one model that ``space`` and ``classes`` belong to."""
        return self

    @property
    def used(self) -> Array:
        """The columns that reach the model."""
        return self.space.used

    @property
    def needed(self) -> Array:
        """The columns that a prediction depends on: those used, and those in a row's level."""
        return self.space.needed

    @property
    def means(self) -> Array:
        return self.space.original_means(self.classes.means)

    def coordinates(self, rows: Array) -> Array:
        with np.errstate(over="ignore", invalid="ignore"):
            return self.space.transform(rows)

    def clipped(self, rows: Array) -> Array:
        """Which cells of the used columns lie beyond the bounds, (n, used)."""
        with np.errstate(over="ignore"):
            return self.space.clipped(rows)

    def log_proba(self, rows: Array) -> Array:
        scores, nearest = self.scores_and_nearest(rows)
        if self.calibration is None:
            return normalized(scores)[0]
        return self.calibration.log_proba(scores, nearest)

    def scores_and_nearest(self, rows: Array) -> tuple[Array, Array]:
        """The leader's raw scores, and each row's squared distance from the nearest class."""
        return self.scores_at(self.coordinates(rows))

    def scores_at(self, coordinates: Array) -> tuple[Array, Array]:
        distances = self.classes.distances(coordinates)
        return self.classes.constants() - distances / 2, distances.min(axis=1)

    def contributions(self, rows: Array) -> Array:
        """Each feature's part of each class score, (n, C, p); zero for an unused feature."""
        parts = np.zeros((len(rows), len(self.labels), self.n_features))
        scaled = self.space.scaled(rows)
        coordinates = self.space.project(scaled)
        for code in range(len(self.labels)):
            codes = np.full(len(rows), code)
            parts[:, code, self.used] = self._contributions_to(codes, scaled, coordinates)
        return parts

    def gap_contributions(self, rows: Array, first: Array, second: Array) -> Array:
        """How far each used column pushes row i to class ``first[i]`` from ``second[i]``."""
        scaled = self.space.scaled(rows)
        return self.scaled_gaps(scaled, self.space.project(scaled), first, second)

    def scaled_gaps(self, scaled: Array, coordinates: Array, first: Array, second: Array) -> Array:
        """``gap_contributions`` of rows that ``space`` has scaled and projected already."""
        gaps = self._contributions_to(first, scaled, coordinates)
        gaps -= self._contributions_to(second, scaled, coordinates)
        return gaps

    def gap_constants(self, rows: Array, first: Array, second: Array) -> Array:
        """What ``gap_contributions`` leave of the gap between the two classes' scores."""
        constants = self.classes.constants()
        return constants[first] - constants[second]

    def _contributions_to(self, codes: Array, scaled: Array, coordinates: Array) -> Array:
        """-½ (x - μ)_j [Θ (x - μ)]_j for each row's given class. It is the same in any units."""
        basis, means, precisions = self.space.basis, self.classes.means, self.classes.precisions
        inner = np.s_[:] if basis is None else np.s_[:-1]
        inside = (coordinates - means[codes])[:, inner]
        pulled = np.empty_like(inside)
        for code in np.unique(codes):
            root = precisions.roots[code, inner]
            pulled[codes == code] = inside[codes == code] @ root @ root.T
        if basis is None:
            return inside * pulled / -2
        apart, tails = scaled - (means[:, inner] @ basis.T)[codes], precisions.tails[codes, None]
        return apart * ((pulled - tails * inside) @ basis.T + tails * apart) / -2

    def squared_distances(self, rows: Array) -> Array:
        return self.classes.precisions.squared_distances(self.coordinates(rows), self.classes.means)

    def covariance_eigenvalues(self) -> Array:
        return self.classes.precisions.covariance_eigenvalues()

    def original_precisions(self, columns: Array) -> Array:
        """A block of the precision matrices in the user's units, for sorted columns."""
        return self.space.original_precisions(self.classes.precisions.matrices, columns)

    def scaled_precisions(self, columns: Array) -> tuple[Array, Array]:
        """A block in the model's units, for sorted columns of ``space``; and their scales."""
        positions = np.searchsorted(self.space.used, columns)
        block = self.space.scaled_block(self.classes.precisions.matrices, positions)
        return block, self.space.units[positions]

    def telling_columns(self, most: int) -> Array:
        """The columns whose rows of the precision matrices differ most between classes."""
        basis, matrices = self.space.basis, self.classes.precisions.matrices
        if len(self.space.used) <= most:
            return self.space.used
        if basis is not None:
            matrices = matrices[:, :-1, :-1] - matrices[:, -1:, -1:] * np.eye(basis.shape[1])
        gaps = matrices - matrices.mean(axis=0)
        if np.abs(gaps).max() < 1e-12 * np.abs(matrices).max():  # fully fused: take the strongest
            gaps = matrices
        squares = (gaps @ gaps).sum(axis=0)
        sizes = np.diag(squares) if basis is None else ((basis @ squares) * basis).sum(axis=1)
        return np.sort(self.space.used[np.argsort(-sizes, kind="stable")[:most]])
