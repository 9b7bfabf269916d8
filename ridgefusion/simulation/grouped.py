"""Scenes whose rows come in groups, subjects or batches, and two ways to test on them."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.gaussian import GaussianClasses
from ..splits import Splitter
from .scene import Scene, dialled, is_wrong

MEASUREMENTS = 5  # of each subject
BATCHES = 5  # of each class
_WOBBLE = 0.08  # a measurement's standard deviation around its subject
_BATCH_SHIFT = 1.5, 1.0  # its standard deviation in the two features drawn, and in the others
_FOLDS = 5


class Grouped(NamedTuple):
    scene: Scene
    rows: Array
    codes: Array
    groups: Array
    new_rows: Array  # of groups that the study never met, in the classes of the scene's test rows


class Errors(NamedTuple):
    """One method's error by three accounts."""

    rows_at_random: float
    groups_together: float
    new_groups: float  # the truth, which a real study never sees
    converged: bool


def repeated_subjects(scene: Scene) -> Grouped:
    """Each of the scene's rows is a subject, measured several times."""
    centres, classes = scene.training
    subjects = np.repeat(np.arange(len(classes)), MEASUREMENTS)
    rows = np.random.default_rng([scene.seed, 3]).normal(centres[subjects], _WOBBLE)
    return Grouped(scene, rows, classes[subjects], subjects, scene.test[0])


def confounded_batches(scene: Scene) -> Grouped:
    """Each batch holds rows of one class, and moves them all by a random amount."""
    (rows, codes), new_rows = scene.training, scene.test[0]
    count = min(BATCHES, scene.rows)
    batches = codes * count + np.arange(len(codes)) % scene.rows % count
    sizes = np.repeat(_BATCH_SHIFT, [2, scene.noise])
    rng = np.random.default_rng([scene.seed, 4])
    # Drawn a feature at a time, so that more noise features leave the picture as it is.
    shifts = rng.standard_normal((len(sizes), batches.max() + 1)).T * sizes
    return Grouped(scene, rows + shifts[batches], codes, batches, rng.normal(new_rows, sizes))


def errors_of(study: Grouped, name: str, shrinkage: float, fusion: float) -> Errors:
    scene, rows, codes = study.scene, study.rows, study.codes
    method, penalties = dialled(name, shrinkage, fusion)
    shortfalls = []

    def fitted(train: Array | slice) -> GaussianClasses:
        model, shortfall = scene.solve(rows[train], codes[train], method, penalties)
        shortfalls.append(shortfall)
        return model

    def cross_validated(groups: Array | None) -> float:
        folds = Splitter(rows, codes, groups, scene.seed).folds(_FOLDS)
        wrong = [is_wrong(fitted(train), rows[test], codes[test]) for train, test in folds]
        return float(np.concatenate(wrong).mean())

    truth = float(is_wrong(fitted(slice(None)), study.new_rows, scene.test[1]).mean())
    at_random, together = cross_validated(None), cross_validated(study.groups)
    return Errors(at_random, together, truth, not any(shortfalls))
