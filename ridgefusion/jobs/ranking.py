"""What a comparison shows: who leads, whether that is more than noise, and what to use."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from ..checks.review import Review
from ..core.arrays import Array
from ..core.methods import METHODS
from ..core.tuning import Progress
from ..options.jobs import JOBS
from ..options.keywords import for_job
from ..options.settings import GOALS, OPTIONS
from ..stats.chance import CROSS_VALIDATED_LEVEL, Verdict
from ..validation.plan import ComparisonSplits
from ..validation.testing import Retest, retester
from ..wording import listed
from .compare import MEASURES, Comparison, Enter, Entry
from .contenders import contenders
from .job import Job, Request
from .rivals import RIVALS

_UNEVEN = 2  # the largest class over the smallest


class Ranking:
    """The contenders that ran, best first. Uneven classes are ranked by balanced accuracy.

    An exact tie goes to a method of ours, which needs no other tool.
    """

    def __init__(self, comparison: Comparison, retest: Retest) -> None:
        self.comparison, dataset = comparison, comparison.dataset
        sizes = np.bincount(dataset.codes[dataset.labelled])
        self._tested = comparison.plan.tested
        self.balanced = bool(sizes.max() >= _UNEVEN * sizes.min())
        self.measure = "balanced_accuracy" if self.balanced else "error"
        sign = -1 if self.balanced else 1
        self.entries = sorted(
            (entry for entry in comparison.finished if entry.name != "baseline"),
            key=lambda entry: (
                round(sign * entry.scores[self.measure].mean(), 9),
                entry.name in RIVALS,
                entry.log_loss,
            ),
        )
        self.verdict, notes = None, dataset.all_notes(comparison.settings)
        if self.entries:
            held = self._leader(retest)
            self.verdict, notes = self._as_in_the_table(held.verdict), held.notes
        self.notes = for_job([*notes, *comparison.notes], "compare")

    @property
    def recommended(self) -> Entry | None:
        return self.entries[0] if self.verdict and self.verdict.beats_baseline else None

    @property
    def in_order(self) -> list[Entry]:
        return self.entries + [each for each in self.comparison.finished if each.name == "baseline"]

    def summary(self) -> pd.DataFrame:
        """Means over the splits."""
        return pd.DataFrame({entry.title: entry.scores.mean() for entry in self.in_order}).T

    def table(self) -> pd.DataFrame:
        """The same, to be read."""
        return self.summary().rename(columns=MEASURES).reset_index(names="Method")

    def against_guessing(self) -> str:
        return (
            f"{self.verdict.evidence('the best method')} {self.verdict.headline}"
            if self.verdict
            else ""
        )

    def lead(self) -> str:
        absent = self.comparison.waiting
        return (f"So far, without {listed(absent)}: " if absent else "") + self._who_leads()

    def recommendation(self) -> str:
        if not self.verdict:
            return "No method could run, so none can be recommended."
        best = self.recommended
        if best is None:
            return "None can be recommended: not even the best is clearly better than guessing."
        so_far = " so far" if self.comparison.waiting else ""
        advice = f"Recommended{so_far}: {best.title}. {best.where_to_find_it}"
        if self.verdict.caveats:
            advice += f" {self.verdict.headline}"
        return advice

    @cached_property
    def within_noise(self) -> list[Entry]:
        """The others that these splits cannot tell from the leader."""
        return [
            each for each in self.entries[1:] if not self._clearly_behind(each, self.entries[0])
        ]

    def _who_leads(self) -> str:
        if len(self.entries) < 2:
            return "Fewer than two methods ran, so there is nothing to compare."
        best, *others = self.entries
        close = [entry.title for entry in self.within_noise]
        verb = "shares" if self._figure(best) == self._figure(others[0]) else "has"
        title = "highest balanced accuracy" if self.balanced else "lowest mean error"
        lead = f"{best.title} {verb} the {title}, {self._figure(best)}"
        why = (
            " The classes are uneven, so the plain error would hide mistakes in the small ones."
            if self.balanced
            else ""
        )
        if not close:
            runner_up = f"{others[0].title} at {self._figure(others[0])}"
            return f"{lead}, and its lead over the next best, {runner_up}, is more than noise.{why}"
        return (
            f"{lead}, but the difference from {listed(close, len(close))} is within the noise of "
            f"these splits.{why}"
        )

    def _figure(self, entry: Entry) -> str:
        return f"{entry.scores[self.measure].mean():.1%}"

    def _leader(self, retest: Retest) -> Review:
        proba = np.vstack([each.proba for each in self.entries[0].evaluations])
        # The best of several is luckier than one, though less so than if they erred apart.
        level = CROSS_VALIDATED_LEVEL / np.sqrt(len(self.entries))
        return Review(self.comparison.plan, proba, level, retest)

    def _as_in_the_table(self, verdict: Verdict) -> Verdict:
        balanced = self.entries[0].scores["balanced_accuracy"].mean()
        verdict = replace(verdict, balanced_accuracy=balanced)
        for entry in self.comparison.finished:
            if entry.name == "baseline":
                return replace(verdict, baseline_error=entry.scores["error"].mean())
        return verdict

    def _losses(self, entry: Entry, balanced: bool) -> Array:
        """One for each test of a row. Balanced, every class weighs the same in their mean."""
        wrong = np.concatenate([each.truth != each.predicted for each in entry.evaluations])
        truth = self.comparison.dataset.codes[self._tested]
        counts = np.bincount(truth)
        return wrong * (counts.mean() / counts[truth] if balanced else 1.0)

    def _clearly_behind(self, entry: Entry, best: Entry) -> bool:
        return any(
            self._exceeds_noise(self._losses(entry, balanced) - self._losses(best, balanced))
            for balanced in {False, self.balanced}
        )

    def _exceeds_noise(self, gaps: Array) -> bool:
        """A t-test at 5%, against the luck of both the table's rows and the draw of the splits."""
        splits = self.comparison.splits
        subjects = pd.factorize(self.comparison.dataset.independent[self._tested])[0]
        ends = np.cumsum([len(test) for _, test in splits])
        by_split = np.array([each.mean() for each in np.split(gaps, ends[:-1])])
        truth = self.comparison.dataset.codes[self._tested]
        # Every split has each class's share of rows, so differences between classes are no luck.
        apart = gaps - pd.Series(gaps).groupby(truth).transform("mean").to_numpy()
        by_subject = np.bincount(subjects, apart) / len(gaps)
        # Doubled, since the rows also trained each other's models; and never below one row's worth.
        of_rows = max(2 * by_subject @ by_subject, 1 / len(by_subject) ** 2)
        variance = of_rows + by_split.var(ddof=1) / len(splits)
        freedom = min(len(splits), len(by_subject)) - 1
        return bool(gaps.mean() > stats.t.ppf(0.975, freedom) * np.sqrt(variance))


