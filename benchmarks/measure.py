"""The clock, the unit, and the data that several benchmarks share."""

import platform
import re
import time
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_info

from ridgefusion.core.arrays import Array
from ridgefusion.core.moments import Moments, class_moments
from ridgefusion.data.dataset import Dataset, select
from ridgefusion.data.samples import SAMPLES
from ridgefusion.parallel import local_workers, one_blas_thread
from ridgefusion.simulation.trials import TRAINING_ROWS, Case

WORKERS = 2


class Timing(NamedTuple):
    seconds: float
    units: float


def seconds(job: Callable[[], Any]) -> float:
    started = time.perf_counter()
    job()
    return time.perf_counter() - started


def unit() -> float:
    """The median time of one 100 x 100 numpy.linalg.eigh on one core."""
    matrix = np.cov(np.random.default_rng(0).normal(size=(100, 200)))
    with one_blas_thread():
        return float(np.median([seconds(lambda: np.linalg.eigh(matrix)) for _ in range(200)]))


def measure(job: Callable[[], Any], repeats: int = 3) -> Timing:
    """Medians. Each run has its own unit, taken just before it, since a machine's speed drifts."""
    units, times = np.array([(unit(), seconds(job)) for _ in range(repeats)]).T
    return Timing(float(np.median(times)), float(np.median(times / units)))


def machine() -> str:
    details = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", details.read_text()) if details.exists() else None
    blas: dict[str, Any] = next(
        (each for each in threadpool_info() if each["user_api"] == "blas"), {}
    )
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "scikit-learn"))
    return (
        f"{named[1] if named else platform.processor()}, {local_workers()} cores, "
        f"{platform.system()}; "
        f"Python {platform.python_version()}, {libraries}; "
        f"{blas.get('internal_api', 'BLAS')} with its "
        f"{blas.get('architecture', 'default')} kernels. One unit was {unit() * 1000:.2f} ms.\n"
    )


def libras(swings: bool) -> Dataset:
    sample = SAMPLES["libras"]
    return select(sample.table(), sample.classes if swings else None)


def paper_moments(case: Case) -> Moments:
    population, rng = case.start(seed=0, replication=0)
    return class_moments(*population.draw(rng, TRAINING_ROWS), n_classes=2)


def factor_data(n_rows: int, n_features: int) -> tuple[Array, Array]:
    """Two classes with five shared factors, one of them stronger in the second class."""
    rng = np.random.default_rng(0)
    y = np.arange(n_rows) % 2
    factors = rng.normal(size=(n_rows, 5))
    factors[:, 0] *= 1 + y
    X = factors @ rng.normal(size=(5, n_features))
    X += rng.normal(size=X.shape)
    X[:, :10] += y[:, None]
    return X, y


def shifted_classes(n_rows: int, n_features: int, n_classes: int) -> tuple[Array, Array]:
    """Eight shared factors, noise, and a small shift of every feature in each class."""
    rng = np.random.default_rng(0)
    y = np.arange(n_rows) % n_classes
    X = rng.normal(size=(n_rows, 8)) @ rng.normal(size=(8, n_features))
    X += rng.normal(size=X.shape) + 0.15 * rng.normal(size=(n_classes, n_features))[y]
    return X, y
