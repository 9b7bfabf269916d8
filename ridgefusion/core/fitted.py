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

    def scores(self, rows: Array) -> Array:
        """The raw class scores, (n, C): ``classes.constants()`` plus the contributions."""
        return self.classes.log_joint(self.coordinates(rows))

    def contributions(self, rows: Array) -> Array:
        """Each feature's part of each class score, (n, C, p); zero for an unused feature."""
        parts = np.zeros((len(rows), len(self.labels), self.n_features))
        scaled = self.space.scaled(rows)
        for code in range(len(self.labels)):
            parts[:, code, self.used] = self._contributions_to(code, scaled)
        return parts

    def gap_contributions(self, rows: Array, first: Array, second: Array) -> Array:
        """How far each used column pushes row i to class ``first[i]`` from ``second[i]``."""
        return self.scaled_gaps(self.space.scaled(rows), first, second)

    def scaled_gaps(self, scaled: Array, first: Array, second: Array) -> Array:
        """``gap_contributions`` of rows that ``space`` has scaled already."""
        gaps = np.zeros_like(scaled)
        for sign, codes in ((1, first), (-1, second)):
            for code in np.unique(codes):
                gaps[codes == code] += sign * self._contributions_to(code, scaled[codes == code])
        return gaps

    def gap_constants(self, rows: Array, first: Array, second: Array) -> Array:
        """What ``gap_contributions`` leave of the gap between the two ``scores``."""
        constants = self.classes.constants()
        return constants[first] - constants[second]

    def _contributions_to(self, code: int, scaled: Array) -> Array:
        """-½ (x - μ)_j [Θ (x - μ)]_j, which is the same in any units."""
        basis, precisions = self.space.basis, self.classes.precisions
        mean, root = self.classes.means[code], precisions.roots[code]
        if basis is None:
            apart = scaled - mean
            return apart * (apart @ root @ root.T) / -2
        apart, tail = scaled - basis @ mean[:-1], precisions.tails[code]
        inside = apart @ basis
        pulled = (inside @ root[:-1] @ root[:-1].T - tail * inside) @ basis.T + tail * apart
        return apart * pulled / -2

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
