"""A scene whose rows are subjects, each measured several times, and two ways to test on it."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Array
from ..splits import Splitter
from .scene import Scene, dialled

MEASUREMENTS = 5  # of each subject
_WOBBLE = 0.08  # a measurement's standard deviation around its subject
_FOLDS = 5


@dataclass(frozen=True, eq=False)
class Repeated:
    """The measured rows, and one method's error by three accounts."""

    rows: Array
    codes: Array
    rows_at_random: float
    subjects_together: float
    new_subjects: float  # the truth, which a real study never sees
    converged: bool


def repeated(scene: Scene, name: str, shrinkage: float, fusion: float) -> Repeated:
    centres, classes = scene.training
    subjects = np.repeat(np.arange(len(classes)), MEASUREMENTS)
    rng = np.random.default_rng([scene.seed, 3])
    rows, codes = rng.normal(centres[subjects], _WOBBLE), classes[subjects]
    method, penalties = dialled(name, shrinkage, fusion)
    shortfalls = []

    def cross_validated(groups: Array | None) -> float:
        wrong = 0
        for train, test in Splitter(rows, codes, groups, scene.seed).folds(_FOLDS):
            model, shortfall = scene.solve(rows[train], codes[train], method, penalties)
            wrong += int(np.sum(model.log_joint(rows[test]).argmax(axis=1) != codes[test]))
            shortfalls.append(shortfall)
        return wrong / len(codes)

    errors = cross_validated(None), cross_validated(subjects)
    model, shortfall = scene.solve(rows, codes, method, penalties)
    converged = not any([*shortfalls, shortfall])
    return Repeated(rows, codes, *errors, scene.error_of(model), converged)
