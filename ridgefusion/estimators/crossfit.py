"""Cross-fitted EM: an unlabelled row is weighed by a model that it did not help to shape."""

from functools import partial

import numpy as np

from ..core.arrays import UNLABELED, Array
from ..core.calibration import HeldOut
from ..core.moments import class_weights
from ..core.prediction import PredictionFold, Rows
from ..core.tuning import Tuned
from ..core.validation import Cell
from ..splits import Split
from .calibrated import Choice, all_splits, choose, fit_all, plan_for, tune_on, verdict_of
from .search import Estimate, Meter, Task, light_runner

_ROUNDS = 5
_FIRST_WEIGHT = 0.8


def crossfit(task: Task, most_rounds: int, meter: Meter) -> Estimate:
    unknown, n_classes = task.codes == UNLABELED, len(task.labels)
    rounds = min(_ROUNDS, most_rounds) if unknown.any() else 0
    rows = Rows(task.rows, task.codes, class_weights(task.codes, n_classes))
    splits, notes = all_splits(task)
    meter.next_stage(rounds + 1)
    choice = choose(task, rows, splits, notes, meter)
    history, changes = [], []
    for done in range(rounds + 1):
        meter.next_stage(rounds - done)
        plan = plan_for(task, choice)
        if done < rounds:
            plan = plan._replace(inner_rows=0)
        tuned = tune_on(task, rows, choice, plan, meter)
        history.append(float(np.nanmin(tuned.surface.scores)))
        chances = _out_of_fold(task, rows, splits, choice, tuned)[unknown]
        weights = rows.weights.copy()
        if not done:
            hard = class_weights(chances.argmax(axis=1), n_classes)
            weights[unknown] = np.where(hard, _FIRST_WEIGHT, (1 - _FIRST_WEIGHT) / (n_classes - 1))
        else:
            weights[unknown] += (chances - weights[unknown]) / 2
            changes.append(np.count_nonzero(weights.argmax(axis=1) != rows.weights.argmax(axis=1)))
        if done < rounds:
            rows = rows._replace(weights=weights)
    estimate = fit_all(task, rows, choice, tuned)
    attributes = {
        "objective_history_": np.array(history),
        "changes_": np.array(changes, dtype=int),
        "n_iter_": max(rounds, 1),
        "label_distributions_": weights,
        "transduction_": task.labels[weights.argmax(axis=1)],
    }
    return estimate._replace(attributes=estimate.attributes | attributes)


def _out_of_fold(
    task: Task, rows: Rows, splits: list[Split], choice: Choice, tuned: Tuned
) -> Array:
    """Calibrated probabilities (n, C) of the unlabelled rows. Every fold keeps all the labels."""
    unknown, everything = task.codes == UNLABELED, np.arange(len(task.codes))
    verdict, priors = verdict_of(tuned, choice.rules)
    parts = [held[unknown[held]] for _, held in splits if unknown[held].any()]
    tasks = [
        partial(_held_out, task, rows, np.setdiff1d(everything, held), held, choice, tuned.best)
        for held in parts
    ]
    chances = rows.weights.copy()
    for held, scored in zip(parts, light_runner(task)(tasks), strict=True):
        scores = scored.full_scores(priors, verdict.typical).T
        chances[held] = np.exp(verdict.calibration.log_proba(scores, scored.nearest))
    return chances


def _held_out(
    task: Task, rows: Rows, train: Array, held: Array, choice: Choice, cell: Cell
) -> HeldOut:
    (score,) = PredictionFold.build(rows, train, held, choice.rules).walk(task.method, [cell])
    assert score.held is not None
    return score.held
