"""One analysis, behind every page, command and call."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Generic, TypeVar

import pandas as pd

from .core.limits import TooWideError
from .core.methods import METHODS
from .data.dataset import Dataset
from .data.inputs import Origin, new_rows
from .errors import InputError
from .estimators import choices_of
from .inspection.performance import Performance, decision_for
from .inspection.spectra import Spectra, spectra
from .jobs.classify import Classification, Classify
from .jobs.compare import Enter
from .jobs.job import Executor, Job, Request
from .jobs.permutation import Permutations, Permute
from .jobs.predict import Predictor
from .jobs.ranking import Compare
from .jobs.refit import Refit, measured_of
from .notes import Note, warning
from .options.jobs import JOBS
from .options.settings import OPTIONS, Settings
from .stats.chance import Verdict
from .wording import quoted

R = TypeVar("R")

PICKED_BY_EYE = "The penalties were picked by eye, which flatters this error."


@dataclass(frozen=True, eq=False)
class Analysis:
    """A dataset and settings. The ``executor`` runs jobs on them, and keeps the results."""

    dataset: Dataset
    settings: Settings
    origin: Origin
    executor: Executor
    key: Hashable = None  # names the rows, where the executor serves several datasets
    permutations: int = 0
    methods: tuple[str, ...] = ()  # to compare
    new: Any = None  # rows to predict
    searched: Settings | None = None  # those of the surface, if the penalties were picked on one

    def get(self, job: Job[R]) -> R | None:
        """Its result, or None while it, or a job that it needs, waits for the user."""
        if (found := self.finished(job)) is not None:
            return found
        request, needed = self._request(job), []
        for each in job.needs(request):
            if (result := self.get(each)) is None:
                return None
            needed.append(result)
        needed += [result for each in job.reuses() if (result := self.finished(each)) is not None]
        request = request._replace(needed=tuple(needed))
        work = partial(job.run, request)
        return self.executor.result(self._key(job), job.title(request), job.seconds(request), work)

    def finished(self, job: Job[R]) -> R | None:
        return self.executor.finished(self._key(job))

    def seconds(self, *jobs: Job[Any]) -> float:
        """For these jobs and those that they need, on one core."""
        needed = (each for job in jobs for each in (*job.needs(self._request(job)), job))
        return sum(job.seconds(self._request(job)) for job in dict.fromkeys(needed))

    def not_applied(self, job: Job[Any]) -> dict[str, str]:
        """Each option that has been set but that this job does not honour, with the reason."""
        reasons = job.not_applied(self._request(job)) | self.settings.not_applied(job.name)
        return {name: reasons[name] for name in self.settings.chosen() if name in reasons}

    def outcome(self, job: Job[R], run: bool = True) -> "Outcome[R] | None":
        result = self.get(job) if run else self.finished(job)
        return None if result is None else Outcome(self._for(job), job, result)

    @property
    def tuned(self) -> "Analysis":
        """At the tuned point, whatever has been set by hand."""
        return replace(self, settings=self.searched or self.settings.untuned(), searched=None)

    @property
    def comparison(self) -> Compare:
        """Of those ``methods`` that have run."""
        done = tuple(name for name in self.methods if self.finished(Enter(name)))
        return Compare(done, tuple(name for name in self.methods if name not in done))

    def _for(self, job: Job[Any]) -> "Analysis":
        """A job that takes no picked point takes none of the preprocessing that came with it."""
        return self.tuned if self.searched and not job.settings(self.settings).is_fixed else self

    def _request(self, job: Job[Any]) -> Request:
        settings = job.settings(self._for(job).settings)
        return Request(job.rows(self.dataset), settings, self.executor.interactive)

    def _key(self, job: Job[Any]) -> Hashable:
        return job, self.key, job.settings(self._for(job).settings)


@dataclass(frozen=True, eq=False)
class Outcome(Generic[R]):
    """A job's result, with all that the rest of its analysis adds. Reports and pages show this."""

    analysis: Analysis
    job: Job[R]
    result: R

    def __post_init__(self) -> None:
        if isinstance(self.result, Classification):
            with suppress(InputError):  # ``performance`` refuses, where the choice can be mended
                choices = decision_for(self.dataset, self.settings), self.settings.value_scale
                object.__setattr__(self, "result", self.result.under(*choices))

    @property
    def dataset(self) -> Dataset:
        return self.job.rows(self.analysis.dataset)

    @property
    def settings(self) -> Settings:
        return self.analysis.settings

    @property
    def shuffled(self) -> Permutations | None:
        """If a permutation test has been run."""
        is_tested = isinstance(self.job, Classify)
        return self.analysis.finished(Permute(self.analysis.permutations)) if is_tested else None

    @property
    def verdict(self) -> Verdict | None:
        result: Any = self.result
        return self.shuffled.verdict(result) if self.shuffled else result.verdict

    @property
    def headline(self) -> str:
        if not self.verdict:
            return ""
        return self.verdict.headline + f" {PICKED_BY_EYE}" * bool(self.analysis.searched)

    @property
    def notes(self) -> list[Note]:
        result: Any = self.result
        doubts = self.shuffled.doubts(result) if self.shuffled else []
        overridden = [
            warning("not_applied", f"{quoted(OPTIONS[name].label)} was not applied: {reason}.")
            for name, reason in self.analysis.not_applied(self.job).items()
            if name in JOBS[self.job.name].options  # the rest are for other jobs
        ]
        return [*result.notes, *doubts, *overridden]

    @cached_property
    def performance(self: "Outcome[Classification]") -> Performance:
        return Performance(self.result.evaluation, decision_for(self.dataset, self.settings))

    @property
    def tuned(self) -> R:
        """The result with the search, which one at penalties set by hand lacks, if it is there."""
        return self.analysis.tuned.finished(self.job) or self.result

    def beside(self: "Outcome[Classification]", method: str) -> Analysis:
        """For another method, tuned on the same rows, scaling and features."""
        fixed = replace(self.settings, **choices_of(self.result.model))
        return replace(self.analysis.tuned, settings=fixed.untuned(method))

    def spectra(self: "Outcome[Classification]") -> Spectra:
        """With every other method that has been fitted beside it."""
        others = (name for name in METHODS if name != self.settings.method)
        fits = [self.result, *(self.beside(name).finished(Classify()) for name in others)]
        models = [each.model for each in fits if each]
        return spectra(self.dataset, self.result.train, models)

    def predictor(self, as_tested: bool = False) -> Predictor | None:
        """The model of every labelled row, with the verdict and the decision rule of now.

        ``as_tested`` gives the one that saw no test row, if there is a single such model.
        """
        job: Any = self.job
        found, settings = self.analysis.get(Refit(job, as_tested)), self.settings
        if found is None or not isinstance(self.result, Classification):
            return found
        measured = measured_of(self.result)
        warnings = [note for note in found.warnings if note.code != "class_never_found"]
        warnings += [note for note in self.result.notes if note.code == "class_never_found"]
        measured = measured and replace(measured, verdict=self.headline)
        found = replace(found, measured=measured, warnings=tuple(warnings))
        if settings.threshold is None and settings.prevalence is None:
            return found
        return replace(found, decision=decision_for(self.dataset, settings))

    @property
    def has_cohorts(self) -> bool:
        """Whether the user gave the test rows."""
        return isinstance(self.result, Classification) and self.result.plan.is_given

    @property
    def can_refit(self) -> bool:
        """A model of all rows may be too large to fit, where that of a training share was not."""
        job: Any = self.job
        try:
            self.analysis.seconds(Refit(job))
        except TooWideError:
            return False
        return True

    @cached_property
    def predicted(self) -> tuple[pd.DataFrame, list[Note]] | None:
        """The analysis's new rows, and the notes on them."""
        if self.analysis.new is None or not (predictor := self.predictor()):
            return None
        return predictor.predict_table(new_rows(self.analysis.new, predictor.columns))
