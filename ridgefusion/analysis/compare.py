"""Every method, and two plain baselines, on the same repeated splits."""

import time
import warnings
from contextlib import closing
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.impute import SimpleImputer
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from ..core.arrays import Array
from ..core.methods import METHODS
from ..core.tuning import Progress
from ..errors import InputError, ignore_not_converged
from ..estimators import FusedQDA
from ..notes import warning
from ..parallel import run_tasks
from ..splits import Split
from ..wording import listed
from .classify import copies_note, part, random_split
from .dataset import Dataset
from .estimates import seconds_to_fit
from .evaluation import Evaluation
from .settings import Settings

BASELINES = {"lda": "Shrinkage LDA", "naive-bayes": "Naive Bayes"}
MEASURES = {
    "error": "Error",
    "balanced_accuracy": "Balanced accuracy",
    "log_loss": "Log loss",
    "seconds": "Seconds",
}
_WIDEST_LDA = 3000  # scikit-learn's builds p x p matrices


def contenders() -> dict[str, str]:
    return {name: method.title for name, method in METHODS.items()} | BASELINES


@dataclass(frozen=True, eq=False)
class Entry:
    """One contender's result on every split, or the reason that it has none."""

    name: str
    evaluations: list[Evaluation] = field(default_factory=list)
    seconds: list[float] = field(default_factory=list)
    not_converged: int = 0
    problem: str | None = None

    @property
    def title(self) -> str:
        return contenders()[self.name]

    @property
    def confusion(self) -> Array:
        return np.sum([each.confusion for each in self.evaluations], axis=0)

    @cached_property
    def scores(self) -> pd.DataFrame:
        rows = [(e.error_rate, e.balanced_accuracy, e.log_loss) for e in self.evaluations]
        return pd.DataFrame(np.column_stack([rows, self.seconds]), columns=list(MEASURES))


@dataclass(frozen=True, eq=False)
class Comparison:
    dataset: Dataset
    settings: Settings
    splits: list[Split]
    entries: list[Entry]
    waiting: list[str] = field(default_factory=list)  # contenders that have not run yet

    @property
    def finished(self) -> list[Entry]:
        return [entry for entry in self.entries if not entry.problem]

    @property
    def notes(self) -> list[str]:
        notes = copies_note(self.dataset, self.splits)
        if self.dataset.is_test.any():
            notes.append(
                "These splits are random and ignore which rows are marked as test, so the errors "
                "can differ widely from those on the marked rows."
            )
        most = self.settings.max_features
        if most and most < len(self.dataset.features):
            notes.append(
                f"The tuned methods use only the {most:,} most variable features; the two "
                "baselines use them all."
            )
        for entry in self.entries:
            if entry.problem:
                notes.append(f"{entry.title} could not run. {entry.problem}")
            elif entry.not_converged:
                notes.append(
                    warning(f"{entry.title} did not converge on {entry.not_converged} splits.")
                )
        return notes

    def summary(self) -> pd.DataFrame:
        """Means over the splits, a row for each contender that ran."""
        return pd.DataFrame({entry.title: entry.scores.mean() for entry in self.finished}).T

    def by_split(self) -> pd.DataFrame:
        rows = [
            {"method": entry.title, "split": number, **scores}
            for entry in self.finished
            for number, scores in enumerate(entry.scores.to_dict("records"), start=1)
        ]
        return pd.DataFrame(rows, columns=["method", "split", *MEASURES])

    def verdict(self) -> str:
        absent = [contenders()[name] for name in self.waiting]
        return (f"So far, without {listed(absent)}: " if absent else "") + self._ranking()

    def _ranking(self) -> str:
        ranked = sorted(self.finished, key=lambda entry: entry.scores["error"].mean())
        if len(ranked) < 2:
            return "Fewer than two methods ran, so there is nothing to compare."
        best, errors = ranked[0], ranked[0].scores["error"]
        close = [entry.title for entry in ranked[1:] if not self._clearly_worse(entry, best)]
        lead = f"{best.title} has the lowest mean error, {errors.mean():.1%}"
        if not close:
            runner_up = f"{ranked[1].title} at {ranked[1].scores['error'].mean():.1%}"
            return f"{lead}, and its lead over the next best, {runner_up}, is more than noise."
        if np.isclose(ranked[1].scores["error"].mean(), errors.mean()):
            lead = f"{best.title} shares the lowest mean error, {errors.mean():.1%}"
        return (
            f"{lead}, but the difference from {listed(close)} is within the noise of these splits."
        )

    def _clearly_worse(self, entry: Entry, best: Entry) -> bool:
        """Nadeau and Bengio's corrected t-test at 5%: it allows for the splits' overlap."""
        gaps = entry.scores["error"] - best.scores["error"]
        train, test = self.splits[0]
        # Equal gaps on every split still carry the uncertainty of one test row.
        variance = max(gaps.var(), 0.25 / len(test) ** 2) * (1 / len(gaps) + len(test) / len(train))
        return bool(gaps.mean() > stats.t.ppf(0.975, len(gaps) - 1) * np.sqrt(variance))


