"""Fitting a model to each split, and gathering what it says of the rows that it did not see."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from ..core.arrays import Array
from ..core.tuning import Progress
from ..data.dataset import Dataset
from ..errors import InputError, WorkerError, ignore_not_converged
from ..estimators import FusedModel, choices_of, finish_fit, fitted_of, plan_fit
from ..fitting.task import Task
from ..fitting.testing import Tested, fit_and_test
from ..options.settings import Settings
from ..splits import Split
from .held_out import HeldOut
from .plan import ValidationPlan, plan_for
from .runtime import seconds_to_fit
from .tasks import map_tasks, part

_QUICK_FIT = 10.0  # seconds; longer ones run in turn, on all workers, and can be stopped midway
_CELLS_AT_ONCE = 25_000_000  # in the rows of all fits that wait for a worker: 0.2 GB

Retest = Callable[..., HeldOut | None]
"""``retest(evaluation, batch, blind, quick)`` tests a like model in another way, or gives None if
it cannot. A blind one is not given the side variables, and a quick one is a simpler model.
"""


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
        task, done = tasks[-1], map_tasks(fits, seconds * count, n_jobs, progress)
    if estimate := done[-1].estimate:
        ignore_not_converged()  # the notes say it
        finish_fit(model, task.rows, task, estimate)
    return done, model


def gathered(plan: ValidationPlan, fits: list[Tested]) -> HeldOut:
    """A row's probabilities are the mean over the repeats."""
    return HeldOut(plan, plan.by_repeat([fit.proba for fit in fits]).mean(axis=0))


def held_out(
    dataset: Dataset, settings: Settings, n_jobs: int | None = 1, progress: Progress | None = None
) -> HeldOut:
    """The test alone."""
    plan = plan_for(dataset, settings)
    return gathered(plan, run_fits(dataset, settings, plan.all_splits, n_jobs, progress)[0])


def retester(
    dataset: Dataset,
    settings: Settings,
    model: FusedModel | None = None,
    n_jobs: int | None = 1,
    progress: Progress | None = None,
) -> Retest:
    """The paper's search is dear, so it keeps the ``model``'s penalties."""
    if model is not None and settings.goal == "paper":
        settings = replace(settings, **choices_of(model))

    @cache
    def retest(
        evaluation: str = "cv", batch: str | None = None, blind: bool = False, quick: bool = False
    ) -> HeldOut | None:
        if quick and (model is None or settings.goal == "paper"):
            return None
        data = replace(dataset, batch_column=batch or dataset.batch_column, without_test=None)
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
