"""Friedman's regularized discriminant analysis."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..method import Grid, Method, NoSolutionError, Penalty, Solution
from ..moments import Moments
from ..precisions import Precisions

_SHRINKAGES = np.array(
    [float(f"{10**exponent:.3g}") for exponent in np.arange(-8, -0.9, 0.25)]
    + [0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 1.0]
)
_FUSIONS = np.array(
    [0.001, 0.003, 0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99]
)


class _Blend(NamedTuple):
    """The spectrum of the fused covariances, which serves every shrinkage value."""

    moments: Moments
    fusion: float
    values: Array
    vectors: Array


@dataclass(frozen=True)
class RegularizedDiscriminant(Method):
    """Θ_c⁻¹ = (1 - β) A_c + β tr(A_c)/p I, where A_c = (1 - α) S_c + α S_pooled."""

    name = "rda"
    title = "RDA"
    summary = "Blends each class's shape with the average shape, then with a ball. The fastest."
    formula = (
        r"\hat\Sigma_c=(1-\beta)A_c+\beta\,\tfrac{\operatorname{tr}A_c}{p}I,\quad "
        r"A_c=(1-\alpha)S_c+\alpha S_{\text{pooled}}"
    )
    shrinkage = Penalty(
        "shrinkage", "β", "the share of a sphere in each covariance", highest=1.0, dial=(0.02, 1)
    )
    fusion = Penalty(
        "fusion",
        "α",
        "the share of the pooled covariance in each class",
        highest=1.0,
        dial=(0.1, 1),
    )
    margins = (4, 12)
    effort = 0.5

    def solve(
        self, moments: Moments, shrinkage: float, fusion: float, warm: Any = None
    ) -> Solution:
        if warm is None or warm.moments is not moments or warm.fusion != fusion:
            blended = (1 - fusion) * moments.covariances + fusion * moments.pooled
            values, vectors = np.linalg.eigh(blended)
            warm = _Blend(moments, fusion, np.maximum(values, 0), vectors)
        spheres = warm.values.sum(axis=1, keepdims=True) / moments.n_features
        # A class without any spread has no sphere of its own to shrink to.
        spheres[spheres <= 1e-20 * moments.typical_variance] = moments.typical_variance
        variances = (1 - shrinkage) * warm.values + shrinkage * spheres
        if np.any(variances.min(axis=1) <= 1e-14 * variances.max(axis=1)):
            raise NoSolutionError(
                f"At shrinkage {shrinkage:g} a covariance matrix cannot be inverted: there are too "
                "few rows, or features that repeat each other. Use more shrinkage."
            )
        precisions = Precisions.of_spectrum(1 / variances, warm.vectors, moments.repeats)
        return Solution(precisions, warm=warm)

    def penalty(self, precisions: Precisions, shrinkage: float, fusion: float) -> float:
        return 0.0

    def shrinkage_grid(self, moments: Moments) -> Grid:
        return Grid(_SHRINKAGES, 1e-4, 1.0)

    def fusion_grid(self, moments: Moments, shrinkage: float) -> Grid:
        return Grid(_FUSIONS, 0.01, 0.9)

    def shrunk_eigenvalues(
        self, values: Array, mean: Array | float, count: Array | float, shrinkage: Array | float
    ) -> Array:
        return (1 - shrinkage) * values + shrinkage * mean
