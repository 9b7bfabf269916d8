"""Handing a search to the core: its folds, its workers and its progress."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from ..core.fitted import Fitted
from ..core.limits import units_for
from ..core.method import Solution
from ..core.preprocessing.space import Preprocessing
from ..core.scores import TaskRunner
from ..core.tuning import INNER_COLUMNS, SEARCHES, Plan, Progress, Tuned, tune
from ..core.validation import Fold, RebuiltFold, Rules
from ..notes import Note
from ..parallel import one_blas_thread, run_tasks
from .task import Task

_WORTH_PROCESSES = 3000  # units of work that repay starting worker processes
_WORTH_THREADS = 64  # narrower matrices spend their time in Python, where threads take turns
_KEPT_ENTRIES = 100_000_000  # numbers in all the folds that a search keeps: 0.8 GB
_SOLVER_COPIES = 14  # stacks of class matrices that one solve holds


class FitResult(NamedTuple):
    """The final fit. ``attributes`` are those that only one kind of estimator has."""

    tuned: Tuned
    fitted: Fitted
    solution: Solution
    shortfalls: list[Note]  # warnings that something besides the solver did not converge
    attributes: dict[str, Any]
    members: Sequence[tuple[Preprocessing, "FitResult"]] = ()  # an ensemble's, best first

    @property
    def all_shortfalls(self) -> list[Note]:
        return ([] if self.solution.converged else [self.solution.shortfall()]) + self.shortfalls


class Meter:
    """Passes on the progress of each search, and counts the final fit as the last step."""

    def __init__(self, progress: Progress | None) -> None:
        self._progress, self._done = progress, 0
        self._before, self._later, self._stages = 0, 0, 0

    def __call__(self, done: int, total: int) -> None:
        self._done = self._before + done
        if self._progress:
            self._progress(self._done, self._before + total * (1 + self._later) + self._stages)

    def next_stage(self, later: int) -> None:
        """Start to count again, with so many more stages of about the same size to come."""
        self._before, self._later, self._stages = self._done, later, 1

    def still_working(self) -> None:
        if self._progress:
            self._progress(self._done, self._done + 1)

    def finish(self) -> None:
        if self._progress:
            self._progress(self._done + 1, self._done + 1)


Work = Callable[[Meter], FitResult]
"""Tunes, and fits all the rows. It holds no estimator, so it is cheap to send to a worker."""


def run_work(work: Work, progress: Progress | None) -> FitResult:
    meter = Meter(progress)
    with one_blas_thread():
        estimate = work(meter)
    meter.finish()
    return estimate


def built(
    task: Task,
    rules: Rules,
    builders: Sequence[Callable[[], Fold]],
    for_em: bool = False,
    ready: Sequence[Fold] = (),
) -> list[Fold]:
    """The folds, unless they are ``ready``; or stand-ins if they would not all fit in memory."""
    side, n_classes = task.side(rules.preprocessing), rules.n_classes
    stack = n_classes * side**2
    keeps_rows = for_em or rules.criterion == "log_loss"
    # Besides its covariances, a fold keeps held-out scatters and eigenvectors, or its rows.
    size = (len(task.rows) * (side + n_classes) if keeps_rows else stack) + 2 * stack
    if len(builders) * size > _KEPT_ENTRIES:
        return [RebuiltFold(rules, build) for build in builders]
    return list(ready or run_tasks(builders, task.workers(size), _light_backend(task.rows.size)))


def search(
    task: Task,
    rules: Rules,
    folds: list[Fold],
    plan: Plan,
    n_held: int,
    meter: Meter,
    fits_a_cell: int = 1,
) -> Tuned:
    side, n_classes = task.side(rules.preprocessing), rules.n_classes
    stack = n_classes * side**2
    cells = SEARCHES.get(plan.search, plan.inner_rows * INNER_COLUMNS)
    units = units_for(task.method, side, n_classes, len(folds) * cells * fits_a_cell)
    threads = "serial" if side < _WORTH_THREADS else "threads"
    prefer: Any = "processes" if units > _WORTH_PROCESSES else threads
    run = partial(run_tasks, n_jobs=task.workers(_SOLVER_COPIES * stack), prefer=prefer)
    return tune(replace(task.method, rough=True), folds, plan, n_held, run, meter)


def light_runner(task: Task) -> TaskRunner:
    """For tasks that mostly pass over the table."""
    return partial(run_tasks, n_jobs=task.workers(0), prefer=_light_backend(task.rows.size))


def _light_backend(cells: int) -> Any:
    return "serial" if cells < 5 * _WORTH_THREADS**2 else "threads"
