"""Classes for new rows, from a model refitted to every labelled row."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.tuning import Progress
from ..estimators import FusedQDA
from ..notes import warning
from ..splits import Splitter, dealt_splits
from ..wording import counted
from .classify import Classification, at_point, part
from .evaluation import probability_frame

_FOLDS = 3
_MARGIN = 1.25


@dataclass(frozen=True, eq=False)
class Predictor:
    model: FusedQDA
    n_rows: int
    far: float  # the distance from the nearest class beyond which a row is flagged

    def predict(self, X: Array, ids: Array) -> tuple[pd.DataFrame, list[str]]:
        proba, distances = self.model.predict_proba(X), _nearest(self.model, X)
        frame = probability_frame(
            ids,
            [str(label) for label in self.model.classes_],
            proba,
            predicted=self.model.classes_[proba.argmax(axis=1)],
            far_from_every_class=distances > self.far,
            distance=distances,
        )
        notes: list[str] = [] if self.model.converged_ else [*self.model.notes_[-1:]]
        if gaps := np.isnan(X).sum():
            notes.append(f"Filled {counted(gaps, 'missing value')} with the training medians.")
        if flagged := frame["far_from_every_class"].sum():
            notes.append(
                warning(
                    f"Far from every class: {counted(flagged, 'row')}. Check the units and values; "
                    "the prediction for such a row is not to be trusted, however confident."
                )
            )
        return frame, notes


def train_predictor(result: Classification, progress: Progress | None = None) -> Predictor:
    """Refit at the same penalties, and learn how distant an ordinary unseen row can be.

    With few rows the chi-squared rule flags nearly everything, so the limit comes from
    cross-validation: a quarter beyond the 99th percentile of held-out distances.
    """
    dataset = result.dataset
    options = at_point(result.settings, result.model).estimator_options()
    rows = np.flatnonzero(dataset.labelled)
    X, y = dataset.X[rows], dataset.labels_of(rows)
    splits = dealt_splits(Splitter(X, y, random_state=result.settings.seed), _FOLDS, least=2)
    distances = []
    for fold, (train, held) in enumerate(splits):
        model = FusedQDA(**options).fit(
            X[train], y[train], progress=part(progress, fold, _FOLDS + 1)
        )
        distances.append(_nearest(model, X[held]))
    model = FusedQDA(**options).fit(X, y, progress=part(progress, _FOLDS, _FOLDS + 1))
    usual = np.concatenate(distances) if distances else _nearest(model, X)
    return Predictor(model, len(rows), _MARGIN * float(np.quantile(usual, 0.99)))


def _nearest(model: FusedQDA, X: Array) -> Array:
    with np.errstate(over="ignore", invalid="ignore"):
        return np.sqrt(np.fmin(model.mahalanobis(X), np.inf).min(axis=1))
