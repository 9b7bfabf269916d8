"""Class sizes, means and covariances: all that a method needs to know of the rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .arrays import Array


@dataclass(frozen=True, eq=False)
class Moments:
    """``counts`` (C,), ``means`` (C, k) and ``covariances`` (C, k, k), divided by the counts.

    With more features than rows, the last of the k coordinates stands for every direction in
    which the rows do not vary, and ``repeats`` says how many more such directions there are.
    """

    counts: Array
    means: Array
    covariances: Array
    repeats: int = 0
    factors: Sequence[Array] = ()  # each R with covariance RᵀR, if all have few rows

    @property
    def n_features(self) -> int:
        return int(self.covariances.shape[-1]) + self.repeats

    def evened(self) -> "Moments":
        """As if the classes had one size."""
        return replace(self, counts=np.full(len(self.counts), self.counts.mean()))

    @cached_property
    def pooled(self) -> Array:
        return np.tensordot(self.counts / self.counts.sum(), self.covariances, 1)

    @cached_property
    def pooled_spectrum(self) -> tuple[Array, Array]:
        values, vectors = np.linalg.eigh(self.pooled)
        return np.maximum(values, 0), vectors

    @cached_property
    def class_spectra(self) -> tuple[Array, Array]:
        if not self.factors:
            values, vectors = np.linalg.eigh(self.covariances)
            return np.maximum(values, 0), vectors
        values, vectors = np.zeros(self.means.shape), np.empty(self.covariances.shape)
        for code, factor in enumerate(self.factors):
            _, lengths, turn = np.linalg.svd(factor)
            values[code, -len(lengths) :], vectors[code] = lengths[::-1] ** 2, turn[::-1].T
        return values, vectors

    @cached_property
    def total_variances(self) -> Array:
        """Each coordinate's variance over all classes together."""
        shares = self.counts / self.counts.sum()
        return np.diag(self.pooled) + shares @ (self.means - shares @ self.means) ** 2

    @cached_property
    def typical_variance(self) -> float:
        """The mean within-class variance, or the nearest positive stand-in for it."""
        within, total = float(np.trace(self.pooled)), float(self.total_variances.sum())
        return (within if within > 1e-20 * total else total) / self.n_features or 1.0


def class_moments(rows: Array, codes: Array, n_classes: int, repeats: int = 0) -> Moments:
    """Moments of the labelled rows."""
    width = rows.shape[1]
    counts, means = np.zeros(n_classes), np.zeros((n_classes, width))
    covariances = np.zeros((n_classes, width, width))
    for code in range(n_classes):
        members = rows[codes == code]
        counts[code], means[code] = len(members), members.mean(axis=0)
        members -= means[code]
        covariances[code] = members.T @ members / len(members)
    return Moments(counts, means, covariances, repeats)


def weighted_moments(rows: Array, weights: Array, repeats: int = 0) -> Moments:
    """Moments when row i belongs to class c with ``weights[i, c]``."""
    counts = weights.sum(axis=0)
    means = weights.T @ rows / counts[:, None]
    covariances = np.empty((len(counts), rows.shape[1], rows.shape[1]))
    factors = []
    for code, weight in enumerate(weights.T):
        spread = weighted_spread(rows, weight, means[code])
        covariances[code] = spread.T @ spread / counts[code]
        if 0 < 3 * len(spread) < rows.shape[1]:
            factors.append(spread / np.sqrt(counts[code]))
    return Moments(
        counts, means, covariances, repeats, factors if len(factors) == len(counts) else ()
    )


def weighted_spread(rows: Array, weight: Array, mean: Array) -> Array:
    """R such that RᵀR is a class's scatter."""
    # Negligible weights would only slow the product down with subnormal numbers.
    present = weight > 1e-30
    return (rows[present] - mean) * np.sqrt(weight[present, None])


def class_weights(codes: Array, n_classes: int) -> Array:
    """(n, C): one for a row's label, and nothing for a row without one."""
    return (codes[:, None] == np.arange(n_classes)).astype(float)
