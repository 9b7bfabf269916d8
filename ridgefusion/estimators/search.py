"""Handing a search to the core: its folds, its workers and its progress."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..core.arrays import UNLABELED, Array
from ..core.limits import EM_FITS, units_for
from ..core.method import Method
from ..core.surface import Surface
from ..core.tuning import SEARCHES, Progress, Runner, Tuned, tune
from ..core.validation import Fold, LabelledFold, MixtureFold, Rules
from ..errors import InputError
from ..parallel import run_tasks
from ..splits import Splitter, tuning_folds

_WORTH_PROCESSES = 3000  # units of work that repay starting worker processes
_WORTH_THREADS = 64  # narrower matrices spend their time in Python, where threads take turns


@dataclass(frozen=True, eq=False)
class Task:
    """The rows and the arguments of one fit, all checked."""

    rows: Array
    codes: Array
    labels: Array  # of the classes
    splitter: Splitter
    method: Method
    rules: Rules
    grids: tuple[list[float] | None, list[float] | None]  # shrinkage, fusion; None is automatic
    is_fixed: bool  # both penalties are numbers
    cv: Any
    search: str
    n_jobs: int | None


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


def choose_penalties(task: Task, kind: type[LabelledFold | MixtureFold], meter: Meter) -> Tuned:
    shrinkages, fusions = task.grids
    if task.is_fixed and shrinkages and fusions:
        unscored, converged = np.full((1, 1), np.nan), np.ones((1, 1), dtype=bool)
        axes = np.array(shrinkages), np.array(fusions)
        surface = Surface(*axes, unscored, converged, task.rules.criterion, n_folds=0)
        return Tuned((shrinkages[0], fusions[0]), surface, [])
    labelled = kind is LabelledFold
    folds = tuning_folds(task.splitter, task.cv, paired=labelled, labelled_only=labelled)
    n_held = sum(int((task.codes[held] != UNLABELED).sum()) for _, held in folds.splits)
    if not n_held and task.rules.criterion != "likelihood":
        raise InputError("No labelled row can be held out. Tune by likelihood instead.")
    rules = replace(task.rules, own_means=folds.own_means)
    builders = [partial(kind.build, task.rows, task.codes, *split, rules) for split in folds.splits]
    built = list(run_tasks(builders, task.n_jobs))
    rough = replace(task.method, rough=True)
    tuned = tune(rough, built, task.grids, task.search, n_held, _runner(task, built), meter)
    return tuned._replace(notes=folds.notes + tuned.notes)


def _runner(task: Task, folds: list[Fold]) -> Runner:
    n_classes, width, _ = folds[0].moments.covariances.shape
    fits = len(folds) * SEARCHES[task.search]
    if isinstance(folds[0], MixtureFold):
        fits *= EM_FITS
    if units_for(task.method, width, n_classes, fits) > _WORTH_PROCESSES:
        return partial(run_tasks, n_jobs=task.n_jobs, prefer="processes")
    narrow = width < _WORTH_THREADS
    return partial(run_tasks, n_jobs=task.n_jobs, prefer="serial" if narrow else "threads")
