"""One replication of one cell of a study."""

import time
import warnings
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.arrays import UNLABELED, Array
from ..core.limits import EM_FITS
from ..core.methods import make_method
from ..core.moments import class_moments
from ..core.tuning import SEARCHES
from ..covariances import estimate_precisions
from ..data.samples import SAMPLES
from ..errors import ignore_not_converged
from ..estimators import FusedMixture, FusedQDA
from ..validation.runtime import seconds_for
from .models import MODELS, Population

TRAINING_ROWS = 25  # for each class, as are the next two
TEST_ROWS = 500
UNLABELLED_ROWS = 250
_SHOWN_TEST_ROWS = 100


@dataclass(frozen=True)
class Case:
    """A data-generating model with its size, or the model "libras"."""

    model: str
    p: int
    rho: float | None = None

    @property
    def label(self) -> str:
        return f"p = {self.p}" + ("" if self.rho is None else f", ρ = {self.rho:g}")

    def start(self, seed: int, replication: int) -> tuple[Population, np.random.Generator]:
        """Every method sees the same draws, whichever worker runs it and in whatever order."""
        identity = zlib.crc32(f"{self.model} {self.label}".encode())
        rng = np.random.default_rng([seed, identity, replication])
        return MODELS[self.model](rng, self.p, self.rho or 0.0), rng


@dataclass(frozen=True)
class Arm:
    """One row of a table in the paper."""

    label: str
    method: str
    task: str = "classify"  # or "cluster" or "time"
    criterion: str = "likelihood"
    tune_on: str = "all"
    decades: int = 1  # the spacing of a timing grid


def timing_grid(decades: int) -> Array:
    return 10.0 ** np.arange(-8, 9, decades)


def run_trial(case: Case, arm: Arm, seed: int, replication: int) -> dict[str, Any]:
    """What was measured, as plain values. Non-convergence is recorded rather than warned of."""
    with warnings.catch_warnings():
        ignore_not_converged()
        if arm.task == "time":
            return _time_grid(case, arm, seed, replication)
        rows, codes, new_rows, new_codes = _draw(case, arm, seed, replication)
        options: dict[str, Any] = _options(case, arm) | {
            "random_state": seed + replication,
            "n_jobs": 1,
        }
        model: FusedQDA | FusedMixture
        if arm.task == "classify":
            model = FusedQDA(**options).fit(rows, codes)
        else:
            model = FusedMixture(**options, tune_on=arm.tune_on, unlabeled=UNLABELED)
            model.fit(np.vstack([rows, new_rows]), np.r_[codes, np.full(len(new_rows), UNLABELED)])
    error = float(np.mean(model.predict(new_rows) != new_codes))
    return {"error": error, "converged": model.converged_}


def seconds_for_trial(case: Case, arm: Arm) -> float:
    """A rough one-core estimate."""
    method, options = make_method(arm.method), _options(case, arm)
    n_rows, fits = 2 * TRAINING_ROWS, options["cv"] * SEARCHES[options["search"]]
    if arm.task == "time":
        fits = 4 * len(timing_grid(arm.decades)) ** 2
    elif arm.task == "cluster" and arm.tune_on == "all":
        n_rows, fits = n_rows + 2 * UNLABELLED_ROWS, fits * 2 * EM_FITS
    return seconds_for(method, n_rows, case.p, 2 if case.model in MODELS else 3, fits)


def as_csv(case: Case, seed: int) -> tuple[bytes, Array]:
    """The first replication's training rows and some test rows, with the true covariances."""
    population, rng = case.start(seed, replication=0)
    lines = [",".join([*(f"x{j + 1}" for j in range(case.p)), "class", "split"])]
    for split, size in (("train", TRAINING_ROWS), ("test", _SHOWN_TEST_ROWS)):
        for row, code in zip(*population.draw(rng, size), strict=True):
            lines.append(",".join([*(f"{value:.8g}" for value in row), f"class {code + 1}", split]))
    return "\n".join(lines).encode(), population.covariances


def _options(case: Case, arm: Arm) -> dict[str, Any]:
    simulated = case.model in MODELS
    return {
        "method": arm.method,
        "criterion": arm.criterion,
        "standardize": not simulated,
        "cv": 5 if simulated and arm.task == "classify" else 3,
        # RDA is quick enough for every cell, which tuning by error needs.
        "search": "grid" if arm.method == "rda" else "valley",
    }


def _draw(case: Case, arm: Arm, seed: int, replication: int) -> tuple[Array, Array, Array, Array]:
    if case.model not in MODELS:
        table = SAMPLES[case.model].table()
        kept = np.isin(table.y, SAMPLES[case.model].classes)
        rows, test = table.X[kept], table.is_test[kept]
        codes = np.unique(table.y[kept], return_inverse=True)[1]
        return rows[~test], codes[~test], rows[test], codes[test]
    population, rng = case.start(seed, replication)
    later = TEST_ROWS if arm.task == "classify" else UNLABELLED_ROWS
    return *population.draw(rng, TRAINING_ROWS), *population.draw(rng, later)


def _time_grid(case: Case, arm: Arm, seed: int, replication: int) -> dict[str, Any]:
    population, rng = case.start(seed, replication)
    moments = class_moments(*population.draw(rng, TRAINING_ROWS), n_classes=2)
    grid = timing_grid(arm.decades).tolist()
    seconds, converged = np.zeros((2, len(grid), len(grid)))
    for i, j in np.ndindex(seconds.shape):
        started = time.thread_time()
        # 500 iterations is the cap of the JGL package, which the paper timed.
        fit = estimate_precisions(
            moments.covariances, moments.counts, arm.method, grid[i], grid[j], max_iter=500
        )
        seconds[i, j], converged[i, j] = time.thread_time() - started, fit.converged
    return {"seconds": seconds.round(6).tolist(), "converged": converged.astype(int).tolist()}
