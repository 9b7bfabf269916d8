"""The steps towards the best predictions: choose a preparation, tune, fit and calibrate."""

from dataclasses import replace
from functools import partial
from numbers import Integral

import numpy as np

from ..core.arrays import UNLABELED, Array
from ..core.calibration import final_calibration, mean_noise, mean_offsets
from ..core.candidates import SearchSpace, survey
from ..core.edges import Training
from ..core.fitted import Fitted
from ..core.gaussian import GaussianClasses
from ..core.limits import inner_rows
from ..core.moments import class_weights
from ..core.prediction import PredictionFold, Rows
from ..core.space import Preparation, Space, learn_space
from ..core.tuning import INNER_COLUMNS, Plan, Tuned
from ..errors import InputError
from ..notes import Note, as_notes
from ..splits import Split, dealt_splits, tuning_folds
from .search import Estimate, Meter, light_runner, search
from .task import Task

_SCORED_ENTRIES = 50_000  # held-out rows x classes that are enough to judge a cell by


def search_space_for(task: Task) -> tuple[SearchSpace, list[Note]]:
    """On the labelled rows; and the notes on its folds."""
    notes: list[Note] = []
    if isinstance(task.cv, Integral) and int(task.cv) >= 2:
        # Held-out scores are pooled, so a small class need not be in every fold.
        splits = dealt_splits(task.splitter, min(int(task.cv), len(task.rows)))
    else:
        folds = tuning_folds(task.splitter, task.cv, paired=False, labelled_only=False)
        splits, notes = folds.splits, as_notes(folds.notes)
    weights = class_weights(task.codes, len(task.labels))
    rules = task.rules
    if rules.priors is None:
        rules = replace(rules, priors=weights.sum(axis=0) / weights.sum())
    rows = Rows(task.rows, task.codes, weights)
    return SearchSpace(rows, _scored(splits, task.codes), rules, task.ways), notes


def best_predictor(
    task: Task, search_space: SearchSpace, notes: list[Note], meter: Meter
) -> Estimate:
    meter.next_stage(later=1)
    way, candidates = survey(search_space, task.method, task.grids, light_runner(task), meter)

    meter.next_stage(later=0)
    tuned = tuned_for(task, search_space, way, meter)
    tuned = tuned._replace(notes=notes + tuned.notes)
    estimate = calibrated_fit(
        task, search_space, way, tuned, *learn_space(task.rows, task.codes, way)
    )
    return estimate._replace(attributes={"candidates_": candidates})


def tuned_for(
    task: Task,
    search_space: SearchSpace,
    way: Preparation,
    meter: Meter,
    most_rows: int | None = None,
) -> Tuned:
    """The penalties for this way, with at most so many rows of cells between the edges."""
    rules, plan = (
        replace(search_space.rules, preparation=way),
        _plan(task, way, len(search_space.splits)),
    )
    if most_rows is not None:
        plan = plan._replace(inner_rows=min(plan.inner_rows, most_rows))
    builders = [partial(PredictionFold.build, *fold, rules) for fold in search_space.folds()]
    return search(task, rules, builders, plan, search_space.n_held, meter)


def calibrated_fit(
    task: Task,
    search_space: SearchSpace,
    way: Preparation,
    tuned: Tuned,
    space: Space,
    inside: Array,
    caution: float = 1.0,
) -> Estimate:
    """Of all the rows, which are ``inside`` this way's ``space``. ``caution`` scales log odds."""
    assert tuned.held is not None
    priors = search_space.rules.class_priors
    scored = final_calibration(tuned.held, priors)
    training = Training(inside, search_space.rows.weights, space.repeats, way.even)
    moments = training.moments()
    solution = task.method.solve(moments, *tuned.best)
    offsets = mean_offsets(scored.typical, mean_noise(training.counts))
    classes = GaussianClasses(priors, moments.means, solution.precisions, offsets)
    calibration = replace(scored.calibration, power=caution * scored.calibration.power)
    fitted = Fitted(task.labels, space, classes, calibration)
    return Estimate(tuned, fitted, replace(solution, warm=None), [], {})


def _scored(splits: list[Split], codes: Array) -> list[Split]:
    """Of the held-out rows, only labelled ones, and of a very large class only an even share."""
    classes = np.unique(codes[codes != UNLABELED])
    most, scored = max(_SCORED_ENTRIES // len(classes) ** 2 // len(splits), 2), []
    for train, held in splits:
        members = [held[codes[held] == code] for code in classes]
        kept = np.concatenate([each[:: max(len(each) - 1, 0) // most + 1] for each in members])
        if len(kept):
            scored.append((train, np.sort(kept)))
    if not scored:
        raise InputError("No labelled row can be held out. Label at least two rows of each class.")
    return scored


def _plan(task: Task, way: Preparation, n_folds: int) -> Plan:
    """Between the edges, a cheap table gets a whole patch of cells, and a vast one none."""
    if task.grids[1] is not None or not task.method.has_closed_edges:
        return Plan(task.grids, "valley" if None in task.grids else "grid")
    rows = inner_rows(task.method, task.side(way), len(task.labels), INNER_COLUMNS * n_folds)
    return Plan(task.grids, "edges", rows)