@dataclass(frozen=True)
class Compare(Job[Ranking]):
    """Of these contenders. Those that are ``waiting`` were asked for too, but have not run."""

    name = "compare"
    methods: tuple[str, ...]
    waiting: tuple[str, ...] = ()

    def needs(self, request: Request) -> Sequence[Enter]:
        return [*map(Enter, self.methods)]

    def not_applied(self, request: Request) -> dict[str, str]:
        asked = {*self.methods, *self.waiting}
        served = {"paper": asked & METHODS.keys(), "best": asked & {"ensemble", "best"}}
        reasons = {
            name: f"it serves only the methods of “{GOALS[option.goal]}”, and none is compared"
            for name, option in OPTIONS.items()
            if option.goal and not served[option.goal] and name in JOBS[self.name].options
        }
        if "ensemble" not in asked:
            reasons["n_models"] = "the ensemble is not compared"
        if asked <= RIVALS.keys():
            reasons["folds"] = "these methods are tuned on folds of their own"
        return reasons | ComparisonSplits(request.dataset, request.settings).not_applied()

    def arguments(self) -> dict[str, Any]:
        return {"methods": list(self.methods)}

    def title(self, request: Request) -> str:
        return "Rank the methods"

    def seconds(self, request: Request) -> float:
        return 0.0

    def run(self, request: Request, n_jobs: int, progress: Progress) -> Ranking:
        dataset, settings = request.dataset, request.settings
        waiting = [contenders()[name] for name in self.waiting]
        comparison = Comparison(ComparisonSplits(dataset, settings), [*request.needed], waiting)
        return Ranking(comparison, retester(dataset, settings.plain(), None, n_jobs, progress))
