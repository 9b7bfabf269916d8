"""Fitting a model to each split, and gathering what it says of the rows that it did not see."""

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.tuning import Progress
from ..errors import InputError, WorkerError, ignore_not_converged
from ..estimators import FusedModel, fitted_of
from ..parallel import run_tasks
from ..splits import Split
from .dataset import Dataset
from .estimates import seconds_to_fit
from .held_out import HeldOut
from .importance import Credit, credit
from .reasons import Reasons, reasons
from .schemes import EVERY_ROW, dealings_of, scheme_of
from .settings import Settings

_WORTH_PROCESSES = 5.0  # seconds; starting them takes two or three
_QUICK_FIT = 10.0  # seconds; longer ones run in turn, on all workers, and can be stopped midway
# What the intervals divide the rows by under cross-validation; benchmarks/design.py checks them.
_WIDENING, _REPEATED_WIDENING = 1.5, 1.3


class Fit(NamedTuple):
    model: FusedModel | None  # an outer fold's is not kept
    proba: Array
    credit: Credit | None
    reasons: Reasons | None
    converged: bool


def part(progress: Progress | None, index: int, count: int) -> Progress | None:
    """The progress of step ``index`` of ``count`` equal steps."""
    if progress is None:
        return None
    return lambda done, total: progress(index * 100 + 100 * done // total, count * 100)


def fit_and_test(
    dataset: Dataset,
    settings: Settings,
    split: Split,
    weights: Array | None = None,
    explain: bool = False,
    keep: bool = False,
    n_jobs: int | None = 1,
    progress: Progress | None = None,
) -> Fit:
    """With ``weights``, each class's say, it also credits the features."""
    ignore_not_converged()  # the notes say it, and a worker process has its own filters
    (train, test), model = split, settings.estimator(n_jobs)
    groups = dataset.groups_of(train, settings)
    model.fit(dataset.X[train], dataset.labels_of(train), groups, progress=progress)
    fitted, X, truth = fitted_of(model), dataset.X[test], dataset.codes[test]
    proba = np.exp(fitted.log_proba(X))
    return Fit(
        model if keep else None,
        proba,
        None if weights is None else credit(fitted, X, truth, proba, weights[truth]),
        reasons(fitted, X, proba) if explain else None,
        model.converged_,
    )


def run_fits(
    fits: list[partial[Fit]], seconds: float, n_jobs: int | None, progress: Progress | None
) -> Iterator[Fit]:
    """Each takes about ``seconds``."""
    if len(fits) == 1 or seconds > _QUICK_FIT:
        for index, fit in enumerate(fits):
            yield fit(n_jobs=n_jobs, progress=part(progress, index, len(fits)))
        return
    # Threads would only take turns, which doubles the time of small fits.
    long = seconds * len(fits) > _WORTH_PROCESSES
    with closing(run_tasks(fits, n_jobs, "processes" if long else "serial")) as outcomes:
        for done, outcome in enumerate(outcomes, start=1):
            if progress:
                progress(done, len(fits))
            yield outcome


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
    dataset: Dataset, settings: Settings, dealings: list[list[Split]], fits: list[Fit]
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
    fits = [partial(fit_and_test, dataset, settings, each) for one in dealings for each in one]
    done = run_fits(fits, seconds_to_fit(dataset, settings), n_jobs, progress)
    return gathered(dataset, settings, dealings, list(done))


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
        evaluation: str = "cv", batch: str | None = None, blind: bool = False
    ) -> HeldOut | None:
        data = replace(dataset, batch_column=batch) if batch else dataset
        if blind:
            data = replace(data, X=data.X.copy())
            data.X[:, data.side_features] = 0
        chosen = replace(settings, evaluation=evaluation, cv_repeats=1)
        try:
            return held_out(data, chosen, n_jobs, progress and (lambda *_: progress(99, 100)))
        except WorkerError:
            raise
        except InputError:  # too few rows for such a test
            return None

    return retest
