"""The classifier that averages the best few models."""

from functools import partial
from typing import Any

from numpy.typing import ArrayLike

from ..core.arrays import Array
from ..core.averaged import Averaged
from ..core.candidates import leaves_open
from ..core.methods import make_method
from ..core.preprocessing.space import Preprocessing
from ..errors import InputError
from ..fitting.members import averaged_fit, lone_fit
from ..fitting.search import FitResult, Work
from ..fitting.task import Task
from ..splits import Splitter, subjects_by_class
from .base import FusedModel, adopt, fitted_of
from .checks import check_two_a_class, is_count
from .classifier import FusedClassifier
from .folds import search_space_for
from .goals import FILLS, PREDICTION_CHOICES


class FusedEnsemble(FusedModel):
    """The weighted average of the best few fused Gaussian models, for the best predictions.

    It scores many ways of preparing the features by the calibrated out-of-fold log loss, each with
    one shape for all classes and with separate shapes. It keeps the best, and averages their log
    probabilities. Missing cells are filled, and wild values are clipped. That is done once, on all
    the training rows; each tuning fold learns its own scales and choice of features.

    Setting ``scaling``, ``n_features``, ``shrinkage`` or ``fusion`` gives a single model, the one
    that ``FusedClassifier`` fits. So do ``n_models=1`` and ``method="fgl"``.

    Parameters
    ----------
    method : "ridge", "fgl" or "rda"
        Ridge fusion, the fused graphical lasso, or regularized discriminant analysis.
    n_models : int
        The most models to average. One with under 1% of the leader's weight is left out.
    normalize : None, "total" or "quotient"
        First divide each row by its sum, or by its median ratio to a usual row. This is for samples
        that differ in dilution or in depth, and needs values that are not negative.
    missing : "median" or "low"
        Fill NaN and infinite cells with the feature's training median, or with half its lowest
        training value. "low" is for blanks that mean "below the detection limit".
    scaling : "auto", "standard", "log", "none", "rank" or "shares"
        "standard" gives each feature its own scale, and "log" takes logarithms first, in a form
        that allows zeros and negative values. "none" is one common scale, for curves and images.
        "rank" takes ranks among the training rows. "shares" takes logarithms of each feature's
        share of the row's total, for counts. "auto" tries the last four.
    n_features : "auto", "all", "weighted" or int
        How many of the best features to keep. "weighted" keeps all, and lets each count by
        how far it tells the classes apart. "auto" tries all, weighted, and the best 10, 100
        and 1,000.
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

    Attributes
    ----------
    estimators_ : the members, best first. Each is a fitted ``FusedClassifier``.
    weights_ : their weights, which add up to 1.
    classes_ : (C,) the sorted labels.
    means_, precisions_, priors_ : (C, p), (C, p, p) and (C,), in the original units.
    shrinkage_, fusion_ : the penalties in use.
    surface_ : the search, as ``shrinkage``, ``fusion``, ``scores[i, j]`` and ``converged[i, j]``.
    likelihood_surface_ : the validation likelihood of the same pairs of penalties.
    support_ : (p,) True for the features that any member uses.
    converged_ : whether the final fit reached its tolerance.
    n_iter_ : its iterations.
    notes_ : sentences on anything that was adjusted or fell short.
    scaling_ : the scaling in use. Under "log", "rank" and "shares", ``precisions_`` holds only near
        the features' centres.
    candidates_ : for each ``scaling`` and ``n_features`` tried, ``weighted`` or not, its best
        out-of-fold ``log_loss`` and ``error`` at no or full fusion, and whether it was ``chosen``.
        Being the best of many, these figures flatter; cross-validate the estimator for fair ones.

    The means, precisions, penalties, surfaces and scaling are those of the leading member,
    ``estimators_[0]``, and so is ``mahalanobis``.

    Examples
    --------
    >>> from sklearn.datasets import load_iris
    >>> from ridgefusion import FusedEnsemble
    >>> X, y = load_iris(return_X_y=True)
    >>> model = FusedEnsemble(n_models=3).fit(X, y)
    >>> model.predict(X[[0, 60, 120]]).tolist()
    [0, 1, 2]
    >>> len(model.estimators_), round(float(model.weights_.sum()), 6)
    (3, 1.0)
    """

    _allowed = PREDICTION_CHOICES | {"missing": FILLS}
    estimators_: list[FusedClassifier]
    weights_: Array

    def __init__(
        self,
        method: str = "ridge",
        n_models: int = 8,
        normalize: str | None = None,
        *,
        scaling: str = "auto",
        n_features: Any = "auto",
        cv: Any = 5,
        priors: Any = None,
        n_jobs: int | None = None,
        random_state: Any = 0,
        shrinkage: Any = "auto",
        fusion: Any = "auto",
        missing: str = "median",
    ) -> None:
        self.method = method
        self.n_models = n_models
        self.normalize = normalize
        self.scaling = scaling
        self.n_features = n_features
        self.cv = cv
        self.priors = priors
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.shrinkage = shrinkage
        self.fusion = fusion
        self.missing = missing

    def contributions(self, X: ArrayLike) -> Array:
        """Each feature's part of each class's log probability, (n, C, p).

        Their sum over the features, plus ``intercepts(X)``, is ``predict_log_proba(X)``. The
        difference between two classes shows how far each feature pushes a row towards the first.
        """
        return super().contributions(X)

    def intercepts(self, X: ArrayLike) -> Array:
        """The part of ``predict_log_proba(X)`` that no feature accounts for, (n, C)."""
        fitted = fitted_of(self)
        assert isinstance(fitted, Averaged)
        return fitted.intercepts(self._new_rows(X))

    @property
    def _calibrates(self) -> bool:
        return True

    @property
    def _averages(self) -> bool:
        return leaves_open(vars(self), self.n_models) and make_method(self.method).has_closed_edges

    def _check_arguments(self) -> None:
        super()._check_arguments()
        if not is_count(self.n_models) or isinstance(self.n_models, bool):
            raise InputError(f"n_models must be a whole number above 0, not {self.n_models!r}.")

    def _work(self, task: Task, splitter: Splitter) -> Work:
        check_two_a_class(task.codes, splitter.groups, task.labels)
        search_space, notes = search_space_for(task, splitter, self.cv)
        if not self._averages or len(task.preprocessings) == 1:
            return partial(lone_fit, task, search_space, notes)
        n_subjects = int(subjects_by_class(task.codes, splitter.groups).sum())
        return partial(averaged_fit, task, search_space, notes, self.n_models, n_subjects)

    def _attributes(self, estimate: FitResult) -> dict[str, Any]:
        members = [self._member(*each) for each in estimate.members]
        return estimate.attributes | {"estimators_": members}

    def _member(self, preprocessing: Preprocessing, estimate: FitResult) -> FusedClassifier:
        """Set to all that was chosen for it, so that a clone fits the same Gaussian classes."""
        given = self.get_params(deep=False)
        del given["n_models"]
        given["shrinkage"], given["fusion"] = estimate.tuned.best
        given["scaling"] = preprocessing.scaling
        given["n_features"] = (
            "weighted" if preprocessing.weighted else preprocessing.n_best or "all"
        )
        return adopt(FusedClassifier(**given), estimate, estimate.tuned.notes)
