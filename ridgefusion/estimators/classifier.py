"""The classifier that aims for the best predictions."""

from typing import Any

from ..core.methods import make_method
from .base import FusedModel
from .calibrated import best_predictor, contest_for
from .checks import check_two_a_class
from .goals import FILLS, PREDICTION_CHOICES, Goal, Shape, prediction_goal
from .search import Estimate, Meter
from .task import Task


class FusedClassifier(FusedModel):
    """``FusedQDA``'s model, chosen for its predictions, with calibrated probabilities.

    Scaling, features and penalties are chosen by the calibrated out-of-fold log loss. Missing
    cells are filled with medians, and wild values are clipped. All is learnt inside the folds.

    Parameters
    ----------
    method : "ridge", "fgl" or "rda".
    scaling : "auto", "standard", "log" (for intensities; safe for zeros and negatives), or
        "none" (one common scale, for curves and images).
    n_features : "auto", "all", or how many of the most telling features to keep.
    cv, n_jobs, random_state, shrinkage, fusion : as in ``FusedQDA``.
    priors : None for the observed class shares, "equal", or (C,) numbers. The log loss weighs
        the classes to match.

    Attributes
    ----------
    Those of ``FusedQDA``, and these.

    scaling_ : the scaling in use. Under "log", ``precisions_`` holds near the features' centres.
    support_ : (p,) True for the features in use.
    surface_, likelihood_surface_ : the log loss that decided, and the validation likelihood.
    candidates_ : for each ``scaling`` and ``n_features`` tried, its best out-of-fold ``log_loss``
        and ``error`` on the two edges, and whether it was ``chosen``. Being the best of many,
        these figures flatter; cross-validate the whole estimator for fair ones.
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

    def _goal(self, shape: Shape) -> Goal:
        return prediction_goal(make_method(self.method), self.scaling, self.n_features, shape)

    def _estimate(self, task: Task, meter: Meter) -> Estimate:
        check_two_a_class(task.codes, task.splitter.groups, task.labels)
        return best_predictor(task, *contest_for(task), meter)
