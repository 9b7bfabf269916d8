"""Whether a side variable goes with the class, and with the held-out scores."""

from typing import NamedTuple

import numpy as np
from scipy import special

from ..core.arrays import Array


class Association(NamedTuple):
    """Three p-values, and the share of the scores' gap between classes that the variable takes."""

    with_class: float  # NaN if the rows are too few to tell
    with_score: float = 1.0  # within the classes, and in the direction that would flatter
    class_adds: float = 1.0  # to the variable, in explaining the score
    share: float = 0.0


def indicators(codes: Array) -> Array:
    return (codes[:, None] == np.unique(codes)).astype(float)


def ranks(values: Array) -> Array:
    """From 0 to 1; ties share their mean."""
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    return ((counts.cumsum() - counts / 2) / len(values))[places]


def associate(variable: Array, codes: Array, log_proba: Array, given: Array) -> Association:
    """``variable`` is (n, k): ranks, or a category's indicators. All is net of ``given`` (n, m).

    The classes are put on the one scale that best matches the variable, so that any number of
    classes and levels comes down to a single score and a single direction.
    """
    base, classes = _basis(given), indicators(codes)
    of_classes, of_variable = (_basis(_without(each, base)) for each in (classes, variable))
    if not of_classes.size or not of_variable.size:
        return Association(1.0 if of_classes.size else np.nan)
    left, correlations, right = np.linalg.svd(of_classes.T @ of_variable, full_matrices=False)
    sizes = of_classes.shape[1], of_variable.shape[1]
    with_class = _wilks(correlations, *sizes, len(codes) - base.shape[1])
    contrast, trend = of_classes @ left[:, 0], of_variable @ right[0]
    weights = np.linalg.lstsq(_without(classes, base), contrast)[0]
    score = ranks(log_proba[:, np.unique(codes)] @ (weights - weights.mean()))
    gap, _ = _slope(score, contrast, base)
    if gap <= 0:
        return Association(with_class)
    _, with_score = _slope(score, trend, np.hstack([base, of_classes]))
    left_over, class_adds = _slope(score, contrast, np.hstack([base, of_variable]))
    return Association(
        with_class, with_score, class_adds, float(np.clip(1 - left_over / gap, 0, 1))
    )


def _basis(columns: Array) -> Array:
    vectors, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return vectors[:, sizes > 1e-8]


def _without(values: Array, basis: Array) -> Array:
    return values - basis @ (basis.T @ values)


def _slope(score: Array, predictor: Array, basis: Array) -> tuple[float, float]:
    """Net of the basis; and its one-sided p-value."""
    y, x = _without(score, basis), _without(predictor, basis)
    freedom = len(y) - basis.shape[1] - 1
    if x @ x < 1e-12 or y @ y < 1e-12 or freedom < 1:
        return 0.0, 1.0
    slope = x @ y / (x @ x)
    error = np.sqrt(max(y @ y / (x @ x) - slope**2, 1e-300) / freedom)
    return float(slope), float(special.stdtr(freedom, -slope / error))


def _wilks(correlations: Array, p: int, q: int, n: int) -> float:
    """The p-value of canonical correlations between p and q columns, by Rao's F."""
    power = np.sqrt((p**2 * q**2 - 4) / (p**2 + q**2 - 5)) if p**2 + q**2 > 5 else 1.0
    freedom = (n - (p + q + 1) / 2) * power - p * q / 2 + 1
    if freedom < 1:
        return np.nan
    root = np.prod(np.clip(1 - correlations**2, 1e-15, 1) ** (1 / power))
    return float(special.fdtrc(p * q, freedom, (1 - root) / root * freedom / (p * q)))
