"""Quadratic discriminant analysis."""

from functools import partial
from typing import Any

from ..fitting.paper import paper_fit
from ..fitting.search import Work
from ..fitting.task import Task
from ..splits import Splitter
from .base import FusedModel
from .checks import check_two_a_class
from .folds import paper_folds
from .goals import PAPER_CHOICES


class FusedQDA(FusedModel):
    """Quadratic discriminant analysis with precision matrices that are shrunk and fused.

    This is the paper's classifier. For the best predictions, use ``FusedEnsemble``.

    Parameters
    ----------
    method : "ridge", "fgl" or "rda"
        Ridge fusion, the fused graphical lasso, or regularized discriminant analysis.
    shrinkage : "auto", float or sequence of floats
        How strongly each class's covariance is steadied: λ1 above 0, or for RDA β from 0 to 1. A
        number fixes it, a sequence is searched, and "auto" chooses the values to search.
    fusion : "auto", float or sequence of floats
        How strongly the classes are pulled to one shape: λ2 from 0 to ``inf``, or for RDA α from
        0 to 1. It is fixed or searched in the same way.
    cv : int, scikit-learn splitter, (train, test) index pairs, or None
        The folds to tune on. A number gives stratified folds that keep ``groups`` together, and
        None means 5.
    priors : None, "equal" or (C,) numbers
        The classes' shares among new rows. None takes the shares among the training rows.
    n_jobs : int or None
        The number of workers, as joblib counts them. The result does not depend on it.
    random_state : int, RandomState or None
        Seeds the folds.
    standardize : bool
        Divide each feature by its pooled within-class standard deviation.
    criterion : "likelihood", "error" or "brier"
        What tuning minimises on the held-out rows. The paper uses the likelihood.
    search : "grid" or "valley"
        Score every pair of penalties, or only those on the way downhill, which is faster.
    missing : "error", "median" or "low"
        Refuse NaN and infinite cells, or fill them with the feature's training median, or with
        half its lowest training value.
    max_features : int or None
        Keep only this many of the most variable features.
    solver : None, "newton" or "coordinate"
        For ridge fusion only. None means "newton"; "coordinate" is the paper's Algorithm 1.
    penalize_diagonal : bool
        For the fused graphical lasso only: let λ1 act on the diagonal too.
    tol : float or None
        The solver's tolerance. None takes the method's own.
    max_iter : int or None
        The solver's limit on iterations. Reaching it gives a ``ConvergenceWarning``.
    normalize : None, "total" or "quotient"
        First divide each row by its sum, or by its median ratio to a usual row. This is for samples
        that differ in dilution or in depth, and needs values that are not negative.

    Attributes
    ----------
    classes_ : (C,) the sorted labels.
    means_, precisions_, priors_ : (C, p), (C, p, p) and (C,), in the original units.
    shrinkage_, fusion_ : the penalties in use.
    surface_ : the search, as ``shrinkage``, ``fusion``, ``scores[i, j]`` and ``converged[i, j]``.
    likelihood_surface_ : the validation likelihood of the same pairs of penalties.
    support_ : (p,) True for the features in use.
    converged_ : whether the final fit reached its tolerance.
    n_iter_ : its iterations.
    notes_ : sentences on anything that was adjusted or fell short.

    Examples
    --------
    >>> from sklearn.datasets import load_iris
    >>> from ridgefusion import FusedQDA
    >>> X, y = load_iris(return_X_y=True)
    >>> model = FusedQDA(shrinkage=0.1, fusion=[0, 1, 10]).fit(X, y)
    >>> model.predict(X[[0, 60, 120]]).tolist()
    [0, 1, 2]
    >>> model.precisions_.shape
    (3, 4, 4)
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
        normalize: str | None = None,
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
        self.normalize = normalize

    def _work(self, task: Task, splitter: Splitter) -> Work:
        check_two_a_class(task.codes, None if task.is_fixed else splitter.groups, task.labels)
        return partial(paper_fit, task, paper_folds(task, splitter, self.cv, labelled=True))
