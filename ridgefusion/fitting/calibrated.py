"""The steps towards the best predictions: choose a preprocessing, tune, fit and calibrate."""

from dataclasses import replace
from functools import partial

from ..core.arrays import Array
from ..core.calibration import final_calibration, mean_noise, mean_offsets
from ..core.candidates import SearchSpace, Tried, survey
from ..core.edges import Training
from ..core.fitted import Fitted
from ..core.gaussian import GaussianClasses
from ..core.limits import inner_rows
from ..core.prediction import PredictionFold
from ..core.preprocessing.space import Preprocessing, Space, learn_space
from ..core.tuning import INNER_COLUMNS, Plan, Tuned
from ..notes import Note
from .search import FitResult, Meter, built, light_runner, search
from .task import Task


def best_predictor(
    task: Task, search_space: SearchSpace, notes: list[Note], meter: Meter
) -> FitResult:
    meter.next_stage(later=1)
    best, candidates = survey(search_space, task.method, task.grids, light_runner(task), meter)

    meter.next_stage(later=0)
    preprocessing, tuned = best.preprocessing, tuned_for(task, search_space, best, meter)
    tuned = tuned._replace(notes=notes + tuned.notes)
    estimate = calibrated_fit(
        task, search_space, preprocessing, tuned, *learn_space(task.rows, task.codes, preprocessing)
    )
    return estimate._replace(attributes={"candidates_": candidates})


def tuned_for(
    task: Task,
    search_space: SearchSpace,
    tried: Tried,
    meter: Meter,
    most_rows: int | None = None,
) -> Tuned:
    """The penalties for it, with at most so many rows of cells between the edges."""
    preprocessing = tried.preprocessing
    rules = replace(search_space.rules, preprocessing=preprocessing)
    plan = _plan(task, preprocessing, len(search_space.splits))._replace(known=tried.scores)
    if most_rows is not None:
        plan = plan._replace(inner_rows=min(plan.inner_rows, most_rows))
    builders = [
        partial(PredictionFold.build, *fold, rules) for fold in search_space.folds(preprocessing)
    ]
    # Folds that were made for a guide may be of low rank where this method needs all of it.
    ready = [fold for fold in tried.folds if fold.rules.preprocessing == preprocessing]
    folds = built(task, rules, builders, ready=ready)
    return search(task, rules, folds, plan, search_space.n_held, meter)


def calibrated_fit(
    task: Task,
    search_space: SearchSpace,
    preprocessing: Preprocessing,
    tuned: Tuned,
    space: Space,
    inside: Array,
    inverse_temperature: float = 1.0,
) -> FitResult:
    """Of all the rows, which are ``inside`` this preprocessing's ``space``."""
    assert tuned.score.held is not None
    priors = search_space.rules.class_priors
    scored = final_calibration(tuned.score.held, priors)
    training = Training(inside, search_space.rows.weights, space.repeats, preprocessing.even)
    moments = training.moments()
    solution = task.method.solve(moments, *tuned.best)
    offsets = mean_offsets(scored.typical, mean_noise(training.counts))
    classes = GaussianClasses(priors, moments.means, solution.precisions, offsets)
    calibration = replace(scored.calibration, power=inverse_temperature * scored.calibration.power)
    fitted = Fitted(task.labels, space, classes, calibration)
    return FitResult(tuned, fitted, replace(solution, warm=None), [], {})


def _plan(task: Task, preprocessing: Preprocessing, n_folds: int) -> Plan:
    """Between the edges, a cheap table gets a whole patch of cells, and a vast one none."""
    if task.grids[1] is not None or not task.method.has_closed_edges:
        return Plan(task.grids, "valley" if None in task.grids else "grid")
    rows = inner_rows(
        task.method, task.side(preprocessing), len(task.labels), INNER_COLUMNS * n_folds
    )
    return Plan(task.grids, "edges", rows)
