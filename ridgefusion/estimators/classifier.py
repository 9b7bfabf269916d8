"""The classifier that aims for the best predictions."""

from functools import partial
from typing import Any

from ..fitting.calibrated import best_predictor
from ..fitting.search import Work
from ..fitting.task import Task
from ..splits import Splitter
from .base import FusedModel
from .checks import check_two_a_class
from .folds import search_space_for
from .goals import FILLS, PREDICTION_CHOICES


class FusedClassifier(FusedModel):
    """One fused Gaussian model, chosen for its predictions, with calibrated probabilities.

    The scaling, features and penalties are chosen by the calibrated out-of-fold log loss, in which
    the classes weigh as their priors do. Missing cells are filled, and wild values are clipped.
    All of this is learnt inside the folds.

    Parameters
    ----------
    method : "ridge", "fgl" or "rda"
        Ridge fusion, the fused graphical lasso, or regularized discriminant analysis.
    scaling : "auto", "standard", "log", "none", "rank" or "shares"
        "standard" gives each feature its own scale, and "log" takes logarithms first, in a form
        that allows zeros and negative values. "none" is one common scale, for curves and images.
        "rank" takes ranks among the training rows. "shares" takes logarithms of each feature's
        share of the row's total, for counts. "auto" tries the first three.
    n_features : "auto", "all", "weighted" or int
        How many of the best features to keep. "weighted" keeps all, and lets each count by
        how far it tells the classes apart. "auto" tries all, and the best 10, 100 and 1,000.
    cv : int, scikit-learn splitter, (train, test) index pairs, or None
        The folds to tune on. A number gives stratified folds that keep ``groups`` together, and
        None means 5.
    priors : None, "equal" or (C,) numbers
        The classes' shares among new rows. None takes the shares among the training rows.
    n_jobs : int or None
        The number of workers, as joblib counts them. The result does not depend on it.
    random_state : int, RandomState or None
        Seeds the folds.
    shrinkage : "auto", float or sequence of floats
        How strongly each class's covariance is steadied: λ1 above 0, or for RDA β from 0 to 1. A
        number fixes it, a sequence is searched, and "auto" chooses the values to search.
    fusion : "auto", float or sequence of floats
        How strongly the classes are pulled to one shape: λ2 from 0 to ``inf``, or for RDA α from
        0 to 1. It is fixed or searched in the same way.
    normalize : None, "total" or "quotient"
        First divide each row by its sum, or by its median ratio to a usual row. This is for samples
        that differ in dilution or in depth, and needs values that are not negative.
    missing : "median" or "low"
        Fill NaN and infinite cells with the feature's training median, or with half its lowest
        training value. "low" is for blanks that mean "below the detection limit".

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
    scaling_ : the scaling in use. Under "log", "rank" and "shares", ``precisions_`` holds only near
        the features' centres.
    candidates_ : for each ``scaling`` and ``n_features`` tried, ``weighted`` or not, its best
        out-of-fold ``log_loss`` and ``error`` at no or full fusion, and whether it was ``chosen``.
        Being the best of many, these figures flatter; cross-validate the estimator for fair ones.

    Examples
    --------
    >>> from sklearn.datasets import load_iris
    >>> from ridgefusion import FusedClassifier
    >>> X, y = load_iris(return_X_y=True)
    >>> model = FusedClassifier(scaling="standard", n_features=2).fit(X, y)
    >>> model.support_.tolist()  # the length and the width of the petals
    [False, False, True, True]
    >>> model.predict(X[[0, 60, 120]]).tolist()
    [0, 1, 2]
    """

    _allowed = PREDICTION_CHOICES | {"missing": FILLS}

    def __init__(
        self,
        method: str = "ridge",
        scaling: str = "auto",
        n_features: Any = "auto",
        cv: Any = 5,
        priors: Any = None,
        n_jobs: int | None = None,
        random_state: Any = 0,
        *,
        shrinkage: Any = "auto",
        fusion: Any = "auto",
        normalize: str | None = None,
        missing: str = "median",
    ) -> None:
        self.method = method
        self.scaling = scaling
        self.n_features = n_features
        self.cv = cv
        self.priors = priors
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.shrinkage = shrinkage
        self.fusion = fusion
        self.normalize = normalize
        self.missing = missing

    @property
    def _calibrates(self) -> bool:
        return True

    def _work(self, task: Task, splitter: Splitter) -> Work:
        check_two_a_class(task.codes, splitter.groups, task.labels)
        return partial(best_predictor, task, *search_space_for(task, splitter, self.cv))
