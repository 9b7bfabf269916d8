"""Gaussian classes: the one decision function behind every prediction."""

from dataclasses import dataclass

import numpy as np

from .arrays import UNLABELED, Array
from .precisions import Precisions


@dataclass(frozen=True, eq=False)
class GaussianClasses:
    priors: Array
    means: Array
    precisions: Precisions
    offsets: Array | None = None  # added to each class's score

    def constants(self) -> Array:
        """Each class's score at its own mean."""
        n_features = self.means.shape[1] + self.precisions.repeats
        volumes = self.precisions.log_determinants - n_features * np.log(2 * np.pi)
        return np.log(self.priors) + volumes / 2 + (0 if self.offsets is None else self.offsets)

    def distances(self, rows: Array) -> Array:
        with np.errstate(over="ignore", invalid="ignore"):
            distances = self.precisions.squared_distances(rows, self.means)
        # An absurdly distant row must still get probabilities, not NaN.
        return np.fmin(distances, 1e300)

    def log_joint(self, rows: Array) -> Array:
        """log π_c φ(x; μ_c, Θ_c), of shape (n, C)."""
        return self.constants() - self.distances(rows) / 2


def normalized(log_joint: Array) -> tuple[Array, Array]:
    """Log probabilities (n, C), and each row's log density."""
    top = log_joint.max(axis=1, keepdims=True)
    shifted = log_joint - top
    rest = np.log(np.exp(shifted).sum(axis=1, keepdims=True))
    return shifted - rest, (top + rest)[:, 0]


def responsibilities(log_joint: Array, codes: Array) -> tuple[Array, float]:
    """Class weights with the known labels held fixed, and the observed-data log-likelihood."""
    log_probabilities, densities = normalized(log_joint)
    weights = np.exp(log_probabilities)
    known = np.flatnonzero(codes != UNLABELED)
    weights[known] = np.eye(log_joint.shape[1])[codes[known]]
    densities[known] = log_joint[known, codes[known]]
    return weights, float(densities.sum())
