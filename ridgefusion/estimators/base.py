"""The steps of a fit, and the predictions, that the estimators share."""

from collections.abc import Collection
from typing import Any, ClassVar, Self, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, check_X_y, validate_data

from ..core.arrays import Array
from ..core.candidates import Candidate
from ..core.fitted import Fitted
from ..core.limits import check_size
from ..core.preprocessing.normalizer import check_amounts
from ..core.surface import Surface
from ..core.tuning import Progress
from ..errors import InputError, warn_not_converged
from ..fitting.checks import CHECKS
from ..fitting.search import FitResult, Work, run_work
from ..fitting.task import Task
from ..notes import Note, as_notes
from ..parallel import one_blas_thread
from ..splits import Splitter, subjects_by_class
from ..wording import counted
from .checks import as_input_errors, check_choice, checked_weights, one_a_row
from .goals import for_predictions, paper_task
from .labels import has_label, label_array, native, warn_of_objects

_MAX_DENSE_ENTRIES = 250_000_000  # 2 GB
_FLOATS: dict[str, Any] = {"dtype": np.float64, "ensure_all_finite": False}


class FusedModel(ClassifierMixin, BaseEstimator):
    """Gaussian classes with jointly estimated precision matrices."""

    method: str
    shrinkage: Any
    fusion: Any
    missing: str
    normalize: str | None

    classes_: Array
    means_: Array
    priors_: Array
    scaling_: str
    support_: Array
    n_features_in_: int
    candidates_: list[Candidate]
    shrinkage_: float
    fusion_: float
    surface_: Surface
    likelihood_surface_: Surface
    converged_: bool
    n_iter_: int
    notes_: list[Note]

    _fitted: Fitted
    _allowed: ClassVar[dict[str, Collection[str]]]

    def fit(
        self, X: ArrayLike, y: ArrayLike, groups: Any = None, *, progress: Progress | None = None
    ) -> Self:
        """Tune and fit on X (n, p) and y (n,). A fit that is refused or stopped changes nothing.

        ``groups`` (n,) names each row's subject, whose rows stay together in the tuning folds.
        ``progress(done, total)`` is called as the search goes; raising from it stops the fit.
        """
        task, work = plan_fit(self, X, y, groups)
        return finish_fit(self, X, task, run_work(work, progress))

    def predict_log_proba(self, X: ArrayLike) -> Array:
        """Log class probabilities, (n, C), in the order of ``classes_``."""
        return fitted_of(self).log_proba(self._new_rows(X))

    def predict_proba(self, X: ArrayLike) -> Array:
        """Class probabilities, (n, C), in the order of ``classes_``."""
        return np.exp(self.predict_log_proba(X))

    def predict(self, X: ArrayLike) -> Array:
        """The most probable class of each row."""
        winners = self.predict_proba(X).argmax(axis=1)
        return self.classes_[winners]

    def score(self, X: ArrayLike, y: ArrayLike, sample_weight: Any = None) -> float:
        """The share of the labelled rows that are classified correctly."""
        predicted = self.predict(X)
        labels = one_a_row("y", label_array(y), len(predicted))
        known = has_label(labels, getattr(self, "unlabeled", None))
        weights = checked_weights(sample_weight, len(predicted))[known]
        if not weights.any():
            raise InputError("No row has both a label and a weight above 0, so none can be scored.")
        return float(np.average(predicted[known].astype(object) == labels[known], weights=weights))

    def mahalanobis(self, X: ArrayLike) -> Array:
        """The squared Mahalanobis distance of each row from each class, (n, C)."""
        return fitted_of(self).squared_distances(self._new_rows(X))

    def contributions(self, X: ArrayLike) -> Array:
        """Each feature's part of each class's raw score, (n, C, p).

        They sum to -½ ``mahalanobis(X)``, and the raw score is that plus a constant a class.
        """
        return fitted_of(self).contributions(self._new_rows(X))

    @property
    def precisions_(self) -> Array:
        """(C, p, p) in the original units, built each time it is asked for."""
        check_is_fitted(self)
        return self.precision_block(np.arange(self.n_features_in_))

    def precision_block(self, columns: ArrayLike) -> Array:
        """The rows and columns of ``precisions_`` at these indices, without building the rest."""
        check_is_fitted(self)
        chosen, order = np.unique(
            np.arange(self.n_features_in_)[np.asarray(columns)], return_inverse=True
        )
        if len(self.classes_) * len(order) ** 2 > _MAX_DENSE_ENTRIES:
            raise _TooLargeError(
                f"{len(self.classes_)} precision matrices of {len(order):,} features would take "
                "over 2 GB. Ask for a part with precision_block(columns)."
            )
        block = self._fitted.original_precisions(chosen)
        in_order = np.array_equal(order, np.arange(len(chosen)))
        return block if in_order else block[:, order[:, None], order]

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_fitted")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.missing != "error"
        return tags

    def _work(self, task: Task, splitter: Splitter) -> Work:
        """What is left to do, once the folds are drawn."""
        raise NotImplementedError

    def _attributes(self, estimate: FitResult) -> dict[str, Any]:
        """Those that only this kind of estimator has."""
        return estimate.attributes

    def _check_arguments(self) -> None:
        for name, choices in self._allowed.items():
            check_choice(name, getattr(self, name), choices)

    def _encoded(self, X: ArrayLike, y: Any) -> tuple[Array, Array, Array]:
        """The rows, each one's class code, and the classes' labels."""
        if y is not None and (blanks := np.count_nonzero(~has_label(y))):
            raise InputError(
                f"y has {blanks:,} blank or NaN labels. Drop those rows, or use FusedMixture."
            )
        rows, given = self._training_rows(X, y)
        given = native(given)
        check_classification_targets(given)
        labels, codes = np.unique(given, return_inverse=True)
        return rows, codes, labels

    @property
    def _calibrates(self) -> bool:
        return False

    @property
    def _averages(self) -> bool:
        return False

    def _training_rows(self, X: ArrayLike, y: Any) -> tuple[Array, Array]:
        rows, labels = check_X_y(X, y, estimator=self, **_FLOATS)
        return self._allowing_gaps(rows), labels

    def _new_rows(self, X: ArrayLike) -> Array:
        with as_input_errors():
            rows = validate_data(self, X, reset=False, **_FLOATS)
        if self.normalize:
            check_amounts(rows, training=False)
        return self._allowing_gaps(rows)

    def _allowing_gaps(self, rows: Array) -> Array:
        if self.missing == "error" and (gaps := np.count_nonzero(~np.isfinite(rows))):
            raise InputError(
                f"X holds NaN or infinity in {counted(gaps, 'cell')}. Pass missing='median' to "
                "fill them from the training rows, or drop those rows."
            )
        return rows


