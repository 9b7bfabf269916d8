"""Semi-supervised model-based clustering."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.multiclass import check_classification_targets

from ..core.arrays import UNLABELED, Array
from ..core.em import MixtureData, em_steps
from ..core.moments import class_moments
from ..core.space import learn_space
from ..core.tuning import Progress
from ..core.validation import LabelledFold, MixtureFold
from ..errors import InputError
from ..parallel import one_blas_thread
from .base import FusedModel
from .labels import has_label, label_array, native
from .search import Meter


class FusedMixture(FusedModel):
    """A Gaussian mixture fitted to labelled and unlabelled rows together, by penalized EM.

    It has the parameters and attributes of ``FusedQDA``, and these.

    Parameters
    ----------
    unlabeled : a value of y that means "no label", as None, NaN and "" always do.
    tune_on : "all" scores held-out labelled and unlabelled rows; "labeled" tunes as FusedQDA
        would on the labelled rows alone.
    em_tol, em_max_iter : EM stops when no responsibility changes by more than ``em_tol``.

    Attributes
    ----------
    transduction_ : (n,) the given or assigned class of each row.
    label_distributions_ : (n, C) responsibilities; one-hot for a labelled row.
    objective_history_ : -2 log-likelihood + penalty, at the start and after each iteration. It
        never rises for ridge and FGL.
    n_iter_ : EM iterations.
    """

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

    def fit(self, X: ArrayLike, y: ArrayLike, *, progress: Progress | None = None) -> Self:
        """Tune and fit on X (n, p) and a partly blank y (n,). ``progress`` is as in FusedQDA."""
        if self.tune_on not in ("all", "labeled"):
            raise InputError(f"tune_on must be 'all' or 'labeled', not {self.tune_on!r}.")
        if not (self.em_tol > 0 and self.em_max_iter >= 1):
            raise InputError("em_tol must be above 0, and em_max_iter at least 1.")
        rows, codes = self._validated(X, self._encode(y), reset=True)
        method, rules = self._set_up(rows)
        fold_kind = MixtureFold if self.tune_on == "all" else LabelledFold
        meter = Meter(progress)
        with one_blas_thread():
            cell = self._choose_penalties(method, rules, rows, codes, fold_kind, meter)
            space, inside = learn_space(rows, codes, rules.preparation)
            labelled = class_moments(inside, codes, rules.n_classes, space.repeats)
            data = MixtureData(inside, codes, labelled, rules.priors)
            # An M-step less exact than EM's own tolerance would keep the weights jittering.
            method = method.tightened(self.em_tol / 10)
            history = []
            for step in em_steps(data, method, cell, self.em_tol, self.em_max_iter):
                history.append(
                    method.penalty(step.model.precisions, *cell) - 2 * step.log_likelihood
                )
                meter.still_working()
        self._keep(space, step.model, step.solution, cell)
        self.objective_history_, self.n_iter_ = np.array(history), len(history) - 1
        self.label_distributions_ = step.weights
        self.transduction_ = self.classes_[step.weights.argmax(axis=1)]
        if step.change > self.em_tol:
            self._warn(
                f"EM did not converge: after {self.n_iter_} iterations a responsibility still "
                f"moved by {step.change:.2g}, above {self.em_tol:.2g}. Allow more iterations."
            )
        self._note_if_useless(inside, codes)
        meter.finish()
        return self

    def _encode(self, y: Any) -> Array:
        """Set ``classes_`` and return each row's class code."""
        labels = label_array(y)
        if labels.ndim == 0 or labels.size != len(labels):
            raise InputError("y should be a 1d array, with a label or a blank for each row.")
        labels = labels.ravel()
        known = has_label(labels, self.unlabeled)
        if not known.any():
            raise InputError("No row has a label. Label at least one row of each class.")
        given = native(labels[known])
        check_classification_targets(given)
        codes = np.full(len(labels), UNLABELED)
        self.classes_, codes[known] = np.unique(given, return_inverse=True)
        return codes
