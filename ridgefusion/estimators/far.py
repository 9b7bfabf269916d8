"""How distant from every class an ordinary new row can be."""

from numbers import Integral
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.fitted import Fitted
from ..core.tuning import Progress
from ..errors import InputError
from ..splits import Splitter, dealt_splits
from .base import FusedModel, as_chosen, fitted_of
from .labels import native

FAR_FOLDS = 3
_MARGIN = 1.25


def nearest_distances(fitted: Fitted, rows: Array) -> Array:
    with np.errstate(over="ignore", invalid="ignore"):
        return np.sqrt(np.fmin(fitted.squared_distances(rows), np.inf).min(axis=1))


def far_limit(
    model: FusedModel,
    X: Array,
    y: Array,
    groups: Array | None,
    seed: Any = 0,
    progress: Progress | None = None,
) -> float | None:
    """A quarter beyond the 99th percentile of held-out distances; None if no row can be spared.

    With few rows the chi-squared rule flags nearly everything, hence the cross-validation.
    """
    refit = as_chosen(model)
    if not isinstance(refit.cv, Integral):  # given folds are for other rows
        refit.set_params(cv=FAR_FOLDS)
    if refit.missing == "error":
        refit.set_params(missing="median")
    splits = dealt_splits(Splitter(X, y, groups, seed), FAR_FOLDS, least=2)
    distances = []
    for fold, (train, held) in enumerate(splits):
        if progress:
            progress(fold, len(splits))
        try:
            refit.fit(X[train], native(y[train]), None if groups is None else groups[train])
        except InputError:  # what is left of a class is too little for this model
            continue
        distances.append(nearest_distances(fitted_of(refit), X[held]))
    if not distances:
        return None
    # An absurd value among the training rows must not make the limit infinite.
    return _MARGIN * float(np.quantile(np.fmin(np.concatenate(distances), 1e150), 0.99))