Model = TypeVar("Model", bound=FusedModel)


def plan_fit(model: FusedModel, X: ArrayLike, y: ArrayLike, groups: Any) -> tuple[Task, Work]:
    """The first step of ``fit``, which checks the arguments. It leaves the model as it is."""
    model._check_arguments()
    with as_input_errors():
        rows, codes, labels = model._encoded(X, y)
    if len(labels) < 2:
        raise InputError(f"y holds {len(labels)} class; at least two are needed. Add another.")
    given, named = (
        model.get_params(deep=False),
        pd.Categorical.from_codes(codes, labels.astype(object)),
    )
    splitter = Splitter(rows, named, groups, given["random_state"], join_copies=model._calibrates)
    task = paper_task(given, rows, codes, labels)
    if model._calibrates:
        if subjects_by_class(codes, splitter.groups).min() < 2:
            # A class that is all copies of one row could never be held out.
            splitter = Splitter(rows, named, groups, given["random_state"])
        sizes = subjects_by_class(codes, splitter.groups)
        task = for_predictions(task, given["scaling"], given["n_features"], sizes, model._averages)
    check_size(task.method, len(rows), task.rules.preprocessing.width(rows.shape[1]), len(labels))
    warn_of_objects(y)
    return task, model._work(task, splitter)


def finish_fit(model: Model, X: ArrayLike, task: Task, estimate: FitResult) -> Model:
    """The last step of ``fit``, and the only one that changes the model."""
    fitted, attributes = estimate.fitted, model._attributes(estimate)
    with one_blas_thread():
        weights = attributes.get("label_distributions_")
        found = [note for check in CHECKS for note in check(task, fitted, weights)]
    notes = [*task.notes, *estimate.tuned.notes, *estimate.solution.notes, *found]
    for each in (model, *attributes.get("estimators_", ())):
        validate_data(each, X, skip_check_array=True)  # n_features_in_ and feature_names_in_
    adopt(model, estimate._replace(attributes=attributes), notes)
    for name in ("schema_", "measured_"):  # what a loaded model knew of its earlier fit
        model.__dict__.pop(name, None)
    for shortfall in estimate.all_shortfalls:
        warn_not_converged(shortfall, stacklevel=4)
    return model


def fitted_of(model: FusedModel) -> Fitted:
    check_is_fitted(model)
    return model._fitted


def restore(model: Model, fitted: Fitted) -> Model:
    """Make the estimator predict from this record, and give it the attributes that follow."""
    model._fitted, model.n_features_in_ = fitted, fitted.n_features
    model.classes_, model.means_, model.priors_ = fitted.labels, fitted.means, fitted.classes.priors
    model.scaling_ = fitted.space.scaling
    model.support_ = np.isin(np.arange(fitted.n_features), fitted.used)
    return model


def adopt(model: Model, estimate: FitResult, notes: list[Note]) -> Model:
    """Give the estimator every attribute of this fit."""
    tuned, shortfalls = estimate.tuned, estimate.all_shortfalls
    model.shrinkage_, model.fusion_ = tuned.best
    model.surface_, model.likelihood_surface_ = tuned.surface, tuned.likelihood_surface
    model.converged_, model.n_iter_ = not shortfalls, max(estimate.solution.n_iter, 1)
    model.notes_ = as_notes([*notes, *shortfalls])
    for name, value in estimate.attributes.items():
        setattr(model, name, value)
    return restore(model, estimate.fitted)


def members_of(model: FusedModel) -> list[tuple[FusedModel, float]]:
    """An ensemble's members and their weights, best first. Any other model is its own member."""
    check_is_fitted(model)
    members, weights = getattr(model, "estimators_", [model]), getattr(model, "weights_", [1])
    return list(zip(members, map(float, weights), strict=True))


def choices_of(model: FusedModel) -> dict[str, Any]:
    """All that tuning chose for it, or for its leading member, as arguments that fix it."""
    chosen: dict[str, Any] = {"shrinkage": model.shrinkage_, "fusion": model.fusion_}
    if model._calibrates:
        (winner,) = (each for each in model.candidates_ if each.chosen)
        features = "weighted" if winner.weighted else winner.n_features
        chosen |= {"scaling": winner.scaling, "n_features": features}
    return chosen


def as_chosen(model: Model) -> Model:
    """An unfitted copy, fixed at all that tuning chose. An ensemble chooses its members again."""
    return clone(model).set_params(**({} if len(members_of(model)) > 1 else choices_of(model)))


class _TooLargeError(InputError, AttributeError):
    """Also an AttributeError, so that tools which list a model's attributes pass over it."""
