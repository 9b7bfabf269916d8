"""The steps of a fit, and the predictions, that both estimators share."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from ..core.arrays import UNLABELED, Array
from ..core.gaussian import GaussianClasses, normalized
from ..core.limits import check_size
from ..core.method import Method, Solution
from ..core.methods import make_method
from ..core.space import Preparation, Space
from ..core.surface import Surface
from ..core.tuning import SEARCHES, tune
from ..core.validation import CRITERIA, Cell, LabelledFold, MixtureFold, Rules
from ..errors import InputError, warn_not_converged
from ..notes import warning
from ..parallel import run_tasks
from ..splits import make_folds
from ..wording import counted
from .checks import check_choice, checked_grid, checked_priors
from .labels import has_label, label_array
from .search import Meter, labelled_folds, runner_for

_MAX_DENSE_ENTRIES = 250_000_000  # 2 GB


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

    classes_: Array
    notes_: list[str]

    def predict_log_proba(self, X: ArrayLike) -> Array:
        """Log class probabilities, (n, C), in the order of ``classes_``."""
        rows = self._in_space(X)
        return normalized(self._model.log_joint(rows))[0]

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
        rows = self._in_space(X)
        return self._model.precisions.squared_distances(rows, self._model.means)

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
        block = self._space.original_precisions(self._model.precisions.matrices, chosen)
        in_order = np.array_equal(order, np.arange(len(chosen)))
        return block if in_order else block[:, order[:, None], order]

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_model")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.missing == "median"
        return tags

    def _validated(self, X: ArrayLike, *y: Any, reset: bool) -> Any:
        check_choice("missing", self.missing, ("error", "median"))
        checked = validate_data(self, X, *y, reset=reset, dtype=np.float64, ensure_all_finite=False)
        gaps = np.count_nonzero(~np.isfinite(checked[0] if y else checked))
        if gaps and self.missing == "error":
            raise InputError(
                f"X holds NaN or infinity in {counted(gaps, 'cell')}. Pass missing='median' to "
                "fill them from the training rows, or drop those rows."
            )
        return checked

    def _in_space(self, X: ArrayLike) -> Array:
        check_is_fitted(self)
        with np.errstate(over="ignore", invalid="ignore"):
            return self._space.transform(self._validated(X, reset=False))

    def _set_up(self, rows: Array) -> tuple[Method, Rules]:
        """Check the settings against the data, before any work is done."""
        n_classes = len(self.classes_)
        if n_classes < 2:
            raise InputError(f"y holds {n_classes} class; at least two are needed. Add another.")
        check_choice("criterion", self.criterion, CRITERIA)
        check_choice("search", self.search, SEARCHES)
        if not isinstance(self.standardize, bool | np.bool_):
            raise InputError(f"standardize must be True or False, not {self.standardize!r}.")
        most = self.max_features
        if most is not None and not (isinstance(most, int | np.integer) and most > 0):
            raise InputError(f"max_features must be None or a whole number above 0, not {most!r}.")
        method = make_method(
            self.method,
            solver=self.solver,
            penalize_diagonal=self.penalize_diagonal,
            tol=self.tol,
            max_iter=self.max_iter,
        )
        check_size(method, len(rows), min(rows.shape[1], most or rows.shape[1]), n_classes)
        self.notes_ = []
        preparation = Preparation(bool(self.standardize), method.low_rank, most)
        return method, Rules(
            n_classes, preparation, self.criterion, checked_priors(self.priors, n_classes)
        )

    def _choose_penalties(
        self,
        method: Method,
        rules: Rules,
        rows: Array,
        codes: Array,
        fold_kind: type[LabelledFold] | type[MixtureFold],
        meter: Meter,
    ) -> Cell:
        grids = (
            checked_grid(method.shrinkage, self.shrinkage),
            checked_grid(method.fusion, self.fusion),
        )
        if grids[0] and grids[1] and np.isscalar(self.shrinkage) and np.isscalar(self.fusion):
            axes = np.array(grids[0]), np.array(grids[1])
            unscored, converged = np.full((1, 1), np.nan), np.ones((1, 1), dtype=bool)
            self.surface_ = Surface(*axes, unscored, converged, self.criterion, n_folds=0)
            return grids[0][0], grids[1][0]
        arguments = self.cv, rows, codes, self.classes_, self.random_state
        folds = (
            labelled_folds(*arguments)
            if fold_kind is LabelledFold
            else make_folds(*arguments, paired=False)
        )
        n_held = sum(int((codes[held] != UNLABELED).sum()) for _, held in folds.splits)
        if not n_held and self.criterion != "likelihood":
            raise InputError("No labelled row can be held out. Tune by likelihood instead.")
        rules = replace(rules, own_means=folds.own_means)
        builders = [partial(fold_kind.build, rows, codes, *split, rules) for split in folds.splits]
        built = list(run_tasks(builders, self.n_jobs))
        run = runner_for(method, built, self.search, self.n_jobs)
        tuned = tune(replace(method, rough=True), built, grids, self.search, n_held, run, meter)
        self.surface_ = tuned.surface
        self.notes_ += folds.notes + tuned.notes
        return tuned.best

    def _keep(self, space: Space, model: GaussianClasses, solution: Solution, cell: Cell) -> None:
        self._space, self._model = space, model
        self.shrinkage_, self.fusion_ = cell
        self.means_, self.priors_ = space.original_means(model.means), model.priors
        self.converged_, self.n_iter_ = solution.converged, max(solution.n_iter, 1)
        self.notes_ += solution.notes
        unused = self.n_features_in_ - len(space.used)
        if unused and len(space.used) == self.max_features:
            self.notes_.append(f"Only the {len(space.used):,} most variable features are used.")
        elif unused:
            self.notes_.append(f"Features left out as constant on the training rows: {unused:,}.")
        if not solution.converged:
            self._warn(solution.shortfall())

    def _note_if_useless(self, inside: Array, codes: Array) -> None:
        """One wild value can make the likelihood choose far too much shrinkage."""
        if self.criterion != "likelihood" or not self.surface_.n_folds:
            return
        known = np.flatnonzero(codes != UNLABELED)
        known = known[:: len(known) // 2000 + 1]
        rows, truth = inside[known], codes[known]
        ours = np.mean(self._model.log_joint(rows).argmax(axis=1) != truth)
        nearest_mean = np.mean(cdist(rows, self._model.means).argmin(axis=1) != truth)
        if ours > nearest_mean + 0.2:
            self.notes_.append(
                warning(
                    f"The tuned model gets {ours:.0%} of its own training rows wrong, where the "
                    f"nearest class mean gets {nearest_mean:.0%} wrong. Look for extreme values, "
                    "or tune by the Brier score."
                )
            )

    def _warn(self, message: str) -> None:
        self.converged_ = False
        self.notes_.append(warning(message))
        warn_not_converged(message)


class _TooLargeError(InputError, AttributeError):
    """Also an AttributeError, so that tools which list a model's attributes pass over it."""
