"""The paper's five two-class data-generating models."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag, toeplitz

from ..core.arrays import Array


@dataclass(frozen=True, eq=False)
class Population:
    """Gaussian classes with ``means`` (C, p) and ``covariances`` (C, p, p)."""

    means: Array
    covariances: Array

    def draw(self, rng: np.random.Generator, per_class: int) -> tuple[Array, Array]:
        """Rows and their class codes, class by class."""
        n_classes, n_features = self.means.shape
        noise = rng.standard_normal((n_classes, per_class, n_features))
        rows = self.means[:, None] + noise @ np.linalg.cholesky(self.covariances).mT
        return rows.reshape(-1, n_features), np.repeat(np.arange(n_classes), per_class)


def _two_classes(shift: float, first: Array, second: Array) -> Population:
    means = np.zeros((2, len(first)))
    means[0] = shift
    return Population(means, np.array([first, second]))


def _random_axes(rng: np.random.Generator, p: int) -> Array:
    return np.linalg.svd(rng.standard_normal((100, p)))[2]


def _spiked(axes: Array, height: float) -> Array:
    p = len(axes)
    j = np.arange(1, p + 1)
    values = (p - j + 1) / p * np.select([j <= 6, j <= 11], [height, height / 10], 1)
    return (axes.T * values) @ axes


def _banded(p: int, rho: float) -> Array:
    return np.eye(p) + rho * (np.eye(p, k=1) + np.eye(p, k=-1))


def _dense1(rng: np.random.Generator, p: int, rho: float) -> Population:
    axes = _random_axes(rng, p)
    return _two_classes(5 * np.log(p) / p, _spiked(axes, 100), _spiked(axes, 500))


def _dense2(rng: np.random.Generator, p: int, rho: float) -> Population:
    return _two_classes(1 / p, _banded(p, 0.5), _spiked(_random_axes(rng, p), 500))


def _identity(rng: np.random.Generator, p: int, rho: float) -> Population:
    return _two_classes(10 * np.log(p) / p, np.eye(p), np.eye(p))


def _block_autoregressive(rng: np.random.Generator, p: int, rho: float) -> Population:
    shared, first, second = (toeplitz(each ** np.arange(p // 2)) for each in (0.95, 0.8, rho))
    return _two_classes(20 * np.log(p) / p, block_diag(shared, first), block_diag(shared, second))


def _tridiagonal(rng: np.random.Generator, p: int, rho: float) -> Population:
    return _two_classes(10 * np.log(p) / p, _banded(p, 0.4), _banded(p, rho))


MODELS: dict[str, Callable[[np.random.Generator, int, float], Population]] = {
    "dense1": _dense1,
    "dense2": _dense2,
    "identity": _identity,
    "block-ar": _block_autoregressive,
    "tridiagonal": _tridiagonal,
}
