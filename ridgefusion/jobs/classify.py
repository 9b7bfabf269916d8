"""Tune, fit and test a classifier."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..checks.classes import missed_classes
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
from ..storage import MODEL_FILE, TESTED_MODEL_FILE
from ..validation.plan import ValidationPlan, plan_for
from ..validation.runtime import seconds_to_fit
from ..validation.testing import gathered, retester, run_fits
from ..wording import counted
from .job import Job, Request

_MOST_VIEWS = 4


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
    decision: Decision | None = None
    value_scale: str = "auto"
    _views: dict[tuple[Decision, str], "Classification"] = field(default_factory=dict, init=False)

    def under(self, decision: Decision, value_scale: str = "auto") -> "Classification":
        """With the choices that need no new fit. Pages know a result by its identity."""
        key = decision, value_scale
        if key == (self.decision, self.value_scale):
            return self
        if (view := self._views.get(key)) is None:
            view = replace(self, decision=decision, value_scale=value_scale)
            if decision.threshold is not None:
                notes = [note for note in self.notes if note.code != "class_never_found"]
                notes += missed_classes(view.evaluation.decided, self.settings)
                view = replace(view, notes=notes)
            if self.decision and (decision.positive, value_scale) == (
                self.decision.positive,
                self.value_scale,
            ):
                vars(view)["importance"] = self.importance  # its tests take seconds
            if len(self._views) >= _MOST_VIEWS:
                self._views.clear()
            self._views[key] = view
        return view

    @property
    def dataset(self) -> Dataset:
        return self.held_out.dataset

    @property
    def settings(self) -> Settings:
        return self.held_out.settings

    @property
    def plan(self) -> ValidationPlan:
        return self.held_out.plan

    @cached_property
    def evaluation(self) -> Evaluation:
        """Its own calls are at 50%, and those of its ``decided`` at the user's threshold."""
        found, rule = self.held_out.evaluation, self.decision
        if rule is None or rule.threshold is None:
            return found
        return replace(found, chosen=rule)

    @property
    def verdict(self) -> Verdict:
        """At 50%, since a threshold that was picked by looking would flatter it."""
        return replace(self.held_out.verdict, at=self.evaluation.at)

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
            self.dataset,
            self.fold_importances,
            self.verdict.has_signal,
            self.fitted,
            self.decision.positive if self.decision else None,
            self.value_scale,
            self.dataset.is_test if self.plan.is_given else None,
        )

    def predictions(self) -> pd.DataFrame:
        """The class follows the threshold; a prevalence restates the probabilities."""
        names, evaluation, decision = self.dataset.labels, self.evaluation, self.decision
        proba, calls = evaluation.proba, evaluation.decided.predicted
        frame = probability_frame(
            self.dataset.ids[self.test],
            self.dataset.classes,
            decision.restated(proba, self.model.priors_) if decision else proba,
            calls,
            actual=names[evaluation.truth],
            predicted=names[calls],
        )
        if not evaluation.chosen:
            return frame
        return frame.assign(
            threshold=evaluation.chosen.threshold, predicted_at_50=names[evaluation.predicted]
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
        return table.assign(**{f"Error{self.evaluation.at} (95% interval)": rates})

    def how_tested(self) -> str:
        how = self.plan.description()
        if len(self.repeat_errors) > 1:
            low, high = min(self.repeat_errors), max(self.repeat_errors)
            errors = f"from {low:.1%} to {high:.1%}" if low < high else f"of {low:.1%} each"
            how += f" Single repeats gave errors {errors}{self.evaluation.at}."
            if not low - 1e-9 <= self.evaluation.error_rate <= high + 1e-9:
                how += (
                    " The error above differs because it is that of their averaged probabilities."
                )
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
        as_notes([*held.notes, *_fit_notes(plan, tested * plan.tests_every_row), *model.notes_]),
        Decision(dataset.likely_positive),
    )


def _contributions(plan: ValidationPlan, fits: list[Tested], agrees: Array) -> Contributions:
    """Each row's, from the first repeat that gave it the class that it has in the end."""
    parts = zip(*(fit.contributions for fit in fits if fit.contributions), strict=True)
    chosen = agrees.argmax(axis=0), np.arange(agrees.shape[1])
    return Contributions(*(plan.by_repeat(list(values))[chosen] for values in parts))


def _fit_notes(plan: ValidationPlan, folds: list[Tested]) -> list[Note]:
    dataset, notes = plan.dataset, []
    if plan.is_given:
        text = (
            f"The results are those of the tested model ({TESTED_MODEL_FILE}), which saw only the "
            f"{len(plan.final_rows):,} training rows. New rows are predicted by a model that is "
            f"fitted again with the test rows too ({MODEL_FILE}), so never test that one on them."
        )
        notes.append(remark("tested_model", text))
    if failed := sum(not fit.converged for fit in folds):
        text = f"The fit did not converge in {failed} of {len(folds)} outer folds."
        notes.append(warning("not_converged", text))
    if unlabelled := np.count_nonzero(~dataset.labelled):
        text = f"Not used here, for lack of a label: {counted(unlabelled, 'row')}."
        notes.append(remark("unlabelled_rows", text))
    return notes
