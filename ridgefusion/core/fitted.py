"""A fitted model: all that predictions, charts and exports ask of one."""

from dataclasses import dataclass

import numpy as np

from .arrays import Array
from .gaussian import GaussianClasses, normalized
from .space import Space


@dataclass(frozen=True, eq=False)
class Fitted:
    """``labels`` (C,) names the ``classes``, which live in ``space``. Rows come in user's units."""

    labels: Array
    space: Space
    classes: GaussianClasses

    @property
    def n_features(self) -> int:
        return len(self.space.fill)

    @property
    def used(self) -> Array:
        """The columns that reach the model."""
        return self.space.used

    @property
    def means(self) -> Array:
        return self.space.original_means(self.classes.means)

    def coordinates(self, rows: Array) -> Array:
        with np.errstate(over="ignore", invalid="ignore"):
            return self.space.transform(rows)

    def log_proba(self, rows: Array) -> Array:
        return normalized(self.classes.log_joint(self.coordinates(rows)))[0]

    def squared_distances(self, rows: Array) -> Array:
        return self.classes.precisions.squared_distances(self.coordinates(rows), self.classes.means)

    def covariance_eigenvalues(self) -> Array:
        return self.classes.precisions.covariance_eigenvalues()

    def original_precisions(self, columns: Array) -> Array:
        """A block of the precision matrices in the user's units, for sorted columns."""
        return self.space.original_precisions(self.classes.precisions.matrices, columns)

    def scaled_precisions(self, columns: Array) -> tuple[Array, Array]:
        """A block in the model's units, for sorted columns that it uses; and their scales."""
        positions = np.searchsorted(self.used, columns)
        block = self.space.scaled_block(self.classes.precisions.matrices, positions)
        return block, self.space.scale[positions]

    def telling_columns(self, most: int) -> Array:
        """The columns whose rows of the precision matrices differ most between classes."""
        basis, matrices = self.space.basis, self.classes.precisions.matrices
        if len(self.used) <= most:
            return self.used
        if basis is not None:
            matrices = matrices[:, :-1, :-1] - matrices[:, -1:, -1:] * np.eye(basis.shape[1])
        gaps = matrices - matrices.mean(axis=0)
        if np.abs(gaps).max() < 1e-12 * np.abs(matrices).max():  # fully fused: take the strongest
            gaps = matrices
        squares = (gaps @ gaps).sum(axis=0)
        sizes = np.diag(squares) if basis is None else ((basis @ squares) * basis).sum(axis=1)
        return np.sort(self.used[np.argsort(-sizes, kind="stable")[:most]])
