"""Tune, fit and test a classifier."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..checks.review import Review
from ..core.arrays import Array
from ..core.fitted import Fitted
from ..core.tuning import Progress
from ..data.dataset import Dataset
from ..decision import Decision
from ..estimators import FusedModel, fitted_of
from ..fitting.contributions import Contributions, FoldImportance
from ..fitting.testing import Tested, apply_fit
from ..inspection.importance import Importance
from ..notes import Note, as_notes, remark, warning
from ..options.settings import Settings
from ..stats.chance import Verdict
from ..stats.evaluation import Estimate, Evaluation, probability_frame
from ..validation.plan import ValidationPlan, plan_for
from ..validation.runtime import seconds_to_fit
from ..validation.testing import gathered, retester, run_fits
from ..wording import counted
from .job import Job, Request


@dataclass(frozen=True, eq=False)
class Classification:
    """Under cross-validation ``model`` saw every labelled row, and each row's probabilities come
    from fits that did not.
    """

    held_out: Review
    model: FusedModel
    repeat_errors: list[float]
    contributions: Contributions | None  # of the rows ``test``, each by a fit that predicted it
    fold_importances: list[FoldImportance]  # one for each split of every repeat
    notes: list[Note]  # all that go with this result, from the reading of the file onwards

    @property
    def dataset(self) -> Dataset:
        return self.held_out.dataset

    @property
    def settings(self) -> Settings:
        return self.held_out.settings

    @property
    def plan(self) -> ValidationPlan:
        return self.held_out.plan

    @property
    def evaluation(self) -> Evaluation:
        return self.held_out.evaluation

    @property
    def verdict(self) -> Verdict:
        return self.held_out.verdict

    @property
    def fitted(self) -> Fitted:
        return fitted_of(self.model)

    @property
    def test(self) -> Array:
        return self.held_out.rows

    @property
    def train(self) -> Array:
        return self.plan.final_rows

    @cached_property
    def importance(self) -> Importance:
        return Importance(
            self.dataset, self.fold_importances, self.verdict.beats_baseline, self.fitted
        )

    def predictions(self, decision: Decision | None = None) -> pd.DataFrame:
        """The class is the one that the error counts; a prevalence restates the probabilities."""
        names, evaluation = self.dataset.labels, self.evaluation
        proba = evaluation.proba
        return probability_frame(
            self.dataset.ids[self.test],
            self.dataset.classes,
            decision.restated(proba, self.model.priors_) if decision else proba,
            evaluation.predicted,
            actual=names[evaluation.truth],
            predicted=names[evaluation.predicted],
        )

    def by_batch(self) -> pd.DataFrame | None:
        if self.dataset.batch_names is None:
            return None
        rows, batches = [], self.dataset.batch_names[self.test]
        for name in dict.fromkeys(batches):
            own = batches == name
            part = self.dataset.evaluation(
                self.test[own], self.evaluation.proba[own], self.settings
            )
            rows.append((name, len(part.truth), part.errors, part.error_rate, *part.interval))
        return pd.DataFrame(rows, columns=["batch", "rows", "errors", "error", "low", "high"])

    def batch_table(self) -> pd.DataFrame | None:
        """The same, to be read."""
        if (found := self.by_batch()) is None:
            return None
        rates = [Estimate(each.error, (each.low, each.high)).text() for each in found.itertuples()]
        table = found[["batch", "rows", "errors"]].rename(columns=str.capitalize)
        return table.assign(**{"Error (95% interval)": rates})

    def how_tested(self) -> str:
        how = self.plan.description()
        if len(self.repeat_errors) > 1:
            low, high = min(self.repeat_errors), max(self.repeat_errors)
            errors = f"from {low:.1%} to {high:.1%}" if low < high else f"of {low:.1%} each"
            how += f" Single repeats gave errors {errors}."
        if self.settings.is_fixed:
            how += (
                " The penalties were set by hand: if they were picked by this error, it flatters."
            )
        return how


@dataclass(frozen=True)
class Fit(Job[FusedModel]):
    """A classification's final model alone, so that it can be drawn before it is tested."""

    name, takes_test_table = "classify", True

    def title(self, request: Request) -> str:
        return request.settings.task

    def seconds(self, request: Request) -> float:
        return seconds_to_fit(request.dataset, request.settings)

    def run(self, request: Request, n_jobs: int, progress: Progress) -> FusedModel:
        dataset, settings = request.dataset, request.settings
        plan = plan_for(dataset, settings)
        rows = plan.final_rows
        return run_fits(dataset, settings, [(rows, rows[:0])], n_jobs, progress, keep=True)[1]


