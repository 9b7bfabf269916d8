"""The whole analysis again on shuffled labels."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..core.arrays import Array
from ..core.tuning import Progress
from ..data.dataset import Dataset
from ..errors import InputError
from ..notes import Note, warning
from ..options.settings import Settings
from ..stats.chance import Verdict
from ..stats.shuffling import Shuffler
from ..validation.tasks import map_tasks
from ..validation.testing import held_out
from ..wording import counted
from .classify import Classification, Classify, seconds_to_classify
from .job import Job, Request

ENOUGH = 10
"""Once this many shuffles have done as well, more cannot make the result stand out."""


@dataclass(frozen=True, eq=False)
class Permutations:
    """Balanced accuracies: the true labels', and each shuffle's."""

    observed: float
    shuffled: Array
    asked: int

    @property
    def as_good(self) -> int:
        return int(np.count_nonzero(self.shuffled >= self.observed - 1e-12))

    @property
    def p_value(self) -> float:
        """Besag and Clifford's, which allows for stopping early."""
        if self.as_good >= ENOUGH:
            return self.as_good / len(self.shuffled)
        return (self.as_good + 1) / (len(self.shuffled) + 1)

    def sentence(self) -> str:
        if self.p_value <= 0.05:
            meaning = "Luck is an unlikely explanation."
        elif not self.as_good:
            meaning = "At least 19 permutations are needed to reach p = 0.05."
        else:
            meaning = "Luck could explain this result."
        early = (
            f" (the test stopped early; {self.asked:,} were planned)"
            if len(self.shuffled) < self.asked
            else ""
        )
        return (
            f"With the labels shuffled, {self.as_good:,} of {counted(len(self.shuffled), 'rerun')} "
            f"did as well{early}: p = {self.p_value:.2g}. {meaning}"
        )

    def verdict(self, result: Classification) -> Verdict:
        """Too few shuffles to rule luck out neither confirm it nor refute it."""
        is_settled = self.as_good or self.p_value <= 0.05
        return replace(result.verdict, confirmed=self.p_value <= 0.05 if is_settled else None)

    def doubts(self, result: Classification) -> list[Note]:
        if result.verdict.beats_baseline and self.verdict(result).confirmed is False:
            text = (
                "The permutation test does not confirm that the model is better than guessing. It "
                "is the stricter test, so treat the result as unproven."
            )
            return [warning("permutations", text)]
        return []


@dataclass(frozen=True)
class Permute(Job[Permutations]):
    name, takes_test_table = "classify", True
    count: int

    def needs(self, request: Request) -> Sequence[Classify]:
        return [Classify()]

    def title(self, request: Request) -> str:
        return f"Rerun on {self.count} shuffles"

    def seconds(self, request: Request) -> float:
        return self.count * seconds_to_classify(request.dataset, request.settings)

    def run(self, request: Request, n_jobs: int, progress: Progress) -> Permutations:
        return permute(request.needed[0], self.count, n_jobs, progress)


def permute(
    result: Classification, count: int, n_jobs: int | None = None, progress: Progress | None = None
) -> Permutations:
    """Every choice is made afresh for each shuffle. Subjects move whole, within their batch."""
    dataset, settings = result.dataset, result.settings
    rows = np.flatnonzero(dataset.labelled)
    strata = dataset.is_test & result.plan.is_given
    strata = strata if dataset.strata is None else strata + 2 * dataset.strata
    shuffler = Shuffler(dataset.codes[rows], dataset.units[rows], strata[rows])
    tasks = [partial(_rerun, dataset, settings, shuffler, number) for number in range(count)]

    def found(scores: list[float]) -> Permutations:
        return Permutations(result.evaluation.balanced_accuracy, np.array(scores), count)

    seconds = count * seconds_to_classify(dataset, settings)
    return found(
        map_tasks(tasks, seconds, n_jobs, progress, lambda done: found(done).as_good >= ENOUGH)
    )


def _rerun(dataset: Dataset, settings: Settings, shuffler: Shuffler, number: int) -> float:
    rng = np.random.default_rng([settings.seed, number])
    y = dataset.y.copy()
    y[dataset.labelled] = dataset.labels.astype(object)[shuffler.rows(rng)]
    try:
        return held_out(replace(dataset, y=y), settings).evaluation.balanced_accuracy
    except InputError:
        return 1.0  # a shuffle that leaves a class too small counts against the result
