"""Held-out distances at no fusion and at full fusion, for many shrinkage values at once."""

from collections.abc import Iterator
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
    column = np.array(shrinkages)[:, None]
    sizes = np.full(len(counts), counts.mean()) if even else counts

    def spreads() -> Iterator[Array]:
        for weight, mean, count in zip(weights.T, means, counts, strict=True):
            yield weighted_spread(rows, weight / count, mean)

    def shrunk(values: Array, size: float) -> tuple[Array, Array]:
        """The precision's eigenvalues, the last for every other direction; its log determinant."""
        others = n_features - len(values)
        sample = np.append(values, 0.0 if others else values[-1])
        # A class without any spread takes the scale that every preprocessing gives.
        mean = float(values.sum()) / n_features if values.sum() > 1e-20 else 1.0
        variances = np.array(method.shrunk_eigenvalues(sample, mean, size, column))
        variances[variances.min(axis=1) <= 1e-14 * variances.max(axis=1)] = np.nan
        logs = np.log(variances)
        return 1 / variances, -logs[:, :-1].sum(axis=1) - others * logs[:, -1]

    distances = np.empty((len(shrinkages), len(counts), len(held)))
    log_determinants = np.empty((len(shrinkages), len(counts)))
    if fused:
        shares = sizes / sizes.sum()
        pooled = sum(share * (each.T @ each) for share, each in zip(shares, spreads(), strict=True))
        values, vectors = np.linalg.eigh(pooled)
        inverses, volumes = shrunk(np.maximum(values, 0), counts.mean())
        turned, log_determinants[:] = held @ vectors, volumes[:, None]
        for code, mean in enumerate(means @ vectors):
            distances[:, code] = inverses[:, :-1] @ ((turned - mean) ** 2).T
        return distances, log_determinants
    for code, spread in enumerate(spreads()):
        values, vectors = _spectrum(spread)
        inverses, log_determinants[:, code] = shrunk(values, sizes[code])
        apart = held - means[code]
        squares = (apart @ vectors) ** 2
        rest = np.maximum(np.einsum("ij,ij->i", apart, apart) - squares.sum(axis=1), 0)
        distances[:, code] = inverses @ np.column_stack([squares, rest]).T
    return distances, log_determinants


def _spectrum(spread: Array) -> tuple[Array, Array]:
    """Of RᵀR, leaving out its null space if R has few rows."""
    if len(spread) >= spread.shape[1]:
        values, vectors = np.linalg.eigh(spread.T @ spread)
        return np.maximum(values, 0), vectors
    values, vectors = np.linalg.eigh(spread @ spread.T)
    kept = values > max(1e-12 * values[-1], 1e-30)
    return values[kept], spread.T @ (vectors[:, kept] / np.sqrt(values[kept]))
