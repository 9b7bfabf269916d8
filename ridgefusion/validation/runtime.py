"""About how long a job will take on this machine, and whether it is too large to start.

Work is counted in units of one 100 x 100 eigendecomposition. The constants were fitted to timings;
benchmarks/estimates.py checks them on other shapes.
"""

import time
from dataclasses import replace
from functools import cache

import numpy as np

from ..core.candidates import feature_counts
from ..core.limits import EM_FITS, LEADERS_ROWS, check_size, eigh_units, inner_rows, working_width
from ..core.method import Method
from ..core.tuning import INNER_COLUMNS, SEARCHES
from ..data.dataset import Dataset
from ..options.settings import Settings
from ..parallel import one_blas_thread
from .plan import plan_for

_FINAL_FIT = 3.0  # it is cold and tight, which costs about three grid points
_SCALINGS = 3
_WIDE_SCALINGS = 2.5  # three or four, but the folds share their transforms
_FITTED_MEMBER = 0.6  # of one fold on the edges, with all features
_USUAL_MEMBERS = 8
_CROSSFIT_SURVEYS = 4.0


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
    n_rows = n_rows or (len(dataset.y) if em else plan_for(dataset, settings).training_rows)
    if settings.goal == "best":
        return _seconds_for_best(dataset, settings, n_rows, em)
    method, n_classes = settings.chosen_method, len(dataset.classes)
    n_features = min(dataset.X.shape[1], settings.max_features or dataset.X.shape[1])
    check_size(method, n_rows, n_features, n_classes)
    folds = 0 if settings.is_fixed else settings.folds
    fits = _FINAL_FIT + folds * SEARCHES[search]
    passes = 0.0 if settings.criterion == "likelihood" else fits / settings.folds
    training = round(n_rows * (1 - 1 / folds)) if folds else n_rows
    units = (folds + 1) * _units_to_prepare(training, dataset.X.shape[1], n_features)
    if em:
        # The more rows there are for each feature, the more iterations it takes.
        iterations = min(3 + 2 * n_rows / n_features, 25)
        fits, passes = fits * (EM_FITS + iterations / 3), 2 * fits * iterations
        units += passes * n_classes * eigh_units(working_width(method, training, n_features))
    return _unit_seconds() * units + seconds_for(
        method, training, n_features, n_classes, fits, passes
    )


def _seconds_for_best(dataset: Dataset, settings: Settings, n_rows: int, em: bool) -> float:
    method, n_classes, n_features = settings.chosen_method, len(dataset.classes), dataset.X.shape[1]
    counts = feature_counts(method, n_rows, n_features, n_classes)
    if (asked := settings.n_features) is not None:
        counts = [n_features if isinstance(asked, str) else min(asked, n_features)]
    check_size(method, n_rows, counts[0], n_classes)
    folds, training = settings.folds, round(n_rows * (1 - 1 / settings.folds))
    one_scaling = sum(_units_on_edges(training, n_features, count, n_classes) for count in counts)
    surveys = (1 if settings.scaling != "auto" else _SCALINGS) * (_CROSSFIT_SURVEYS if em else 1)
    surveying, most_rows = folds * surveys * one_scaling, 10
    if not em and settings.averages:
        weighted = _units_on_edges(training, n_features, counts[0], n_classes)
        plain = sum(_units_on_edges(training, count, count, n_classes) for count in counts)
        surveying = folds * _WIDE_SCALINGS * (plain + weighted)
        surveying += _USUAL_MEMBERS * _FITTED_MEMBER * weighted
        most_rows = LEADERS_ROWS

    # Which number of features will win is unknown, so this is a little under the dearest.
    side = working_width(method, training, counts[0])
    cells: float = 0 if settings.is_fixed else folds * SEARCHES["grid"]
    if cells and method.has_closed_edges:
        row = folds * INNER_COLUMNS
        cells = row * min(inner_rows(method, side, n_classes, row), most_rows)
    tuning = (
        (folds + 1) * _units_on_edges(training, n_features, counts[0], n_classes)
        + _units_to_solve(method, side, n_classes, cells)
        + _units_to_solve(method, working_width(method, n_rows, counts[0]), n_classes, _FINAL_FIT)
    )
    return _unit_seconds() * (surveying + 0.6 * tuning)


def _units_to_prepare(n_rows: int, n_features: int, kept: int) -> float:
    """Passes over the table, and the product that reduces it to its shorter side."""
    return n_rows * (4e-5 * n_features + 1e-6 * kept * min(n_rows, kept))


def _units_on_edges(n_rows: int, n_features: int, kept: int, n_classes: int) -> float:
    """One fold's scores on both edges, for one scaling and number of features."""
    pooled, own = min(n_rows, kept), min(n_rows // n_classes, kept)
    spectra = 4 * (eigh_units(pooled) + n_classes * eigh_units(own))
    judging = 3 + 1.3e-3 * min(n_rows * n_classes, 50_000)
    return _units_to_prepare(n_rows, n_features, kept) / 4 + spectra + judging


def _units_to_solve(method: Method, side: int, n_classes: int, fits: float) -> float:
    """``effort`` is for a cold start, and most of a search's are warm."""
    return fits * (0.1 + (0.15 + 0.35 * method.effort) * n_classes * eigh_units(side))


def seconds_to_refit(dataset: Dataset, settings: Settings) -> float:
    """The fits on all labelled rows that come before new rows are predicted."""
    fixed = replace(settings, shrinkage=1.0, fusion=1.0, scaling="standard")
    n_rows = int(dataset.labelled.sum())
    seconds = 3 * seconds_to_fit(dataset, fixed, n_rows=n_rows)
    if settings.averages and plan_for(dataset, settings).training_rows < n_rows:
        seconds += seconds_to_fit(dataset, settings, n_rows=n_rows)  # it chooses its members again
    return seconds


def on_workers(seconds: float, workers: int) -> float:
    """The wait for a job of this many one-core seconds. Workers idle between a search's steps."""
    return seconds / workers**0.7


def seconds_for(
    method: Method, n_rows: int, n_features: int, n_classes: int, fits: float, passes: float = 0
) -> float:
    """A rough one-core time for this many fits, and ``passes`` of every row through every class."""
    width = working_width(method, n_rows, n_features)
    scoring = passes * n_rows * n_classes * (3e-5 + 5e-6 * width + 1e-7 * width**2)
    return _unit_seconds() * (_units_to_solve(method, width, n_classes, fits) + scoring)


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
