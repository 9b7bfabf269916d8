"""What the explorer shows of an analysis, and the order in which that is computed."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from .analysis import Analysis
from .core.methods import METHODS
from .core.validation import Cell
from .errors import InputError
from .estimators import FusedModel, choices_of
from .inspection.exploration import Explored
from .jobs.classify import Classify, Fit
from .jobs.explore import Explore, parts
from .jobs.job import Job, Request
from .options.settings import Settings

REFERENCE = "rda"  # the method whose eigenvalues the others are drawn against

Step = tuple[Analysis, Job[Any]]


@dataclass(frozen=True)
class Exploration:
    """One method's tuned ``model``, with as much of its surface as has been computed."""

    model: FusedModel
    parts: tuple[Explored, ...]
    reference: FusedModel | None
    by_hand: Cell | None


def by_hand_of(settings: Settings) -> Cell | None:
    if settings.shrinkage is None or settings.fusion is None:
        return None
    return settings.shrinkage, settings.fusion


def model_of(analysis: Analysis) -> FusedModel | None:
    """The final model, if it has been fitted, whether or not it has been tested."""
    model, result = analysis.finished(Fit()), analysis.finished(Classify())
    return model if model is not None or result is None else result.model


def steps(tuned: Analysis, by_hand: Cell | None = None) -> Iterator[Step]:
    """The first two give a picture. It ends early unless the first has been run."""
    if model_of(tuned) is None:
        yield tuned, Fit()
    if (model := model_of(tuned)) is None:
        return
    first, *rest = _parts(tuned, model, by_hand)
    yield tuned, first
    if model_of(beside := _beside(tuned, model)) is None:
        yield beside, Fit()
    yield from ((tuned, each) for each in rest)


def exploration(tuned: Analysis, by_hand: Cell | None = None) -> Exploration | None:
    """Of what is finished. It starts nothing."""
    if (model := model_of(tuned)) is None:
        return None
    first, *rest = (tuned.finished(each) for each in _parts(tuned, model, by_hand))
    if first is None:
        return None
    return Exploration(
        model, (first, *filter(None, rest)), model_of(_beside(tuned, model)), by_hand
    )


def with_method(tuned: Analysis, method: str) -> Analysis:
    return replace(tuned, settings=tuned.settings.untuned(method))


def explorations(tuned: Analysis, by_hand: Cell | None = None) -> dict[str, Exploration]:
    """Of every method that has one. ``by_hand`` is a point of the analysis's own method."""
    own = tuned.settings.method
    found = {
        name: exploration(with_method(tuned, name), by_hand if name == own else None)
        for name in METHODS
    }
    return {name: each for name, each in found.items() if each}


def explore_within(seconds: float, tuned: Analysis, by_hand: Cell | None = None) -> None:
    """Run the first picture whatever it costs, and then what fits in about this time."""
    own = tuned.settings.method
    for name in (own, *(each for each in METHODS if each != own)):
        with suppress(*[InputError] * (name != own)):  # the table may be too wide for another
            for analysis, job in steps(with_method(tuned, name), by_hand if name == own else None):
                cost = analysis.seconds(job) * (analysis.finished(job) is None)
                if cost > seconds and exploration(tuned):
                    break
                analysis.get(job)
                seconds -= cost


def _parts(tuned: Analysis, model: FusedModel, by_hand: Cell | None) -> list[Explore]:
    first, *rest = parts(model, Request(tuned.dataset, tuned.settings))
    if by_hand is None or any(by_hand in each.cells for each in (first, *rest[:1])):
        return [first, *rest]
    return [first, Explore(model, (by_hand,)), *rest]


def _beside(tuned: Analysis, model: FusedModel) -> Analysis:
    """The reference method, on the same scaling and features."""
    if tuned.settings.method == REFERENCE:
        return tuned
    return with_method(
        replace(tuned, settings=replace(tuned.settings, **choices_of(model))), REFERENCE
    )
