"""The command ``analyze`` from start to finish, beside rivals that do the same job."""

import json
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from ridgefusion import Splitter
from ridgefusion.core.arrays import Array
from ridgefusion.jobs.rivals import RIVALS, rival_proba
from ridgefusion.parallel import run_tasks
from scripts.markdown import table

from .measure import WORKERS, libras, shifted_classes, unit

NAMES = ("logistic", "svm", "forest", "pls")


def analyze(X: Array, y: Array) -> tuple[float, float]:
    """Its error, and its seconds with Python's start, the imports and the reading of the file."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        pd.DataFrame(X).add_prefix("x").assign(label=y).to_csv(path, index=False)
        command = [sys.executable, "-m", "ridgefusion", "analyze", str(path), "--json", "--jobs"]
        started = time.perf_counter()
        printed = subprocess.run([*command, str(WORKERS)], capture_output=True, check=True).stdout
        found = json.loads(printed)
        return found["errors"] / found["n_test"], time.perf_counter() - started


def rival(name: str, X: Array, y: Array) -> tuple[float, float]:
    """On the same folds, with the refit on all rows; the workers are already running."""
    folds = Splitter(X, y, join_copies=True).folds(5)
    fit = partial(rival_proba, RIVALS[name].make, groups=None, seed=0, equal_priors=False)
    everything = np.arange(len(y))
    tasks = [partial(fit, X[a], y[a], new=X[b]) for a, b in [*folds, (everything, everything[:1])]]
    started = time.perf_counter()
    chances = list(run_tasks(tasks, WORKERS, "processes"))
    wrong = sum((p.argmax(axis=1) != y[b]).sum() for p, (_, b) in zip(chances, folds, strict=False))
    return wrong / len(y), time.perf_counter() - started


def run() -> str:
    swings, movements = libras(swings=True), libras(swings=False)
    tables = {
        "Libras swings": (swings.X, swings.codes),
        "Libras, 15 classes": (movements.X, movements.codes),
        "300 × 2,000, 2 classes": shifted_classes(300, 2000, 2),
        "340 × 600, 9 classes": shifted_classes(340, 600, 9),
        "100 × 20,000": shifted_classes(100, 20_000, 2),
    }
    for name in NAMES:  # starts the workers, and has them import scikit-learn
        rival(name, swings.X, swings.codes)
    rows = []
    for title, data in tables.items():
        one, results = unit(), [analyze(*data), *(rival(name, *data) for name in NAMES)]
        cells = [f"{error:.1%} in {seconds:.1f} s" for error, seconds in results]
        rows.append([title, f"{cells[0]} ({results[0][1] / one:,.0f} units)", *cells[1:]])
    return table(["Table", "`analyze`", *(RIVALS[name].title for name in NAMES)], rows)
