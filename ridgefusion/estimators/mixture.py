"""Semi-supervised model-based clustering."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.multiclass import check_classification_targets

from ..core.arrays import UNLABELED, Array
from ..core.em import MixtureData, em_steps
from ..core.fitted import Fitted
from ..core.moments import class_moments
from ..core.space import learn_space
from ..core.validation import LabelledFold, MixtureFold
from ..errors import InputError
from ..notes import Note, warning
from .base import FusedModel
from .crossfit import crossfit
from .goals import PAPER_CHOICES, PREDICTION_CHOICES, Goal, Shape, paper_goal, prediction_goal
from .labels import has_label, label_array, native
from .search import Estimate, Meter, choose_penalties
from .task import Task


class FusedMixture(FusedModel):
    """A Gaussian mixture fitted to labelled and unlabelled rows together, by penalized EM.

    It has the parameters and attributes of ``FusedQDA``, and these.

    Parameters
    ----------
    algorithm : "em" is the paper's. "crossfit" weighs each row by a model that never saw it,
        and tunes and calibrates as ``FusedClassifier`` does; it predicts better. It has no use
        for ``criterion``, ``search``, ``tune_on`` and ``em_tol``.
    scaling, n_features : as in ``FusedClassifier``, for "crossfit" only.
    unlabeled : a value of y that means "no label", as None, NaN and "" always do.
    tune_on : "all" scores held-out labelled and unlabelled rows; "labeled" tunes as FusedQDA
        would on the labelled rows alone.
    em_tol, em_max_iter : EM stops when no responsibility changes by more than ``em_tol``.

    Attributes
    ----------
    transduction_ : (n,) the given or assigned class of each row.
    label_distributions_ : (n, C) responsibilities; one-hot for a labelled row.
    objective_history_ : -2 log-likelihood + penalty, at the start and after each iteration. It
        never rises for ridge and FGL. For "crossfit", the labelled rows' out-of-fold log loss.
    changes_ : for "crossfit", how many rows changed class in each round.
    n_iter_ : EM iterations.
    """

    _allowed = (
        PAPER_CHOICES
        | PREDICTION_CHOICES
        | {"tune_on": ("all", "labeled"), "algorithm": ("em", "crossfit")}
    )
    transduction_: Array
    label_distributions_: Array
    objective_history_: Array

    def __init__(
        self,
        method: str = "ridge",
        shrinkage: Any = "auto",
        fusion: Any = "auto",
        standardize: bool = True,
        criterion: str = "likelihood",
        cv: Any = 5,
        priors: Any = None,
        n_jobs: int | None = None,
        random_state: Any = 0,
        *,
        algorithm: str = "em",
        scaling: str = "auto",
        n_features: Any = "auto",
        unlabeled: Any = None,
        tune_on: str = "all",
        em_tol: float = 1e-7,
        em_max_iter: int = 2000,
        search: str = "grid",
        missing: str = "error",
        max_features: int | None = None,
        solver: str | None = None,
        penalize_diagonal: bool = False,
        tol: float | None = None,
        max_iter: int | None = None,
    ) -> None:
        self.algorithm = algorithm
        self.scaling = scaling
        self.n_features = n_features
        self.unlabeled = unlabeled
        self.tune_on = tune_on
        self.em_tol = em_tol
        self.em_max_iter = em_max_iter
        self.method = method
        self.shrinkage = shrinkage
        self.fusion = fusion
        self.standardize = standardize
        self.criterion = criterion
        self.cv = cv
        self.priors = priors
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.search = search
        self.missing = missing
        self.max_features = max_features
        self.solver = solver
        self.penalize_diagonal = penalize_diagonal
        self.tol = tol
        self.max_iter = max_iter

    def _encoded(self, X: ArrayLike, y: Any) -> tuple[Array, Array, Array]:
        given = label_array(y)
        if given.ndim == 0 or given.size != len(given):
            raise InputError("y should be a 1d array, with a label or a blank for each row.")
        known = has_label(given, self.unlabeled)
        if not known.any():
            raise InputError("No row has a label. Label at least one row of each class.")
        given = native(given.ravel()[known])
        check_classification_targets(given)
        codes = np.full(len(known), UNLABELED)
        labels, codes[known] = np.unique(given, return_inverse=True)
        return *self._training_rows(X, codes), labels

    @property
    def _calibrates(self) -> bool:
        return self.algorithm == "crossfit"

    def _goal(self, shape: Shape) -> Goal:
        if not (self.em_tol > 0 and self.em_max_iter >= 1):
            raise InputError("em_tol must be above 0, and em_max_iter at least 1.")
        paper = paper_goal(self.get_params(deep=False))
        if self._calibrates:
            scaling = "none" if self.scaling == "auto" and not self.standardize else self.scaling
            return prediction_goal(paper.method, scaling, self.n_features, shape, self.max_features)
        if (self.scaling, self.n_features) != ("auto", "auto"):
            raise InputError("scaling and n_features need algorithm='crossfit'. Leave them out.")
        return paper

    def _estimate(self, task: Task, meter: Meter) -> Estimate:
        if self._calibrates:
            return crossfit(task, self.em_max_iter, meter)
        tuned = choose_penalties(
            task, MixtureFold if self.tune_on == "all" else LabelledFold, meter
        )
        cell = tuned.best
        space, inside = learn_space(task.rows, task.codes, task.rules.preparation)
        labelled = class_moments(inside, task.codes, len(task.labels), space.repeats)
        data = MixtureData(inside, task.codes, labelled, task.rules.priors)
        # An M-step less exact than EM's own tolerance would keep the weights jittering.
        method = task.method.tightened(self.em_tol / 10)
        history = []
        for step in em_steps(data, method, cell, self.em_tol, self.em_max_iter):
            history.append(method.penalty(step.model.precisions, *cell) - 2 * step.log_likelihood)
            meter.still_working()
        shortfalls: list[Note] = []
        if step.change > self.em_tol:
            shortfalls.append(
                warning(
                    "not_converged",
                    f"EM did not converge: after {len(history) - 1} iterations a responsibility "
                    f"still moved by {step.change:.2g}, above {self.em_tol:.2g}. Allow more "
                    "iterations.",
                )
            )
        attributes = {
            "objective_history_": np.array(history),
            "n_iter_": len(history) - 1,
            "label_distributions_": step.weights,
            "transduction_": task.labels[step.weights.argmax(axis=1)],
        }
        fitted = Fitted(task.labels, space, step.model)
        return Estimate(tuned, fitted, step.solution, shortfalls, attributes)
