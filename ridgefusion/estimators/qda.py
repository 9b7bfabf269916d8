"""Quadratic discriminant analysis."""

from typing import Any

from ..core.fitted import Fitted
from ..core.gaussian import GaussianClasses
from ..core.moments import class_moments
from ..core.space import learn_space
from ..core.validation import LabelledFold
from .base import FusedModel
from .checks import check_two_a_class
from .goals import PAPER_CHOICES, Goal, Shape, paper_goal
from .search import Estimate, Meter, choose_penalties
from .task import Task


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
    likelihood_surface_ : the validation likelihood at the same cells.
    support_ : (p,) True for the features in use.
    converged_, n_iter_ : of the final fit.
    notes_ : sentences on anything that was adjusted or fell short.
    """

    _allowed = PAPER_CHOICES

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

    def _goal(self, shape: Shape) -> Goal:
        return paper_goal(self.get_params(deep=False))

    def _estimate(self, task: Task, meter: Meter) -> Estimate:
        check_two_a_class(task.codes, None if task.is_fixed else task.splitter.groups, task.labels)
        tuned = choose_penalties(task, LabelledFold, meter)
        space, inside = learn_space(task.rows, task.codes, task.rules.preparation)
        moments = class_moments(inside, task.codes, len(task.labels), space.repeats)
        solution = task.method.solve(moments, *tuned.best)
        priors = moments.counts / len(inside) if task.rules.priors is None else task.rules.priors
        classes = GaussianClasses(priors, moments.means, solution.precisions)
        return Estimate(tuned, Fitted(task.labels, space, classes), solution, [], {})
