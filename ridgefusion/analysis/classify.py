"""Tune, fit and test a classifier."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.fitted import Fitted
from ..core.tuning import Progress
from ..errors import ignore_not_converged
from ..estimators import FusedModel, fitted_of
from ..notes import warning
from ..parallel import run_tasks
from ..splits import Split
from ..wording import counted
from . import doubts
from .chance import CROSS_VALIDATED_LEVEL, HELD_OUT_LEVEL, Verdict, judge
from .dataset import Dataset
from .estimates import seconds_to_fit
from .evaluation import Evaluation, probability_frame
from .importance import Credit, Importance, credit
from .reasons import Reasons, reasons, stacked
from .schemes import how_tested, scheme_of, splits_of
from .settings import Settings

_WORTH_PROCESSES = 5.0  # seconds; starting them takes two or three
_QUICK_FIT = 10.0  # seconds; longer ones run in turn, on all workers, and can be stopped midway


@dataclass(frozen=True, eq=False)
class Classification:
    """Under cross-validation ``model`` saw every labelled row, and each row's probabilities come
    from a fit that did not. ``splits`` index the dataset.
    """

    dataset: Dataset
    settings: Settings
    scheme: str  # "split", "holdout" or "cv"
    model: FusedModel
    splits: list[Split]
    evaluation: Evaluation  # of the rows ``test``
    reasons: Reasons  # likewise, each by the fit that predicted it
    credits: list[Credit]  # one for each split
    unconverged_folds: int

    @property
    def fitted(self) -> Fitted:
        return fitted_of(self.model)

    @cached_property
    def test(self) -> Array:
        return _in_order(self.splits)[0]

    @property
    def train(self) -> Array:
        return self.test if self.scheme == "cv" else self.splits[0][0]

    @cached_property
    def verdict(self) -> Verdict:
        level = CROSS_VALIDATED_LEVEL if self.scheme == "cv" else HELD_OUT_LEVEL
        is_new = np.zeros(len(self.dataset.y), dtype=bool)
        for train, test in self.splits:
            is_new[test] = self.dataset.is_new(train, test)
        return judge(self.evaluation, self.dataset.independent[self.test], is_new[self.test], level)

    @cached_property
    def importance(self) -> Importance:
        logs = self.fitted.space.scaling == "log"
        return Importance(self.dataset, self.credits, self.verdict.beats_baseline, logs)

    @cached_property
    def notes(self) -> list[str]:
        """Everything that goes with this result, from the reading of the file onwards."""
        dataset, evaluation = self.dataset, self.evaluation
        notes = [
            *dataset.all_notes(self.settings),
            *doubts.copies(dataset, self.settings, self.splits),
        ]
        if self.scheme == "split":
            notes += doubts.shared_subjects(dataset, self.splits[0])
        if self.scheme == "holdout":
            notes += doubts.thin_test(evaluation, self.verdict)
        notes += doubts.classes_never_found(evaluation, self.settings)
        notes += doubts.untested_classes(evaluation) + doubts.equal_priors(dataset, self.settings)
        if self.unconverged_folds:
            folds = f"{self.unconverged_folds} of {len(self.splits)} outer folds"
            notes.append(warning("not_converged", f"The fit did not converge in {folds}."))
        if unlabelled := np.count_nonzero(~dataset.labelled):
            notes.append(f"Not used here, for lack of a label: {counted(unlabelled, 'row')}.")
        return [*notes, *self.model.notes_]

    def predictions(self) -> pd.DataFrame:
        names, evaluation = self.dataset.labels, self.evaluation
        return probability_frame(
            self.dataset.ids[self.test],
            self.dataset.classes,
            evaluation.proba,
            actual=names[evaluation.truth],
            predicted=names[evaluation.predicted],
        )

    def how_tested(self) -> str:
        how = how_tested(self.dataset, self.settings, self.splits)
        if self.settings.is_fixed:
            how += (
                " The penalties were set by hand: if they were picked by this error, it flatters."
            )
        return how


class _Fit(NamedTuple):
    model: FusedModel | None  # an outer fold's is not kept
    proba: Array
    reasons: Reasons
    credit: Credit
    converged: bool


def seconds_to_classify(dataset: Dataset, settings: Settings) -> float:
    fits = 1 + settings.folds if scheme_of(dataset, settings) == "cv" else 1
    return fits * seconds_to_fit(dataset, settings)


def classify(
    dataset: Dataset,
    settings: Settings,
    n_jobs: int | None = None,
    progress: Progress | None = None,
) -> Classification:
    scheme, splits = scheme_of(dataset, settings), splits_of(dataset, settings)
    test, order = _in_order(splits)
    everything = [(test, test[:0])] if scheme == "cv" else []
    fits = [partial(_fit_and_test, dataset, settings, test, *each) for each in splits + everything]
    done = list(_run(fits, seconds_to_fit(dataset, settings), n_jobs, progress))
    model, tested = done[-1].model, done[: len(splits)]
    assert model is not None
    return Classification(
        dataset,
        settings,
        scheme,
        model,
        splits,
        dataset.evaluation(test, np.vstack([fit.proba for fit in tested])[order], settings),
        stacked([fit.reasons for fit in tested]).of(order),
        [fit.credit for fit in tested],
        unconverged_folds=sum(not fit.converged for fit in done[:-1]),
    )


def held_out_evaluation(dataset: Dataset, settings: Settings) -> Evaluation:
    """The test alone, on one worker."""
    splits = splits_of(dataset, settings)
    proba = [_fit(dataset, settings, a).predict_proba(dataset.X[b]) for a, b in splits]
    test, order = _in_order(splits)
    return dataset.evaluation(test, np.vstack(proba)[order], settings)


def part(progress: Progress | None, index: int, count: int) -> Progress | None:
    """The progress of step ``index`` of ``count`` equal steps."""
    if progress is None:
        return None
    return lambda done, total: progress(index * 100 + 100 * done // total, count * 100)


def _run(
    fits: list[partial[_Fit]], seconds: float, n_jobs: int | None, progress: Progress | None
) -> Iterator[_Fit]:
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


def _fit(
    dataset: Dataset,
    settings: Settings,
    rows: Array,
    n_jobs: int | None = 1,
    progress: Progress | None = None,
) -> FusedModel:
    ignore_not_converged()  # the notes say it, and a worker process has its own filters
    model, groups = settings.estimator(n_jobs), dataset.groups_of(rows, settings)
    return model.fit(dataset.X[rows], dataset.labels_of(rows), groups, progress=progress)


def _fit_and_test(
    dataset: Dataset,
    settings: Settings,
    all_tested: Array,
    train: Array,
    test: Array,
    n_jobs: int | None = 1,
    progress: Progress | None = None,
) -> _Fit:
    model = _fit(dataset, settings, train, n_jobs, progress)
    fitted, X, truth = fitted_of(model), dataset.X[test], dataset.codes[test]
    proba = np.exp(fitted.log_proba(X))
    weights = 1 / np.bincount(dataset.codes[all_tested])[truth]  # every class has the same say
    is_outer_fold = 0 < len(test) < len(all_tested)
    return _Fit(
        None if is_outer_fold else model,
        proba,
        reasons(fitted, X, proba),
        credit(fitted, X, truth, proba, weights),
        model.converged_,
    )


def _in_order(splits: list[Split]) -> tuple[Array, Array]:
    """All the test rows, sorted; and the order that sorts results gathered split by split."""
    rows = np.concatenate([test for _, test in splits])
    return np.sort(rows), np.argsort(rows)