@dataclass(frozen=True)
class Classify(Job[Classification]):
    name, takes_test_table = "classify", True

    def reuses(self) -> Sequence[Fit]:
        return [Fit()]

    def not_applied(self, request: Request) -> dict[str, str]:
        return plan_for(request.dataset, request.settings).not_applied()

    def title(self, request: Request) -> str:
        return "Test the model" if request.needed else request.settings.task

    def seconds(self, request: Request) -> float:
        dataset, settings = request.dataset, request.settings
        spared = len(request.needed) * seconds_to_fit(dataset, settings)
        return seconds_to_classify(dataset, settings) - spared

    def run(self, request: Request, n_jobs: int, progress: Progress) -> Classification:
        dataset, settings, explain, fitted = request
        return classify(dataset, settings, n_jobs, progress, explain, *fitted)


def seconds_to_classify(dataset: Dataset, settings: Settings) -> float:
    plan = plan_for(dataset, settings)
    return (plan.n_fits + plan.tests_every_row) * seconds_to_fit(dataset, settings)


def classify(
    dataset: Dataset,
    settings: Settings,
    n_jobs: int | None = None,
    progress: Progress | None = None,
    explain: bool = False,
    model: FusedModel | None = None,
) -> Classification:
    """``explain`` also works out each held-out row's ``contributions``. ``model`` is the final
    one, if that has been fitted already.
    """
    plan = plan_for(dataset, settings)
    splits, rows = plan.all_splits, plan.tested
    # Every class has the same say.
    weights = 1 / np.bincount(dataset.codes[rows]).clip(1)
    if model is None:
        final = [(rows, rows[:0])] * plan.tests_every_row
        done, model = run_fits(
            dataset, settings, splits + final, n_jobs, progress, weights, explain, keep=True
        )
        tested = done[: len(splits)]
    elif plan.tests_every_row:
        tested = run_fits(dataset, settings, splits, n_jobs, progress, weights, explain)[0]
    else:
        tested = [
            apply_fit(fitted_of(model), dataset.X[rows], dataset.codes[rows], weights, explain)
        ]
    held = Review.of(gathered(plan, tested), retester(dataset, settings, model, n_jobs, progress))
    calls = plan.by_repeat([fit.proba.argmax(axis=1) for fit in tested])
    return Classification(
        held,
        model,
        (calls != held.evaluation.truth).mean(axis=1).tolist(),
        _contributions(plan, tested, calls == held.evaluation.predicted) if explain else None,
        # Repeats test the same rows again, so they add no evidence.
        [
            FoldImportance(*(each / plan.n_repeats for each in fit.importance))
            for fit in tested
            if fit.importance
        ],
        as_notes([*held.notes, *_fit_notes(dataset, tested * plan.tests_every_row), *model.notes_]),
    )


def _contributions(plan: ValidationPlan, fits: list[Tested], agrees: Array) -> Contributions:
    """Each row's, from the first repeat that gave it the class that it has in the end."""
    parts = zip(*(fit.contributions for fit in fits if fit.contributions), strict=True)
    chosen = agrees.argmax(axis=0), np.arange(agrees.shape[1])
    return Contributions(*(plan.by_repeat(list(values))[chosen] for values in parts))


def _fit_notes(dataset: Dataset, folds: list[Tested]) -> list[Note]:
    notes = []
    if failed := sum(not fit.converged for fit in folds):
        text = f"The fit did not converge in {failed} of {len(folds)} outer folds."
        notes.append(warning("not_converged", text))
    if unlabelled := np.count_nonzero(~dataset.labelled):
        text = f"Not used here, for lack of a label: {counted(unlabelled, 'row')}."
        notes.append(remark("unlabelled_rows", text))
    return notes
