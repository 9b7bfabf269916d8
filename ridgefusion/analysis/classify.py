"""Tune, fit and test a classifier."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.fitted import Fitted
from ..core.tuning import Progress
from ..decision import Decision
from ..estimators import FusedModel, fitted_of
from ..fitting.reasons import Credit, Reasons
from ..fitting.testing import Tested
from ..notes import Note, as_notes, remark, warning
from ..splits import Split
from ..wording import counted
from .chance import Verdict
from .dataset import Dataset
from .estimates import seconds_to_fit
from .evaluation import Estimate, Evaluation, probability_frame
from .held_out import HeldOut
from .importance import Importance
from .schemes import EVERY_ROW, dealings_of, fits_of, how_tested, scheme_of
from .settings import Settings
from .testing import by_repeat, gathered, retester, run_fits, tested_by


@dataclass(frozen=True, eq=False)
class Classification:
    """Under cross-validation ``model`` saw every labelled row, and each row's probabilities come
    from fits that did not. The splits index the dataset.
    """

    held_out: HeldOut
    model: FusedModel
    dealings: list[list[Split]]  # the splits of each repeat
    repeat_errors: list[float]
    reasons: Reasons | None  # of the rows ``test``, each by a fit that predicted it
    credits: list[Credit]  # one for each split of every repeat
    notes: list[Note]  # all that go with this result, from the reading of the file onwards

    @property
    def dataset(self) -> Dataset:
        return self.held_out.dataset

    @property
    def settings(self) -> Settings:
        return self.held_out.settings

    @property
    def scheme(self) -> str:
        return self.held_out.scheme

    @property
    def splits(self) -> list[Split]:
        return self.held_out.splits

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
        return self.test if self.scheme in EVERY_ROW else self.splits[0][0]

    @cached_property
    def importance(self) -> Importance:
        return Importance(self.dataset, self.credits, self.verdict.beats_baseline, self.fitted)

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
        how = how_tested(self.dataset, self.scheme, self.dealings)
        if len(self.repeat_errors) > 1:
            low, high = min(self.repeat_errors), max(self.repeat_errors)
            errors = f"from {low:.1%} to {high:.1%}" if low < high else f"of {low:.1%} each"
            how += f" Single repeats gave errors {errors}."
        if self.settings.is_fixed:
            how += (
                " The penalties were set by hand: if they were picked by this error, it flatters."
            )
        return how


def seconds_to_classify(dataset: Dataset, settings: Settings) -> float:
    final = scheme_of(dataset, settings) in EVERY_ROW
    return (fits_of(dataset, settings) + final) * seconds_to_fit(dataset, settings)


def classify(
    dataset: Dataset,
    settings: Settings,
    n_jobs: int | None = None,
    progress: Progress | None = None,
    explain: bool = False,
) -> Classification:
    """``explain`` also works out each held-out row's ``reasons``."""
    dealings = dealings_of(dataset, settings)
    splits, rows = [each for one in dealings for each in one], np.sort(tested_by(dealings[0]))
    has_final = scheme_of(dataset, settings) in EVERY_ROW
    # Every class has the same say.
    weights = 1 / np.bincount(dataset.codes[rows]).clip(1)
    final = [(rows, rows[:0])] * has_final
    done, model = run_fits(
        dataset, settings, splits + final, n_jobs, progress, weights, explain, keep=True
    )
    tested = done[: len(splits)]
    held = gathered(dataset, settings, dealings, tested)
    held = replace(held, retest=retester(dataset, settings, model, n_jobs, progress))
    calls = by_repeat(dealings, [fit.proba.argmax(axis=1) for fit in tested])
    return Classification(
        held,
        model,
        dealings,
        (calls != held.evaluation.truth).mean(axis=1).tolist(),
        _reasons(dealings, tested, calls == held.evaluation.predicted) if explain else None,
        # Repeats test the same rows again, so they add no evidence.
        [Credit(*(each / len(dealings) for each in fit.credit)) for fit in tested if fit.credit],
        as_notes([*held.notes, *_fit_notes(dataset, done[:-1]), *model.notes_]),
    )


def _reasons(dealings: list[list[Split]], fits: list[Tested], agrees: Array) -> Reasons:
    """Each row's, from the first repeat that gave it the class that it has in the end."""
    parts = zip(*(fit.reasons for fit in fits if fit.reasons), strict=True)
    chosen = agrees.argmax(axis=0), np.arange(agrees.shape[1])
    return Reasons(*(by_repeat(dealings, list(values))[chosen] for values in parts))


def _fit_notes(dataset: Dataset, folds: list[Tested]) -> list[Note]:
    notes = []
    if failed := sum(not fit.converged for fit in folds):
        text = f"The fit did not converge in {failed} of {len(folds)} outer folds."
        notes.append(warning("not_converged", text))
    if unlabelled := np.count_nonzero(~dataset.labelled):
        text = f"Not used here, for lack of a label: {counted(unlabelled, 'row')}."
        notes.append(remark("unlabelled_rows", text))
    return notes