def comparison_splits(dataset: Dataset, settings: Settings) -> list[Split]:
    seeds = np.random.default_rng(settings.seed).integers(2**31, size=settings.repeats)
    return [random_split(dataset, settings.test_share, int(seed)) for seed in seeds]


def seconds_to_enter(dataset: Dataset, settings: Settings, name: str, repeats: int) -> float:
    """Zero for one that will refuse at once."""
    n_rows, n_features = dataset.X.shape
    if name not in METHODS:
        cubic = (n_features / 1000) ** 3 / 3 * (name == "lda" and n_features <= _WIDEST_LDA)
        return repeats * (cubic + n_rows * n_features * 1e-7)
    try:
        return repeats * seconds_to_fit(dataset, settings.untuned(name), "valley")
    except InputError:
        return 0.0


def enter(
    dataset: Dataset,
    settings: Settings,
    name: str,
    splits: list[Split],
    n_jobs: int | None = None,
    progress: Progress | None = None,
) -> Entry:
    """Tune and test one contender on every split."""
    tasks = [
        partial(_attempt, name, settings, dataset.X, dataset.codes, *split) for split in splits
    ]
    long = seconds_to_enter(dataset, settings, name, len(splits)) > 3
    evaluations, seconds, failures = [], [], 0
    # Closing matters: a stopped job's traceback would otherwise keep the remaining tasks running.
    with closing(run_tasks(tasks, n_jobs, "processes" if long else "serial")) as outcomes:
        for outcome, (_, test) in zip(outcomes, splits, strict=True):
            if isinstance(outcome, str):
                return Entry(name, problem=outcome)
            proba, elapsed, converged = outcome
            evaluations.append(Evaluation(dataset.classes, dataset.codes[test], proba))
            seconds.append(elapsed)
            failures += not converged
            if progress:
                progress(len(seconds), len(splits))
    return Entry(name, evaluations, seconds, failures)


def compare(
    dataset: Dataset,
    settings: Settings,
    names: list[str],
    n_jobs: int | None = None,
    progress: Progress | None = None,
) -> Comparison:
    splits = comparison_splits(dataset, settings)
    entries = [
        enter(dataset, settings, name, splits, n_jobs, part(progress, index, len(names)))
        for index, name in enumerate(names)
    ]
    return Comparison(dataset, settings, splits, entries)


def _model(name: str, settings: Settings, n_features: int, n_classes: int) -> Any:
    if name in METHODS:
        return FusedQDA(**settings.untuned(name).estimator_options(), search="valley", n_jobs=1)
    priors = np.full(n_classes, 1 / n_classes) if settings.equal_priors else None
    if name == "naive-bayes":
        classifier = GaussianNB(priors=priors)
    elif n_features > _WIDEST_LDA:
        raise InputError(f"It takes at most {_WIDEST_LDA:,} features; there are {n_features:,}.")
    else:
        classifier = LinearDiscriminantAnalysis("lsqr", shrinkage="auto", priors=priors)
    imputer = SimpleImputer(strategy="median", keep_empty_features=True)
    return make_pipeline(imputer, StandardScaler(), classifier)


def _attempt(
    name: str, settings: Settings, X: Array, codes: Array, train: Array, test: Array
) -> tuple[Array, float, bool] | str:
    """Probabilities, seconds and convergence; or why there are none."""
    started = time.perf_counter()
    try:
        with warnings.catch_warnings():
            ignore_not_converged()
            model = _model(name, settings, X.shape[1], codes.max() + 1).fit(X[train], codes[train])
            proba = model.predict_proba(X[test])
    except (ValueError, np.linalg.LinAlgError) as error:
        return str(error)
    if not np.isfinite(proba).all():
        return "Its probabilities were not numbers."
    return proba, time.perf_counter() - started, getattr(model, "converged_", True)
