"""About how long a job will take on this machine."""

import time
from functools import cache

import numpy as np

from ..core.limits import units_for, working_width
from ..core.method import Method
from ..parallel import one_blas_thread


def seconds_for(
    method: Method, n_rows: int, n_features: int, n_classes: int, fits: float, passes: float = 0
) -> float:
    """A rough one-core time for this many fits, and ``passes`` of every row through every class."""
    width = working_width(method, n_rows, n_features)
    preparation = n_rows * n_features * (1 + width / 100) / 2000
    scoring = passes * n_rows * n_classes * (3e-5 + 5e-6 * width + 1e-7 * width**2)
    return _unit_seconds() * (units_for(method, width, n_classes, fits) + preparation + scoring)


@cache
def _unit_seconds() -> float:
    """The time of one 100 x 100 eigendecomposition on this machine."""
    matrix = np.cov(np.random.default_rng(0).normal(size=(100, 200)))
    times = []
    # On a busy machine, BLAS threads that wait for each other would inflate it many times over.
    with one_blas_thread():
        for _ in range(10):
            started = time.perf_counter()
            np.linalg.eigh(matrix)
            times.append(time.perf_counter() - started)
    return min(times)
