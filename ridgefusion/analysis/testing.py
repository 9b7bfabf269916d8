"""Fitting a model to each split, and gathering what it says of the rows that it did not see."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import cache, partial

import numpy as np

from ..core.arrays import Array
from ..core.tuning import Progress
from ..errors import InputError, WorkerError, ignore_not_converged
from ..estimators import FusedModel, finish_fit, fitted_of, plan_fit
from ..fitting.task import Task
from ..fitting.testing import Tested, fit_and_test
from ..parallel import run_tasks, workers_are_up
from ..splits import Split
from .dataset import Dataset
from .estimates import seconds_to_fit
from .held_out import HeldOut
from .schemes import EVERY_ROW, dealings_of, scheme_of
from .settings import Settings

_WORTH_PROCESSES = 1.5  # seconds; starting them takes about half of one
_QUICK_FIT = 10.0  # seconds; longer ones run in turn, on all workers, and can be stopped midway
_CELLS_AT_ONCE = 25_000_000  # in the rows of all fits that wait for a worker: 0.2 GB
# What the intervals divide the rows by under cross-validation; benchmarks/design.py checks them.
_WIDENING, _REPEATED_WIDENING = 1.5, 1.3


def part(progress: Progress | None, index: int, count: int) -> Progress | None:
    """The progress of step ``index`` of ``count`` equal steps."""
    if progress is None:
        return None
    return lambda done, total: progress(index * 100 + 100 * done // total, count * 100)


def run_fits(
    dataset: Dataset,
    settings: Settings,
    splits: list[Split],
    n_jobs: int | None,
    progress: Progress | None,
    weights: Array | None = None,
    explain: bool = False,
    keep: bool = False,
) -> tuple[list[Tested], FusedModel]:
    """Each split's result, and the estimator. With ``keep`` that is the last split's fit."""
    seconds, count = seconds_to_fit(dataset, settings), len(splits)
    in_turn = count == 1 or seconds > _QUICK_FIT or count * dataset.X.size > _CELLS_AT_ONCE
    model = settings.estimator(n_jobs if in_turn else 1)

    def planned(index: int) -> tuple[Task, partial[Tested]]:
        (train, test), is_kept = splits[index], keep and index == count - 1
        groups = dataset.groups_of(train, settings)
        task, work = plan_fit(model, dataset.X[train], dataset.labels_of(train), groups)
        asked = (weights, explain) if len(test) else (None, False)
        return task, partial(
            fit_and_test, work, dataset.X[test], dataset.codes[test], *asked, is_kept
        )

    done = []
    if in_turn:
        for index in range(count):
            task, fit = planned(index)
            done.append(fit(part(progress, index, count)))
    else:
        tasks, fits = zip(*map(planned, range(count)), strict=True)
        # Threads would only take turns, which doubles the time of small fits.
        task, long = tasks[-1], seconds * count > (0 if workers_are_up() else _WORTH_PROCESSES)
        with closing(run_tasks(fits, n_jobs, "processes" if long else "serial")) as outcomes:
            for outcome in outcomes:
                done.append(outcome)
                if progress:
                    progress(len(done), count)
    if estimate := done[-1].estimate:
        ignore_not_converged()  # the notes say it
        finish_fit(model, task.rows, task, estimate)
    return done, model


def by_repeat(dealings: list[list[Split]], values: list) -> Array:
    """From an array for each split to one of (repeats, tested rows, ...), in the rows' order."""
    each = iter(values)
    return np.array(
        [
            np.concatenate([next(each) for _ in splits])[np.argsort(tested_by(splits))]
            for splits in dealings
        ]
    )


def tested_by(splits: list[Split]) -> Array:
    return np.concatenate([test for _, test in splits])


def gathered(
    dataset: Dataset, settings: Settings, dealings: list[list[Split]], fits: list[Tested]
) -> HeldOut:
    """A row's probabilities are the mean over the repeats."""
    scheme, rows = scheme_of(dataset, settings), np.sort(tested_by(dealings[0]))
    proba = by_repeat(dealings, [fit.proba for fit in fits]).mean(axis=0)
    widening = 1.0
    if scheme in EVERY_ROW and settings.goal == "best":  # the paper's goal keeps its numbers
        widening = _REPEATED_WIDENING if len(dealings) > 1 else _WIDENING
    evaluation = dataset.evaluation(rows, proba, settings, widening)
    return HeldOut(dataset, settings, scheme, dealings[0], rows, evaluation)


def held_out(
    dataset: Dataset, settings: Settings, n_jobs: int | None = 1, progress: Progress | None = None
) -> HeldOut:
    """The test alone."""
    dealings = dealings_of(dataset, settings)
    splits = [each for one in dealings for each in one]
    return gathered(
        dataset, settings, dealings, run_fits(dataset, settings, splits, n_jobs, progress)[0]
    )


def retester(
    dataset: Dataset,
    settings: Settings,
    model: FusedModel | None = None,
    n_jobs: int | None = 1,
    progress: Progress | None = None,
) -> Callable[..., HeldOut | None]:
    """``HeldOut.retest``. The paper's search is dear, so it keeps the ``model``'s penalties."""
    if model is not None and settings.goal == "paper":
        settings = replace(settings, shrinkage=model.shrinkage_, fusion=model.fusion_)

    @cache
    def retest(
        evaluation: str = "cv", batch: str | None = None, blind: bool = False, quick: bool = False
    ) -> HeldOut | None:
        if quick and (model is None or settings.goal == "paper"):
            return None
        data = replace(dataset, batch_column=batch) if batch else dataset
        if blind:
            data = replace(data, X=data.X.copy())
            data.X[:, data.side_features] = 0
        chosen = replace(settings, evaluation=evaluation, cv_repeats=1)
        if quick and model is not None:
            chosen = _stand_in(chosen, model)
        try:
            return held_out(data, chosen, n_jobs, progress and (lambda *_: progress(99, 100)))
        except WorkerError:
            raise
        except InputError:  # too few rows for such a test
            return None

    return retest


def _stand_in(settings: Settings, model: FusedModel) -> Settings:
    """The leading model's preparation and its best cell on an edge, where a fit is a formula."""
    surface, space = model.surface_, fitted_of(model).space
    losses = np.fmin.reduce(surface.scores)
    fused = losses[-1] <= losses[0] and surface.fusion[-1] > 0
    shrinkage = None
    if settings.method == "ridge":
        shrinkage = float(surface.shrinkage[np.nanargmin(surface.scores[:, -1 if fused else 0])])
    prepared = replace(settings, scaling=space.scaling, n_features=len(space.used))
    return replace(prepared, method="ridge", shrinkage=shrinkage, fusion=np.inf if fused else 0.0)
