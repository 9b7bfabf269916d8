"""One model at many pairs of penalties: its eigenvalues, its shapes and its classes.

Each equals the estimator's own fit at those penalties. Only the work that they share is saved.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.calibration import mean_noise, mean_offsets
from ..core.candidates import SearchSpace
from ..core.edges import Training
from ..core.gaussian import GaussianClasses
from ..core.grid import paths
from ..core.method import NoSolutionError
from ..core.moments import class_weights
from ..core.prediction import PredictionFold
from ..core.preprocessing.space import learn_space
from ..core.scores import over_folds
from ..core.tuning import Progress
from ..core.validation import Cell, Score
from ..data.dataset import Dataset
from ..estimators import FusedModel, choices_of, plan_fit
from ..options.settings import Settings
from ..parallel import one_blas_thread
from ..validation.plan import ValidationPlan, plan_for_choosing
from .projection import plane_of
from .spectra import sample_eigenvalues

MOST_RANKS = 90
_TYPICAL_RANGE = 3.0  # a fold's typical distance lies within this factor of the whole table's


class Point(NamedTuple):
    score: float  # of the tuning folds; NaN where tuning's own surface has it
    eigenvalues: Array  # (C, ranks)
    covariances: Array  # (C, 2, 2), in the plane of the map
    calls: Array  # each row's class, by a fit that did not see its label if there is one
    converged: bool


@dataclass(frozen=True, eq=False)
class Explored:
    """``points`` has None where no estimate exists. The rest does not depend on the penalties."""

    plan: ValidationPlan
    ranks: Array
    sample: Array  # (C, ranks) eigenvalues
    positions: Array  # (n, 2) of every row on the map
    means: Array  # (C, 2)
    points: dict[Cell, Point | None]


def explore(
    dataset: Dataset,
    settings: Settings,
    model: FusedModel,
    cells: Sequence[Cell],
    progress: Progress,
) -> Explored:
    """With the preprocessing that was chosen for this model, or for its leading member."""
    plan, fixed = plan_for_choosing(dataset, settings), replace(settings, **choices_of(model))
    with one_blas_thread():
        final = _Fitter(dataset, fixed, plan.final_rows, np.arange(len(dataset.y)))
        folds = [_Fitter(dataset, fixed, *split) for split in plan.splits * plan.tests_every_row]
        moments, axes = final.moments, plane_of(final.rows, final.is_wide)
        ranks = _ranks(moments.n_features)
        points: dict[Cell, Point | None] = {}
        for path in paths(cells, final.task.method.walks_fusion):
            for fitter in (final, *folds):
                fitter.warm = None
            for cell in path:
                try:
                    points[cell] = _point(cell, final, folds, ranks, axes)
                except NoSolutionError:
                    points[cell] = None
                progress(len(points), len(cells))
        sample = sample_eigenvalues(moments)[:, ranks]
    return Explored(plan, ranks, sample, final.rows @ axes, moments.means @ axes, points)


def _point(
    cell: Cell, final: "_Fitter", folds: list["_Fitter"], ranks: Array, axes: Array
) -> Point:
    (classes, converged), score = final.solve(cell), final.tuning_score(cell)
    typical = score.calibrated.typical if score and score.calibrated else 0.0
    calls = final.calls(classes.log_joint(final.rows), typical)
    for fold in folds:
        own, has_converged = fold.solve(cell)
        calls[fold.shown] = fold.held_out_calls(own, cell, typical)
        converged &= has_converged
    whitened = np.linalg.solve(classes.precisions.roots, axes[None])
    return Point(
        score.loss / final.search_space.n_held if score else np.nan,
        classes.precisions.covariance_eigenvalues()[:, ranks],
        whitened.mT @ whitened,
        calls.astype(np.int8),
        converged,
    )


def _ranks(count: int) -> Array:
    """The first ones, which matter most, and a thinning sample of the rest."""
    if count <= MOST_RANKS:
        return np.arange(count)
    return np.unique(np.geomspace(1, count, MOST_RANKS).round().astype(int) - 1)


class _Fitter:
    """The training rows of one fit, ready for any penalties; and the rows that it is ``shown``."""

    def __init__(self, dataset: Dataset, settings: Settings, train: Array, shown: Array) -> None:
        rows, groups = dataset.X[train], dataset.groups_of(train, settings)
        self.task, work = plan_fit(settings.estimator(1), rows, dataset.labels_of(train), groups)
        task, preprocessing = self.task, self.task.rules.preprocessing
        self._calibrates, self._work = settings.goal == "best", work
        space, inside = learn_space(task.rows, task.codes, preprocessing)
        weights = class_weights(task.codes, len(task.labels))
        training = Training(inside, weights, space.repeats, preprocessing.even)
        self.moments, self._counts = training.moments(), training.counts
        self.shown, self.is_wide = shown, space.basis is not None
        with np.errstate(over="ignore", invalid="ignore"):
            self.rows = space.transform(dataset.X[shown])
        self.warm: Any = None

    def solve(self, cell: Cell) -> tuple[GaussianClasses, bool]:
        solution = self.task.method.solve(self.moments, *cell, self.warm)
        priors = self.task.rules.priors
        self.warm = solution.warm or self.warm
        priors = self._counts / self._counts.sum() if priors is None else priors
        return GaussianClasses(priors, self.moments.means, solution.precisions), solution.converged

    def calls(self, scores: Array, typical: float) -> Array:
        return (scores + mean_offsets(typical, mean_noise(self._counts))).argmax(axis=1)

    def held_out_calls(self, classes: GaussianClasses, cell: Cell, typical: float) -> Array:
        """Its own tuning folds are dear, and are scored only if they could change a row's class."""
        scores = classes.log_joint(self.rows)
        low, high = (self.calls(scores, typical * _TYPICAL_RANGE**end) for end in (-1, 1))
        if (low == high).all():
            return low
        score = self.tuning_score(cell)
        return self.calls(scores, score.calibrated.typical if score and score.calibrated else 0.0)

    def tuning_score(self, cell: Cell) -> Score | None:
        """For a calibrated model, whose class scores depend on its tuning folds."""
        if not self._calibrates:
            return None
        method = replace(self.task.method, rough=True)
        walks = [fold.walk(method, [cell]) for fold in self._tuning_folds]
        (score,) = over_folds(walks, self.search_space.rules)
        if score.calibrated is None:
            raise NoSolutionError
        return score

    @property
    def search_space(self) -> SearchSpace:
        return self._work.args[1]  # type: ignore[attr-defined]

    @cached_property
    def _tuning_folds(self) -> list[PredictionFold]:
        rules = self.search_space.rules
        folds = self.search_space.folds(rules.preprocessing)
        return [PredictionFold.build(*fold, rules) for fold in folds]
