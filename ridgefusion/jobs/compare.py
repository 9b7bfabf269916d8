"""Our methods and their rivals, on the same repeated splits."""

import time
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
import pandas as pd

from ..checks.classes import EQUAL_PRIORS
from ..core.arrays import Array
from ..core.tuning import Progress
from ..data.dataset import Dataset
from ..errors import InputError, ignore_not_converged
from ..notes import Note, remark, warning
from ..options.settings import Settings
from ..splits import Split
from ..stats.evaluation import Evaluation
from ..validation.plan import ComparisonSplits
from ..validation.runtime import seconds_to_fit
from ..validation.tasks import map_tasks
from ..wording import listed, named
from .contenders import contenders, own_settings
from .job import Job, Request
from .rivals import RIVALS, rival_proba

MEASURES = {
    "error": "Error",
    "balanced_accuracy": "Balanced accuracy",
    "log_loss": "Log loss",
    "seconds": "Seconds",
}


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
    def where_to_find_it(self) -> str:
        if self.name in RIVALS:
            return "It is in scikit-learn; the manual says how it was tuned."
        if self.name == "ensemble":
            return "Choose that goal in the dashboard, or run ridgefusion analyze."
        if self.name == "best":
            return "Choose Best predictions with one model, or run ridgefusion analyze --models 1."
        return "Choose it with the goal “As in the paper”, or run ridgefusion classify."

    @property
    def confusion(self) -> Array:
        return np.sum([each.confusion for each in self.evaluations], axis=0)

    @property
    def log_loss(self) -> float:
        return float(self.scores["log_loss"].mean())

    @cached_property
    def scores(self) -> pd.DataFrame:
        rows = [(e.error_rate, e.balanced_accuracy, e.log_loss) for e in self.evaluations]
        return pd.DataFrame(np.column_stack([rows, self.seconds]), columns=list(MEASURES))


@dataclass(frozen=True, eq=False)
class Comparison:
    plan: ComparisonSplits
    entries: list[Entry]
    waiting: list[str] = field(default_factory=list)  # titles of those that have not run yet

    @property
    def dataset(self) -> Dataset:
        return self.plan.dataset

    @property
    def settings(self) -> Settings:
        return self.plan.settings

    @property
    def splits(self) -> list[Split]:
        return self.plan.splits

    @property
    def finished(self) -> list[Entry]:
        return [entry for entry in self.entries if not entry.problem]

    @property
    def notes(self) -> list[Note]:
        """On the comparison itself. ``Ranking.notes`` has all."""
        dataset, settings, notes = self.dataset, self.settings, []
        if dataset.is_test.any():
            text = (
                "These splits are random and ignore which rows are marked as test, so the errors "
                "can differ widely from those on the marked rows."
            )
            notes.append(remark("random_splits", text))
        most = settings.max_features
        if most and most < len(dataset.features):
            text = (
                f"The paper's methods use only the {most:,} most variable features; the others "
                "use them all."
            )
            notes.append(remark("unused_features", text))
        chosen = {k: each for k, each in settings.chosen().items() if k != "max_features"}
        for goal, whose in (("paper", "the paper's methods"), ("best", "our best predictions")):
            if own := [each.label for each in chosen.values() if each.goal == goal]:
                text = f"{named(own)} can apply only to {whose}, and not to the other methods."
                notes.append(remark("not_applied", text))
        for entry in self.entries:
            if entry.problem:
                notes.append(remark("not_run", f"{entry.title} could not run. {entry.problem}"))
            elif entry.not_converged:
                failures = f"{entry.title} did not converge on {entry.not_converged} splits."
                notes.append(warning("not_converged", failures))
        return notes + self._blind_spots()

    def _blind_spots(self) -> list[Note]:
        blind = [
            entry.title
            for entry in self.finished
            if entry.name != "baseline" and not np.diag(entry.confusion).all()
        ]
        if not blind:
            return []
        remedies = [] if self.settings.equal_priors else [EQUAL_PRIORS]
        return [
            warning(
                "class_never_found",
                f"At least one class is never predicted correctly by {listed(blind, 12)}.",
                *remedies,
            )
        ]

    def by_split(self) -> pd.DataFrame:
        rows = [
            {"method": entry.title, "split": number, **scores}
            for entry in self.finished
            for number, scores in enumerate(entry.scores.to_dict("records"), start=1)
        ]
        return pd.DataFrame(rows, columns=["method", "split", *MEASURES])


@dataclass(frozen=True)
class Enter(Job[Entry]):
    """Tune and test one contender on every split."""

    name = "compare"
    contender: str

    def title(self, request: Request) -> str:
        return f"Add {contenders()[self.contender]}"

    def seconds(self, request: Request) -> float:
        """Zero for one that will refuse at once."""
        dataset, settings = request.dataset, request.settings
        if rival := RIVALS.get(self.contender):
            size = dataset.X.shape
            return 0.0 if rival.refusal(*size) else settings.repeats * rival.seconds(*size)
        try:
            own = own_settings(self.contender, settings)
            return settings.repeats * seconds_to_fit(dataset, own, "valley")
        except InputError:
            return 0.0

    def run(self, request: Request, n_jobs: int, progress: Progress) -> Entry:
        dataset, settings, name = request.dataset, request.settings, self.contender
        splits = ComparisonSplits(dataset, settings).splits
        tasks = [partial(_attempt, name, dataset, settings, *split) for split in splits]
        done = map_tasks(
            tasks, self.seconds(request), n_jobs, progress, lambda done: isinstance(done[-1], str)
        )
        if isinstance(done[-1], str):
            return Entry(name, problem=done[-1])
        probas, seconds, converged = zip(*done, strict=True)
        evaluations = [
            dataset.evaluation(test, proba, settings)
            for proba, (_, test) in zip(probas, splits, strict=True)
        ]
        return Entry(name, evaluations, list(seconds), converged.count(False))


def _attempt(
    name: str, dataset: Dataset, settings: Settings, train: Array, test: Array
) -> tuple[Array, float, bool] | str:
    """Probabilities, seconds and convergence; or why there are none."""
    X, codes, groups = dataset.X[train], dataset.codes[train], dataset.groups_of(train, settings)
    started, new, converged = time.perf_counter(), dataset.X[test], True
    try:
        if name not in RIVALS:
            ignore_not_converged()
            model = own_settings(name, settings).estimator(n_jobs=1, quick=True)
            proba, converged = model.fit(X, codes, groups).predict_proba(new), model.converged_
        elif refusal := RIVALS[name].refusal(*X.shape):
            return refusal
        else:
            given = settings.seed, settings.equal_priors, settings.normalize, settings.fill_low
            proba = rival_proba(RIVALS[name].make, X, codes, groups, new, *given)
    except (ValueError, np.linalg.LinAlgError) as error:
        return str(error)
    if not np.isfinite(proba).all():
        return "Its probabilities were not numbers."
    return proba, time.perf_counter() - started, converged
