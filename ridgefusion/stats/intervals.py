"""95% intervals for shares and for the area under a ROC curve."""

import numpy as np
from scipy.optimize import brentq
from scipy.stats import rankdata

from ..core.arrays import Array

Interval = tuple[float, float]
_Z = 1.959963984540054
_ENOUGH_TO_TELL = 20  # rows in a class, beyond which its spread is ever better known


def wilson(share: float, size: float) -> Interval:
    centre = size * share + _Z**2 / 2
    reach = _Z * np.sqrt(size * share * (1 - share) + _Z**2 / 4)
    low, high = np.clip(np.array([centre - reach, centre + reach]) / (size + _Z**2), 0, 1)
    return float(low), float(high)


def newcombe(area: float, cases: float, others: float, excess: float = 1.0) -> Interval:
    """His fifth method (2006). Like Wilson's, it keeps a width when the area is 1.

    It takes the classes' scores to vary alike. So the variance is raised by the ``excess`` that
    the scores show, and towards its upper bound where a small class is too small to show any.
    """
    few, many = sorted((cases, others))
    doubt = (1 - few / many) / 2 * min(1, _ENOUGH_TO_TELL / few)

    def misfit(true: float) -> float:
        usual, bound = _variance(true, cases, others), true * (1 - true) / few
        variance = max(usual, min(usual * excess, bound), usual + doubt * (bound - usual))
        return (area - true) ** 2 - _Z**2 * variance

    inside = float(np.clip(area, 1e-9, 1 - 1e-9))
    low = 0.0 if area < 1e-9 else brentq(misfit, 0, inside)
    return low, 1.0 if area > 1 - 1e-9 else brentq(misfit, inside, 1)


def delong_excess(scores: Array, is_case: Array) -> float:
    """DeLong's estimate of the variance of the area, over the one that Newcombe assumes."""
    ranks, sizes = rankdata(scores), (int(is_case.sum()), int((~is_case).sum()))
    if min(sizes) < 2:
        return 1.0
    cases, others = (
        (ranks[own] - rankdata(scores[own])) / rest
        for own, rest in ((is_case, sizes[1]), (~is_case, sizes[0]))
    )
    variance = cases.var(ddof=1) / sizes[0] + others.var(ddof=1) / sizes[1]
    return float(variance / max(_variance(cases.mean(), *sizes), 1e-300))


def _variance(area: float, cases: float, others: float) -> float:
    shape = 1 + max((cases + others) / 2 - 1, 0) * ((1 - area) / (2 - area) + area / (1 + area))
    return area * (1 - area) * shape / (cases * others)
