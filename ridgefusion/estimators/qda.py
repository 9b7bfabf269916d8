"""Quadratic discriminant analysis."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.multiclass import check_classification_targets

from ..core.gaussian import GaussianClasses
from ..core.moments import class_moments
from ..core.space import learn_space
from ..core.tuning import Progress
from ..core.validation import LabelledFold
from ..errors import InputError
from ..parallel import one_blas_thread
from .base import FusedModel
from .labels import has_label, native
from .search import Meter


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

    def fit(self, X: ArrayLike, y: ArrayLike, *, progress: Progress | None = None) -> Self:
        """Tune and fit on X (n, p) and y (n,).

        ``progress(done, total)`` is called as the search goes; raising from it stops the fit.
        """
        if y is not None and (blanks := np.count_nonzero(~has_label(y))):
            raise InputError(
                f"y has {blanks:,} blank or NaN labels. Drop those rows, or use FusedMixture."
            )
        rows, labels = self._validated(X, y, reset=True)
        labels = native(labels)
        check_classification_targets(labels)
        self.classes_, codes, sizes = np.unique(labels, return_inverse=True, return_counts=True)
        method, rules = self._set_up(rows)
        if sizes.min() < 2:
            raise InputError(
                f"Class “{self.classes_[sizes.argmin()]}” has only 1 sample, too few to estimate "
                "its spread. Add rows to it, or leave it out."
            )
        meter = Meter(progress)
        with one_blas_thread():
            cell = self._choose_penalties(method, rules, rows, codes, LabelledFold, meter)
            space, inside = learn_space(rows, codes, rules.preparation)
            moments = class_moments(inside, codes, len(sizes), space.repeats)
            solution = method.solve(moments, *cell)
        priors = sizes / sizes.sum() if rules.priors is None else rules.priors
        self._keep(
            space, GaussianClasses(priors, moments.means, solution.precisions), solution, cell
        )
        self._note_if_useless(inside, codes)
        meter.finish()
        return self
