"""Made-up tables in which the truth is known, and which defeat a plain Gaussian model."""

import numpy as np

from ridgefusion.core.arrays import Array

TRAINING_ROWS = 80
CASES = {
    "shift": "8 features of 500 shifted",
    "spread": "8 of 80 with three times the spread",
    "intensities": "The shift in log-normal intensities",
    "wild": "The shift, and one cell of −99999",
}


def made_up(case: str, seed: int, n_features: int | None = None) -> tuple[Array, Array]:
    """Two classes in noise with five shared factors: 80 rows to train on, then 400 to test."""
    rng = np.random.default_rng(seed)
    width = n_features or (80 if case == "spread" else 500)
    y = np.arange(TRAINING_ROWS + 400) % 2
    loadings = 0.4 * rng.normal(size=(5, width))
    X = rng.normal(size=(len(y), 5)) @ loadings + rng.normal(size=(len(y), width))
    X /= np.sqrt(1 + (loadings**2).sum(axis=0))
    planted = rng.choice(width, 8, replace=False)
    if case == "spread":
        X[:, planted] *= 1 + 2 * y[:, None]
    else:
        X[:, planted] += 1.5 * y[:, None]
    if case == "intensities":
        X = np.exp(1.5 * X + rng.normal(5, 2, width))
    if case == "wild":
        X[3, planted[0]] = -99999
    return X, y
