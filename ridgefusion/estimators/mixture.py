"""Semi-supervised model-based clustering."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.multiclass import check_classification_targets

from ..core.arrays import UNLABELED, Array
from ..core.em import MixtureData, em_steps
from ..core.fitted import Fitted
from ..core.moments import class_moments
from ..core.preprocessing.space import learn_space
from ..core.validation import Folds, LabelledFold, MixtureFold
from ..errors import InputError
from ..fitting.paper import choose_penalties
from ..fitting.search import FitResult, Meter, Work
from ..fitting.task import Task
from ..notes import Note, warning
from ..splits import Splitter
from .base import FusedModel
from .crossfit import crossfit
from .folds import paper_folds, search_space_for
from .goals import PAPER_CHOICES, PREDICTION_CHOICES
from .labels import has_label, label_array, native

_STEPS_KEPT = 20


class FusedMixture(FusedModel):
    """A Gaussian mixture fitted to labelled and unlabelled rows together, by penalized EM.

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
    algorithm : "em" or "crossfit"
        "em" is the paper's. "crossfit" weighs each row by models that never saw it, tunes by the
        log loss and calibrates its probabilities; it predicts better. It has no use for
        ``criterion``, ``search``, ``tune_on`` and ``em_tol``, and only it takes ``scaling`` and
        ``n_features``.
    scaling : "auto", "standard", "log", "none", "rank" or "shares"
        "standard" gives each feature its own scale, and "log" takes logarithms first, in a form
        that allows zeros and negative values. "none" is one common scale, for curves and images.
        "rank" takes ranks among the training rows. "shares" takes logarithms of each feature's
        share of the row's total, for counts. "auto" tries the first three.
    n_features : "auto", "all", "weighted" or int
        How many of the best features to keep. "weighted" keeps all, and lets each count by
        how far it tells the classes apart. "auto" tries all, and the best 10, 100 and 1,000.
    unlabeled : any value
        A value of y that means "no label", as None, NaN and "" always do.
    tune_on : "all" or "labeled"
        Score the penalties on held-out labelled and unlabelled rows, or on labelled rows alone.
    em_tol : float
        EM stops when no row's probability of a class changes by more than this.
    em_max_iter : int
        The limit on EM's iterations.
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
    n_iter_ : the iterations of EM.
    notes_ : sentences on anything that was adjusted or fell short.
    transduction_ : (n,) the given or assigned class of each row.
    label_distributions_ : (n, C) each row's probabilities; 0 and 1 for a labelled row.
    objective_history_ : -2 log-likelihood + penalty, at the start and after each iteration. It
        never rises for ridge and FGL. For "crossfit", the labelled rows' out-of-fold log loss.
    changes_ : for "crossfit", how many rows changed class in each round.
    label_history_ : for some steps, each row's class after it, as a place in ``classes_``. Step 0
        is the first guess. After step 20, only the last is kept.

    Examples
    --------
    >>> from sklearn.datasets import load_iris
    >>> from ridgefusion import FusedMixture
    >>> X, y = load_iris(return_X_y=True)
    >>> few = [label if row % 5 == 0 else None for row, label in enumerate(y)]
    >>> model = FusedMixture(shrinkage=0.1, fusion=1).fit(X, few)
    >>> model.transduction_[[1, 61, 121]].tolist()
    [0, 1, 2]
    """

    _allowed = (
        PAPER_CHOICES
        | PREDICTION_CHOICES
        | {"tune_on": ("all", "labeled"), "algorithm": ("em", "crossfit")}
    )
    transduction_: Array
    label_distributions_: Array
    objective_history_: Array
    label_history_: dict[int, Array]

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
        normalize: str | None = None,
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
        self.normalize = normalize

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

    def _check_arguments(self) -> None:
        super()._check_arguments()
        if not (self.em_tol > 0 and self.em_max_iter >= 1):
            raise InputError("em_tol must be above 0, and em_max_iter at least 1.")
        if not self._calibrates and (self.scaling, self.n_features) != ("auto", "auto"):
            raise InputError("scaling and n_features need algorithm='crossfit'. Leave them out.")

    def _work(self, task: Task, splitter: Splitter) -> Work:
        if self._calibrates:
            start, notes = search_space_for(task, splitter, self.cv)
            return partial(crossfit, task, splitter, start, notes, self.em_max_iter)
        folds = paper_folds(task, splitter, self.cv, labelled=self.tune_on != "all")
        return partial(self._em, task, folds)

    def _em(self, task: Task, folds: Folds | None, meter: Meter) -> FitResult:
        kind = MixtureFold if self.tune_on == "all" else LabelledFold
        tuned = choose_penalties(task, folds, kind, meter)
        cell = tuned.best
        space, inside = learn_space(task.rows, task.codes, task.rules.preprocessing)
        labelled = class_moments(inside, task.codes, len(task.labels), space.repeats)
        data = MixtureData(inside, task.codes, labelled, task.rules.priors)
        # An M-step less exact than EM's own tolerance would keep the weights jittering.
        method = task.method.tightened(self.em_tol / 10)
        history, assigned = [], {}
        for step in em_steps(data, method, cell, self.em_tol, self.em_max_iter):
            history.append(method.penalty(step.model.precisions, *cell) - 2 * step.log_likelihood)
            if len(history) <= _STEPS_KEPT + 1:
                assigned[len(history) - 1] = step.weights.argmax(axis=1)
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
            "label_history_": assigned | {len(history) - 1: step.weights.argmax(axis=1)},
            "n_iter_": len(history) - 1,
            "label_distributions_": step.weights,
            "transduction_": task.labels[step.weights.argmax(axis=1)],
        }
        fitted = Fitted(task.labels, space, step.model)
        return FitResult(tuned, fitted, step.solution, shortfalls, attributes)
