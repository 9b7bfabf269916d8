"""Handing a search to the core: its folds, its workers and its progress."""

from functools import partial
from typing import Any

import numpy as np

from ..core.arrays import UNLABELED, Array
from ..core.limits import EM_FITS, units_for
from ..core.method import Method
from ..core.tuning import SEARCHES, Progress, Runner
from ..core.validation import Fold, MixtureFold
from ..parallel import run_tasks
from ..splits import Folds, make_folds

_WORTH_PROCESSES = 3000  # units of work that repay starting worker processes
_WORTH_THREADS = 64  # narrower matrices spend their time in Python, where threads take turns


def labelled_folds(cv: Any, rows: Array, codes: Array, classes: Array, seed: Any) -> Folds:
    """Folds of the labelled rows alone. Index pairs and splitters still refer to all rows."""
    known = codes != UNLABELED
    if isinstance(cv, int | np.integer) and not known.all():
        places = np.flatnonzero(known)
        folds = make_folds(cv, rows[known], codes[known], classes, seed, paired=True)
        return folds._replace(splits=[(places[a], places[b]) for a, b in folds.splits])
    folds = make_folds(cv, rows, codes, classes, seed, paired=True)
    return folds._replace(splits=[(a[known[a]], b[known[b]]) for a, b in folds.splits])


def runner_for(method: Method, folds: list[Fold], search: str, n_jobs: int | None) -> Runner:
    n_classes, width, _ = folds[0].moments.covariances.shape
    fits = len(folds) * SEARCHES[search] * (EM_FITS if isinstance(folds[0], MixtureFold) else 1)
    if units_for(method, width, n_classes, fits) > _WORTH_PROCESSES:
        return partial(run_tasks, n_jobs=n_jobs, prefer="processes")
    return partial(
        run_tasks, n_jobs=n_jobs, prefer="serial" if width < _WORTH_THREADS else "threads"
    )


class Meter:
    """Passes on the search's progress, and counts the final fit as its last step."""

    def __init__(self, progress: Progress | None) -> None:
        self._progress, self._done = progress, 0

    def __call__(self, done: int, total: int) -> None:
        self._done = done
        if self._progress:
            self._progress(done, total)

    def still_working(self) -> None:
        self(self._done, self._done + 1)

    def finish(self) -> None:
        self(self._done + 1, self._done + 1)
