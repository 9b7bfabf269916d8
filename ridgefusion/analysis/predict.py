"""Classes for new rows, from a model of every labelled row or from a saved one."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from scipy.stats import binom

from ..core.arrays import Array
from ..core.fitted import Fitted
from ..core.tuning import Progress
from ..estimators import FusedModel, as_chosen, fitted_of
from ..estimators.far import far_limit, nearest_distances
from ..estimators.labels import native
from ..notes import Note, at_level, warning
from ..storage import Measured, SavedModel
from ..tables import Schema, Table, schema_of
from ..tables.features import sources_of
from ..tables.schema import Form
from ..wording import counted
from .classify import Classification, part
from .cluster import Clustering
from .estimates import seconds_to_fit, seconds_to_refit
from .evaluation import probability_frame

FAR = "far_from_every_class"


@dataclass(frozen=True, eq=False)
class Predictor(SavedModel):
    @classmethod
    def of(cls, saved: SavedModel) -> Self:
        return cls(**vars(saved))

    @property
    def fitted(self) -> Fitted:
        return fitted_of(self.model)

    @property
    def classes(self) -> list[str]:
        return [str(label) for label in self.fitted.labels]

    @property
    def columns(self) -> Schema:
        """What new rows are read against, even if the model was saved without its table."""
        if self.schema:
            return self.schema
        given = getattr(self.model, "feature_names_in_", None)
        numbered = [f"x{place + 1}" for place in range(self.fitted.n_features)]
        names = numbered if given is None else given.tolist()
        form = Form(has_header=given is not None)
        return Schema(dict.fromkeys(names, "feature"), names, [*self.classes], form)

    @property
    def doubts(self) -> list[Note]:
        """The warnings that go with whatever it predicts."""
        return at_level("warning", self.notes)

    def track_record(self) -> str:
        record = "This model comes with no measured error, so how often it is right is unknown."
        if self.measured:
            record = self.measured.sentence
        if self.fitted.calibration is None:
            record += " Its probabilities are not calibrated, and with many features run high."
        return record

    def predict(self, X: Array, ids: Array) -> tuple[pd.DataFrame, list[str]]:
        """The predictions, and the notes on these rows."""
        proba, distances = np.exp(self.fitted.log_proba(X)), nearest_distances(self.fitted, X)
        far = np.full(len(X), None) if self.far is None else distances > self.far
        predicted = self.fitted.labels[proba.argmax(axis=1)]
        frame = probability_frame(
            ids, self.classes, proba, predicted=predicted, **{FAR: far}, distance=distances
        )
        return frame, self._row_notes(X, int(np.count_nonzero(far)))

    def probabilities(self, predictions: pd.DataFrame) -> Array:
        return predictions.iloc[:, -len(self.classes) :].to_numpy()

    def predict_table(self, new: Table) -> tuple[pd.DataFrame, list[str]]:
        """With the notes on how it was read, and on any labels that it has."""
        frame, notes = self.predict(new.X, new.ids)
        if new.is_labelled.any():
            differ = frame["predicted"].astype(str) != [str(label) for label in new.y]
            notes.append(self._agreement(differ.to_numpy()[new.is_labelled]))
        return frame, [*new.notes, *notes]

    def example(self) -> pd.DataFrame:
        """Rows in the form that it reads: each class's means, and each category's first level."""
        schema = self.columns
        means = dict(zip(sources_of(schema), self.fitted.means.T, strict=True))
        return pd.DataFrame(
            means | {name: [each[0]] * len(self.classes) for name, each in schema.levels.items()}
        )

    def _agreement(self, differ: Array) -> str:
        text = (
            f"The prediction differs from the file's own label in {differ.sum():,} of "
            f"{counted(len(differ), 'row')}. That is a fair test only if the model saw neither "
            "these rows nor their subjects."
        )
        least = self.measured.interval[0] if self.measured else 0.0
        if binom.cdf(differ.sum(), len(differ), least) < 0.05:
            return warning(
                "optimistic_agreement",
                f"{text} Its own test found more errors, so expect more on new rows.",
            )
        return text

    def _row_notes(self, X: Array, n_far: int) -> list[str]:
        notes: list[str] = [] if self.model.converged_ else [*self.model.notes_[-1:]]
        gaps = ~np.isfinite(X)
        if gaps.any():
            notes.append(
                f"Filled {counted(gaps.sum(), 'missing value')} with the training medians."
            )
        if empty := np.count_nonzero(gaps[:, self.fitted.used].mean(axis=1) > 0.5):
            notes.append(
                warning(
                    "mostly_missing",
                    f"Most of the values that the model uses are missing in {counted(empty, 'row')}"
                    ", so the prediction there rests largely on the training medians.",
                )
            )
        with np.errstate(over="ignore"):
            wild = self.fitted.space.clipped(X)
        if wild.any():
            notes.append(
                f"Clipped {counted(wild.sum(), 'value')} far outside the training rows' range, in "
                f"{counted(wild.any(axis=1).sum(), 'row')}."
            )
        if self.far is None:
            notes.append(
                "Rows far from every class are not flagged: that needs a model saved with its "
                "table, and rows enough to hold some out."
            )
        if n_far:
            notes.append(
                warning(
                    "far",
                    f"Far from every class: {counted(n_far, 'row')}. Check the units and values; "
                    "the prediction for such a row is not to be trusted, however confident.",
                )
            )
        return notes


def seconds_to_train(result: Classification | Clustering) -> float:
    if isinstance(result, Classification):
        return seconds_to_refit(result.dataset, result.settings)
    fixed = replace(result.settings, shrinkage=1.0, fusion=1.0)
    return 3 * seconds_to_fit(result.dataset, fixed, em=True)


def train_predictor(
    result: Classification | Clustering, progress: Progress | None = None
) -> Predictor:
    """Use every label at the choices already made, and learn how far an ordinary row can lie."""
    dataset, settings = result.dataset, result.settings
    if isinstance(result, Classification):
        rows, saw_all = np.flatnonzero(dataset.labelled), result.scheme == "cv"
    else:
        rows, saw_all = np.arange(len(dataset.y)), not result.hidden.any()
    X, y, groups = dataset.X[rows], dataset.y[rows], dataset.groups_of(rows, settings)
    model: FusedModel = result.model
    if not saw_all:
        model = as_chosen(model).fit(X, native(y), groups, progress=part(progress, 0, 2))
    far = far_limit(result.model, X, y, groups, settings.seed, part(progress, 1, 2))
    warnings = at_level("warning", result.notes)
    if result.verdict and not result.verdict.beats_baseline:
        warnings.insert(0, warning("chance", result.verdict.sentence()))
    schema = schema_of(dataset.table)
    return Predictor(model, schema, len(rows), far, _measured(result), tuple(warnings))


def _measured(result: Classification | Clustering) -> Measured | None:
    if isinstance(result, Classification):
        evaluation, how = result.evaluation, result.how_tested()
    elif result.hidden.any():
        evaluation = result.evaluation(result.proba)
        how = f"Clustered with {counted(result.hidden.sum(), 'label')} hidden, and tested on those."
    else:  # its check is of another model, so that error is not this one's
        return None
    return Measured(evaluation.errors, len(evaluation.truth), evaluation.interval, how)
