"""The steps towards the best predictions: choose a preparation, tune, fit and calibrate."""

from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import NamedTuple

import numpy as np

from ..core.arrays import UNLABELED, Array
from ..core.calibration import Verdict, final_verdict, mean_noise, mean_offsets
from ..core.candidates import Candidate, survey
from ..core.edges import Training
from ..core.fitted import Fitted
from ..core.gaussian import GaussianClasses
from ..core.limits import units_for
from ..core.prediction import PredictionFold, Rows
from ..core.space import learn_space
from ..core.tuning import INNER_COLUMNS, Plan, Tuned
from ..core.validation import Rules
from ..errors import InputError
from ..splits import Split, dealt_splits, tuning_folds
from .search import Estimate, Meter, Task, light_runner, search

_CHEAP = 600  # units of work that may go on cells between the edges, beyond the first row
_VAST = 60_000  # and the most that the first may take
_SCORED_ENTRIES = 50_000  # held-out rows x classes that are enough to judge a cell by


class Choice(NamedTuple):
    """The folds, and the rules with the preparation that did best on them."""

    splits: list[Split]
    rules: Rules
    candidates: list[Candidate]
    notes: list[str]


def all_splits(task: Task) -> tuple[list[Split], list[str]]:
    """Since held-out scores are pooled, a fold may lack a small class, and need not be larger."""
    if not isinstance(task.cv, Integral) or int(task.cv) < 2:
        folds = tuning_folds(task.splitter, task.cv, paired=False, labelled_only=False)
        return folds.splits, folds.notes
    return dealt_splits(task.splitter, min(int(task.cv), len(task.rows))), []


def scored_splits(task: Task, splits: list[Split]) -> list[Split]:
    """Of the held-out rows, only labelled ones, and of a very large class only an even share."""
    codes, n_classes = task.codes, len(task.labels)
    most, scored = max(_SCORED_ENTRIES // n_classes**2 // len(splits), 2), []
    for train, held in splits:
        members = [held[codes[held] == code] for code in range(n_classes)]
        kept = np.sort(
            np.concatenate([each[:: (len(each) - 1) // most + 1 or 1] for each in members])
        )
        if len(kept):
            scored.append((train, kept))
    if not scored:
        raise InputError("No labelled row can be held out. Label at least two rows of each class.")
    return scored


def choose(task: Task, rows: Rows, splits: list[Split], notes: list[str], meter: Meter) -> Choice:
    sizes = np.bincount(task.codes[task.codes != UNLABELED])
    priors = sizes / sizes.sum() if task.rules.priors is None else task.rules.priors
    rules, splits = replace(task.rules, priors=priors), scored_splits(task, splits)
    run = light_runner(task)
    way, candidates = survey(task.method, rows, splits, rules, task.ways, task.grids, run, meter)
    return Choice(splits, replace(rules, preparation=way), candidates, notes)


def plan_for(task: Task, choice: Choice) -> Plan:
    """Between the edges, a cheap table gets a whole patch of cells, and a vast one none."""
    if task.grids[1] is not None or not task.method.has_closed_edges:
        return Plan(task.grids, "valley" if None in task.grids else "grid")
    fits = INNER_COLUMNS * len(choice.splits)
    row = units_for(task.method, task.side(choice.rules.preparation), len(task.labels), fits)
    return Plan(task.grids, "edges", 0 if row > _VAST else max(int(_CHEAP / row), 1))


def tune_on(task: Task, rows: Rows, choice: Choice, plan: Plan, meter: Meter) -> Tuned:
    builders = [partial(PredictionFold.build, rows, *each, choice.rules) for each in choice.splits]
    n_held = sum(len(held) for _, held in choice.splits)
    return search(task, choice.rules, builders, plan, n_held, meter)


def verdict_of(tuned: Tuned, rules: Rules) -> tuple[Verdict, Array]:
    """How the best cell's scores are calibrated, and the priors."""
    assert tuned.held is not None
    assert rules.priors is not None
    return final_verdict(tuned.held, rules.priors), rules.priors


def fit_all(task: Task, rows: Rows, choice: Choice, tuned: Tuned) -> Estimate:
    way = choice.rules.preparation
    verdict, priors = verdict_of(tuned, choice.rules)
    space, inside = learn_space(rows.values, rows.codes, way)
    training = Training(inside, rows.weights, space.repeats, way.even)
    moments = training.moments()
    solution = task.method.solve(moments, *tuned.best)
    offsets = mean_offsets(verdict.typical, mean_noise(training.counts))
    classes = GaussianClasses(priors, moments.means, solution.precisions, offsets)
    fitted = Fitted(task.labels, space, classes, verdict.calibration)
    tuned = tuned._replace(notes=choice.notes + tuned.notes)
    return Estimate(tuned, fitted, solution, [], {"candidates_": choice.candidates})
