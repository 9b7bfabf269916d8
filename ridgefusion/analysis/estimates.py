"""About how long a job will take on this machine."""

import time
from dataclasses import replace
from functools import cache

import numpy as np

from ..core.limits import EM_FITS, check_size, units_for, working_width
from ..core.method import Method
from ..core.tuning import SEARCHES
from ..parallel import one_blas_thread
from .dataset import Dataset
from .settings import Settings


def seconds_to_fit(
    dataset: Dataset,
    settings: Settings,
    search: str = "grid",
    em: bool = False,
    n_rows: int | None = None,
) -> float:
    """About how long tuning and fitting take on one core. Refuses what is too large.

    ``n_rows`` is how many rows the fit sees, if not those that ``settings`` would train on.
    """
    n_rows = n_rows or (len(dataset.y) if em else training_rows(dataset, settings))
    n_features = dataset.X.shape[1]
    size = n_rows, min(n_features, settings.max_features or n_features), len(dataset.classes)
    check_size(settings.chosen_method, *size)
    # The final fit is cold and tight, which costs about three grid points.
    fits = 3.0 + (0 if settings.is_fixed else settings.folds * SEARCHES[search])
    passes = 0.0 if settings.criterion == "likelihood" else fits / settings.folds
    if em:
        # The more rows there are for each feature, the more iterations it takes.
        iterations = min(3 + 2 * n_rows / size[1], 25)
        fits, passes = fits * (EM_FITS + iterations / 3), 2 * fits * iterations
    training = n_rows if settings.is_fixed else round(n_rows * (1 - 1 / settings.folds))
    return seconds_for(settings.chosen_method, training, *size[1:], fits, passes)


def seconds_to_refit(dataset: Dataset, settings: Settings) -> float:
    """The fits on all labelled rows that come before new rows are predicted."""
    fixed = replace(settings, shrinkage=1.0, fusion=1.0)
    return 3 * seconds_to_fit(dataset, fixed, n_rows=int(dataset.labelled.sum()))


def training_rows(dataset: Dataset, settings: Settings) -> int:
    """The most rows that any one fit of a classification sees."""
    labelled, marked = int(dataset.labelled.sum()), int((dataset.labelled & dataset.is_test).sum())
    if settings.evaluation == "cv":
        return labelled
    if settings.evaluation == "auto" and marked:
        return labelled - marked
    return labelled - max(round(settings.test_share * labelled), len(dataset.classes))


def on_workers(seconds: float, workers: int) -> float:
    """The wait for a job of this many one-core seconds. Workers idle between a search's steps."""
    return seconds / workers**0.7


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
