"""95% intervals for shares and for the area under a ROC curve."""

import numpy as np
from scipy.optimize import brentq

Interval = tuple[float, float]
_Z = 1.959963984540054


def wilson(share: float, size: float) -> Interval:
    centre = size * share + _Z**2 / 2
    reach = _Z * np.sqrt(size * share * (1 - share) + _Z**2 / 4)
    low, high = np.clip(np.array([centre - reach, centre + reach]) / (size + _Z**2), 0, 1)
    return float(low), float(high)


def newcombe(area: float, cases: float, others: float) -> Interval:
    """His fifth method (2006). Like Wilson's, it keeps a width when the area is 1."""
    pairs, rest = cases * others, max((cases + others) / 2 - 1, 0)

    def excess(true: float) -> float:
        shape = 1 + rest * ((1 - true) / (2 - true) + true / (1 + true))
        return (area - true) ** 2 - _Z**2 * true * (1 - true) * shape / pairs

    inside = float(np.clip(area, 1e-9, 1 - 1e-9))
    low = 0.0 if area < 1e-9 else brentq(excess, 0, inside)
    return low, 1.0 if area > 1 - 1e-9 else brentq(excess, inside, 1)
