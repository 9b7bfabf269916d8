"""Quadratic discriminant analysis."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.multiclass import check_classification_targets

from ..core.arrays import Array
from ..core.fitted import Fitted
from ..core.gaussian import GaussianClasses
from ..core.moments import class_moments
from ..core.space import learn_space
from ..core.validation import Cell
from ..errors import InputError
from ..splits import subjects_by_class
from ..wording import quoted
from .base import Estimate, FusedModel
from .labels import has_label, native
from .search import Meter, Task


class FusedQDA(FusedModel):
    """QDA whose class precision matrices are shrunk, and fused towards each other.

    Parameters
    ----------
    method : "ridge", "fgl" or "rda".
    shrinkage, fusion : "auto", a number that fixes the penalty, or a sequence to search.
    standardize : divide each feature by its pooled within-class standard deviation.
    criterion : "likelihood" (the paper's), "error" or "brier".
    cv : a number of stratified folds, a scikit-learn splitter, or (train, test) index pairs.
    priors : None for the observed class shares, "equal", or (C,) numbers.
    n_jobs : workers for folds and grid paths, as in joblib.
    random_state : seeds the folds.
    search : "grid" scores every cell; "valley" only those on the way downhill.
    missing : "error", or "median" to fill NaN and infinite cells from the training rows.
    max_features : keep only this many of the most variable features.
    solver, penalize_diagonal, tol, max_iter : as in ``estimate_precisions``.

    Attributes
    ----------
    classes_ : (C,) sorted labels.
    means_, precisions_, priors_ : (C, p), (C, p, p) and (C,), in the original units.
    shrinkage_, fusion_ : the penalties in use.
    surface_ : the search, as ``shrinkage``, ``fusion``, ``scores[i, j]`` and ``converged[i, j]``.
    converged_, n_iter_ : of the final fit.
    notes_ : sentences on anything that was adjusted or fell short.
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
        search: str = "grid",
        missing: str = "error",
        max_features: int | None = None,
        solver: str | None = None,
        penalize_diagonal: bool = False,
        tol: float | None = None,
        max_iter: int | None = None,
    ) -> None:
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
        if y is not None and (blanks := np.count_nonzero(~has_label(y))):
            raise InputError(
                f"y has {blanks:,} blank or NaN labels. Drop those rows, or use FusedMixture."
            )
        rows, given = self._training_rows(X, y)
        given = native(given)
        check_classification_targets(given)
        labels, codes = np.unique(given, return_inverse=True)
        return rows, codes, labels

    def _task(self, X: ArrayLike, y: Any, groups: Any) -> Task:
        task = super()._task(X, y, groups)
        subjects = None if task.is_fixed else task.splitter.groups
        sizes = subjects_by_class(task.codes, subjects)
        if sizes.min() < 2:
            unit = "sample" if subjects is None else "subject"
            raise InputError(
                f"Class {quoted(task.labels[sizes.argmin()])} has only 1 {unit}, too few to "
                f"estimate its spread. Add {unit}s to it, or leave it out."
            )
        return task

    def _estimate(self, task: Task, cell: Cell, meter: Meter) -> Estimate:
        space, inside = learn_space(task.rows, task.codes, task.rules.preparation)
        moments = class_moments(inside, task.codes, len(task.labels), space.repeats)
        solution = task.method.solve(moments, *cell)
        priors = moments.counts / len(inside) if task.rules.priors is None else task.rules.priors
        classes = GaussianClasses(priors, moments.means, solution.precisions)
        return Estimate(Fitted(task.labels, space, classes), solution, [], {})
