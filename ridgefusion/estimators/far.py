"""How distant from every class an ordinary new row can be."""

from numbers import Integral
from typing import Any, Self

import numpy as np
import pandas as pd

from ..core.arrays import UNLABELED, Array
from ..core.fitted import Fitted
from ..core.novelty import NoveltyModel
from ..core.preprocessing.columns import AllConstantError
from ..core.preprocessing.normalizer import count_negatives
from ..core.preprocessing.scalings import SCALINGS, UNCHANGED
from ..core.preprocessing.space import Preprocessing
from ..core.tuning import Progress
from ..errors import InputError
from ..parallel import one_blas_thread
from ..splits import Split, Splitter, dealt_splits
from .base import FusedModel, as_chosen, fitted_of, members_of
from .labels import has_label, native

FAR_FOLDS = 3
_MARGIN = 1.25
_LEAST_MARGIN = (
    1.1  # for a novelty model: over many columns, the distances of usual rows vary little
)


class FarLimit(float):
    """The distance beyond which a row is far.

    A model that is blind to some columns has an ``novelty`` of them all, with a limit of its own.
    """

    novelty: NoveltyModel | None
    novelty_limit: float

    def __new__(
        cls, limit: float, novelty: NoveltyModel | None = None, novelty_limit: float = 1
    ) -> Self:
        far = super().__new__(cls, limit)
        far.novelty, far.novelty_limit = novelty, novelty_limit
        return far


def nearest_distances(fitted: Fitted, rows: Array, far: float | None = None) -> Array:
    """To compare with ``far``: the model's distance, or its novelty model's if that says more."""
    with np.errstate(over="ignore", invalid="ignore"):
        distances = np.sqrt(np.fmin(fitted.squared_distances(rows), np.inf).min(axis=1))
        if not isinstance(far, FarLimit) or far.novelty is None:
            return distances
        shares = far.novelty.distances(rows) / far.novelty_limit
        return np.fmax(distances, np.where(shares > 1, shares * far, 0))


def far_limit(
    model: FusedModel,
    X: Array,
    y: Array,
    groups: Array | None,
    seed: Any = 0,
    progress: Progress | None = None,
) -> FarLimit | None:
    """A quarter beyond the 99th percentile of held-out distances; None if no row can be spared.

    With few rows the chi-squared rule flags nearly everything, hence the cross-validation. An
    ensemble's distances are its leading member's.
    """
    refit = as_chosen(members_of(model)[0][0])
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
    limit = _MARGIN * _quantile(distances, 0.99)
    if not (model._calibrates and _has_blind_spots(fitted_of(model).leader, X)):
        return FarLimit(limit)
    try:
        with one_blas_thread():
            return FarLimit(limit, *_novelty_model(model, X, y, splits))
    except AllConstantError:  # in a fold
        return FarLimit(limit)


def _has_blind_spots(fitted: Fitted, X: Array) -> bool:
    """Ranks end with the training rows' range, and a small weight hides a feature."""
    varying = int(np.count_nonzero(np.fmax.reduce(X) > np.fmin.reduce(X)))
    return fitted.space.ranks is not None or fitted.space.weighted or len(fitted.used) < varying


def _novelty_model(
    model: FusedModel, X: Array, y: Array, splits: list[Split]
) -> tuple[NoveltyModel, float]:
    """Of all the rows, and the distance from it that is far."""
    known, codes = has_label(y), np.full(len(y), UNLABELED)
    codes[known] = pd.factorize(y[known], sort=True)[0]
    takes_logs = SCALINGS[model.scaling_].transform != UNCHANGED and not count_negatives(X)
    preprocessing = Preprocessing(
        "log" if takes_logs else "standard",
        guarded=True,
        normalize=model.normalize,
        fills_low=model.missing == "low",
    )
    distances = [
        NoveltyModel.learn(X[a], codes[a], preprocessing).distances(X[b]) for a, b in splits
    ]
    usual, high = _quantile(distances, 0.5), max(_quantile(distances, 0.99), 1)
    limit = np.clip(high + (high - usual) / 2, _LEAST_MARGIN * high, _MARGIN * high)
    return NoveltyModel.learn(X, codes, preprocessing), float(limit)


def _quantile(distances: list[Array], share: float) -> float:
    # An absurd value among the training rows must not make the limit infinite.
    return float(np.quantile(np.fmin(np.concatenate(distances), 1e150), share))
