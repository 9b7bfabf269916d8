"""The steps of a fit, and the predictions, that both estimators share."""

from collections.abc import Collection
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted, check_X_y, validate_data

from ..core.arrays import Array
from ..core.fitted import Fitted
from ..core.limits import check_size
from ..core.method import Solution
from ..core.methods import make_method
from ..core.space import Preparation
from ..core.tuning import SEARCHES, Progress
from ..core.validation import CRITERIA, Cell, LabelledFold, MixtureFold, Rules
from ..errors import InputError, warn_not_converged
from ..notes import as_notes
from ..parallel import one_blas_thread
from ..splits import Splitter
from ..wording import counted
from .checks import check_choice, checked_grid, checked_priors
from .findings import overshrunk, unused_features
from .labels import has_label, label_array
from .search import Meter, Task, choose_penalties

_MAX_DENSE_ENTRIES = 250_000_000  # 2 GB
_FLOATS: dict[str, Any] = {"dtype": np.float64, "ensure_all_finite": False}


class Estimate(NamedTuple):
    """The final fit. ``attributes`` are those that only one kind of estimator has."""

    fitted: Fitted
    solution: Solution
    shortfalls: list[str]  # warnings that something besides the solver did not converge
    attributes: dict[str, Any]


class FusedModel(ClassifierMixin, BaseEstimator):
    """Gaussian classes with jointly estimated precision matrices."""

    method: str
    shrinkage: Any
    fusion: Any
    standardize: bool
    criterion: str
    cv: Any
    priors: Any
    n_jobs: int | None
    random_state: Any
    search: str
    missing: str
    max_features: int | None
    solver: str | None
    penalize_diagonal: bool
    tol: float | None
    max_iter: int | None

    _allowed: ClassVar[dict[str, Collection[str]]] = {
        "criterion": CRITERIA,
        "search": SEARCHES,
        "missing": ("error", "median"),
    }

    def fit(
        self, X: ArrayLike, y: ArrayLike, groups: Any = None, *, progress: Progress | None = None
    ) -> Self:
        """Tune and fit on X (n, p) and y (n,). A fit that is refused or stopped changes nothing.

        ``groups`` (n,) names each row's subject, whose rows stay together in the tuning folds.
        ``progress(done, total)`` is called as the search goes; raising from it stops the fit.
        """
        task, meter = self._task(X, y, groups), Meter(progress)
        with one_blas_thread():
            tuned = choose_penalties(task, self._fold_kind(), meter)
            fitted, solution, shortfalls, attributes = self._estimate(task, tuned.best, meter)
            findings = unused_features(task, fitted) + overshrunk(task, fitted)
        if not solution.converged:
            shortfalls = [solution.shortfall(), *shortfalls]
        meter.finish()

        validate_data(self, X, skip_check_array=True)  # n_features_in_ and feature_names_in_
        self._fitted = fitted
        self.classes_, self.means_, self.priors_ = task.labels, fitted.means, fitted.classes.priors
        (self.shrinkage_, self.fusion_), self.surface_ = tuned.best, tuned.surface
        self.converged_, self.n_iter_ = not shortfalls, max(solution.n_iter, 1)
        self.notes_ = as_notes([*tuned.notes, *solution.notes, *findings, *shortfalls])
        for name, value in attributes.items():
            setattr(self, name, value)
        for shortfall in shortfalls:
            warn_not_converged(shortfall)
        return self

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
        labels = label_array(y).ravel()
        known = has_label(labels, getattr(self, "unlabeled", None))
        weights = None if sample_weight is None else np.asarray(sample_weight)[known]
        right = self.predict(X)[known].astype(object) == labels[known]
        return float(np.average(right, weights=weights))

    def mahalanobis(self, X: ArrayLike) -> Array:
        """The squared Mahalanobis distance of each row from each class, (n, C)."""
        return fitted_of(self).squared_distances(self._new_rows(X))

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
        tags.input_tags.allow_nan = self.missing == "median"
        return tags

    def _encoded(self, X: ArrayLike, y: Any) -> tuple[Array, Array, Array]:
        """The rows, each one's class code, and the classes' labels."""
        raise NotImplementedError

    def _fold_kind(self) -> type[LabelledFold | MixtureFold]:
        return LabelledFold

    def _estimate(self, task: Task, cell: Cell, meter: Meter) -> Estimate:
        """Fit all the rows at these penalties."""
        raise NotImplementedError

    def _task(self, X: ArrayLike, y: Any, groups: Any) -> Task:
        """Check the settings against the data, before any work is done."""
        for name, choices in self._allowed.items():
            check_choice(name, getattr(self, name), choices)
        if not isinstance(self.standardize, bool | np.bool_):
            raise InputError(f"standardize must be True or False, not {self.standardize!r}.")
        most = self.max_features
        if most is not None and not (isinstance(most, int | np.integer) and most > 0):
            raise InputError(f"max_features must be None or a whole number above 0, not {most!r}.")
        rows, codes, labels = self._encoded(X, y)
        if len(labels) < 2:
            raise InputError(f"y holds {len(labels)} class; at least two are needed. Add another.")
        method = make_method(
            self.method,
            solver=self.solver,
            penalize_diagonal=self.penalize_diagonal,
            tol=self.tol,
            max_iter=self.max_iter,
        )
        check_size(method, len(rows), min(rows.shape[1], most or rows.shape[1]), len(labels))
        preparation = Preparation(bool(self.standardize), method.low_rank, most)
        priors = checked_priors(self.priors, len(labels))
        grids = (
            checked_grid(method.shrinkage, self.shrinkage),
            checked_grid(method.fusion, self.fusion),
        )
        named = pd.Categorical.from_codes(codes, labels.astype(object))
        return Task(
            rows,
            codes,
            labels,
            Splitter(rows, named, groups, self.random_state),
            method,
            Rules(len(labels), preparation, self.criterion, priors),
            grids,
            is_fixed=None not in grids and np.isscalar(self.shrinkage) and np.isscalar(self.fusion),
            cv=self.cv,
            search=self.search,
            n_jobs=self.n_jobs,
        )

    def _training_rows(self, X: ArrayLike, y: Any) -> tuple[Array, Array]:
        rows, labels = check_X_y(X, y, estimator=self, **_FLOATS)
        return self._allowing_gaps(rows), labels

    def _new_rows(self, X: ArrayLike) -> Array:
        return self._allowing_gaps(validate_data(self, X, reset=False, **_FLOATS))

    def _allowing_gaps(self, rows: Array) -> Array:
        if self.missing == "error" and (gaps := np.count_nonzero(~np.isfinite(rows))):
            raise InputError(
                f"X holds NaN or infinity in {counted(gaps, 'cell')}. Pass missing='median' to "
                "fill them from the training rows, or drop those rows."
            )
        return rows


def fitted_of(model: FusedModel) -> Fitted:
    check_is_fitted(model)
    return model._fitted


class _TooLargeError(InputError, AttributeError):
    """Also an AttributeError, so that tools which list a model's attributes pass over it."""
