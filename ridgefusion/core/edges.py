"""Held-out distances at no fusion and at full fusion, for many shrinkage values at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .arrays import Array
from .method import Method
from .moments import Moments, weighted_moments, weighted_spread


class Training(NamedTuple):
    """Rows in a model's space, and each one's weight in each class."""

    rows: Array
    weights: Array
    repeats: int
    even: bool

    @property
    def counts(self) -> Array:
        return self.weights.sum(axis=0)

    def moments(self) -> Moments:
        moments = weighted_moments(self.rows, self.weights, self.repeats)
        return moments.evened() if self.even else moments


def along_edge(
    method: Method, training: Training, held: Array, shrinkages: list[float], fused: bool
) -> tuple[Array, Array]:
    """Squared distances (L, C, m) and log determinants (L, C); NaN where no estimate exists."""
    rows, weights, repeats, even = training
    counts, n_features = training.counts, rows.shape[1] + repeats
    means = weights.T @ rows / counts[:, None]
    mean_size = np.full(1, counts.sum() / len(counts))
    sizes = mean_size.repeat(len(counts)) if even else counts
    distances = np.empty((len(shrinkages), len(counts), len(held)))
    if fused:
        shares = zip(weights.T * (sizes / counts / sizes.sum())[:, None], means, strict=True)
        spreads = (weighted_spread(rows, *each) for each in shares)
        values, vectors = np.linalg.eigh(sum(each.T @ each for each in spreads))
        inverses, volumes = _shrunk(method, [values], mean_size, n_features, shrinkages)
        turned = held @ vectors
        for code, mean in enumerate(means @ vectors):
            distances[:, code] = inverses[0, :, :-1] @ ((turned - mean) ** 2).T
        return distances, volumes.T.repeat(len(counts), axis=1)
    shares = zip(weights.T / counts[:, None], means, strict=True)
    spectra, bases = zip(*(_spectrum(weighted_spread(rows, *each)) for each in shares), strict=True)
    inverses, volumes = _shrunk(method, spectra, sizes, n_features, shrinkages)
    for code, (inverse, mean, vectors) in enumerate(zip(inverses, means, bases, strict=True)):
        apart = held - mean
        squares = (apart @ vectors) ** 2
        rest = np.maximum(np.vecdot(apart, apart) - squares.sum(axis=1), 0)
        distances[:, code] = inverse[:, : vectors.shape[1]] @ squares.T + inverse[:, -1:] * rest
    return distances, volumes.T


def _shrunk(
    method: Method, spectra: Sequence[Array], sizes: Array, n_features: int, shrinkages: list[float]
) -> tuple[Array, Array]:
    """Each spectrum's precision at each shrinkage: its eigenvalues, the last of which stands for
    every other direction, and its log determinant.
    """
    sample = np.zeros((len(spectra), 1, max(map(len, spectra)) + 1))
    for padded, values in zip(sample[:, 0], spectra, strict=True):
        padded[: len(values)] = np.maximum(values, 0)
        padded[-1] = padded[-2] if len(values) == n_features else 0
    totals = sample[..., :-1].sum(axis=2, keepdims=True)
    # A class without any spread takes the scale that every preprocessing gives.
    means = np.where(totals > 1e-20, totals / n_features, 1.0)
    column = np.array(shrinkages)[:, None]
    variances = np.array(method.shrunk_eigenvalues(sample, means, sizes[:, None, None], column))
    variances[variances.min(axis=2) <= 1e-14 * variances.max(axis=2)] = np.nan
    logs, others = np.log(variances), n_features - sample.shape[2] + 1
    return 1 / variances, -logs[..., :-1].sum(axis=2) - others * logs[..., -1]


def _spectrum(spread: Array) -> tuple[Array, Array]:
    """Of RᵀR, leaving out its null space if R has few rows."""
    if len(spread) >= spread.shape[1]:
        return np.linalg.eigh(spread.T @ spread)
    values, vectors = np.linalg.eigh(spread @ spread.T)
    kept = values > max(1e-12 * values[-1], 1e-30)
    return values[kept], spread.T @ (vectors[:, kept] / np.sqrt(values[kept]))
