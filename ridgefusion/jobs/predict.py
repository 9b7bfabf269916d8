"""Classes for new rows, from a model of every labelled row or from a saved one."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from scipy.stats import binom

from ..core.arrays import Array
from ..core.fitted import Fitted
from ..decision import Decision
from ..estimators import fitted_of
from ..estimators.far import nearest_distances
from ..notes import Note, at_level, remark, warning
from ..options.settings import Settings
from ..stats.evaluation import probability_frame
from ..storage import SavedModel
from ..tables import Schema, Table
from ..tables.features import sources_of
from ..tables.schema import Form
from ..wording import counted, listed, percent, quoted

FAR = "far_from_every_class"
NOT_CALIBRATED = (
    "The probabilities are not calibrated, and with many features they are often too confident."
)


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

    @cached_property
    def columns(self) -> Schema:
        """What new rows are read against, even if the model was saved without its table."""
        return self.asking_for_less(self.schema or self._bare_schema())

    def _bare_schema(self) -> Schema:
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
            record += f" {NOT_CALIBRATED}"
        return " ".join(filter(None, [record, self._how_it_decides(), *self.remarks]))

    def _how_it_decides(self) -> str:
        if self.decision is None:
            return ""
        name, sentences = quoted(self.classes[self.decision.positive]), []
        if threshold := self.decision.threshold:
            sentences.append(
                f"It predicts {name} when the probability of that class is at least "
                f"{percent(threshold)}."
            )
            if self.measured and not self.measured.threshold:  # saved by an earlier release
                sentences.append("The error above is at 50%.")
        if prevalence := self.decision.prevalence:
            sentences.append(
                f"Its probabilities are adjusted to a population in which {100 * prevalence:g}% "
                f"are {name}; that does not change a row's class."
            )
        return " ".join(sentences)

    def predict(self, X: Array, ids: Array) -> tuple[pd.DataFrame, list[Note]]:
        """The predictions, and the notes on these rows."""
        proba, distances = (
            np.exp(self.fitted.log_proba(X)),
            nearest_distances(self.fitted, X, self.far),
        )
        far = np.full(len(X), None) if self.far is None else distances > self.far
        decision = self.decision or Decision(0)
        calls, stated = decision.calls(proba), decision.restated(proba, self.model.priors_)
        columns = {"predicted": self.fitted.labels[calls], FAR: far, "distance": distances}
        frame = probability_frame(ids, self.classes, stated, calls, **columns)
        measured = np.isfinite(X[:, self.fitted.used]).any(axis=1)
        notes = self._row_notes(X[measured], int(np.count_nonzero(far[measured])))
        if measured.all():
            return frame, notes
        frame = frame.astype({"predicted": object, FAR: object})
        frame.loc[~measured, frame.columns[1:]] = None
        text = (
            f"No class is given for {counted((~measured).sum(), 'row')} with none of the "
            f"measurements that the model uses: {listed([*map(quoted, ids[~measured])])}."
        )
        return frame, [warning("no_measurements", text), *notes]

    def probabilities(self, predictions: pd.DataFrame) -> Array:
        return predictions.iloc[:, -len(self.classes) :].to_numpy()

    def predict_table(self, new: Table) -> tuple[pd.DataFrame, list[Note]]:
        """With the notes on how it was read, and on any labels that it has."""
        frame, notes = self.predict(new.X, new.ids)
        if (compared := new.is_labelled & frame["predicted"].notna().to_numpy()).any():
            differ = frame["predicted"].astype(str) != [str(label) for label in new.y]
            notes.append(self._agreement(differ.to_numpy()[compared]))
        return frame, [*new.notes, *notes]

    def example(self) -> pd.DataFrame:
        """Rows in the form that it reads: each class's means, and each category's first level."""
        schema = self.columns
        means = dict(zip(sources_of(schema), self.fitted.means.T, strict=True))
        levels = {name: [each[0]] * len(self.classes) for name, each in schema.levels.items()}
        return pd.DataFrame(means | levels).drop(columns=schema.optional)

    def _agreement(self, differ: Array) -> Note:
        text = (
            f"The prediction differs from the file's own label in {differ.sum():,} of "
            f"{counted(len(differ), 'row')}. That is a fair test only if the model saw neither "
            "these rows nor their subjects."
        )
        least = self.measured.interval[0] if self.measured else 0.0
        if binom.cdf(differ.sum(), len(differ), least) < 0.05:
            return warning(
                "optimistic_agreement",
                f"{text} The model made more errors on held-out rows, so expect more on new "
                "samples.",
            )
        return remark("agreement", text)

    def _row_notes(self, X: Array, n_far: int) -> list[Note]:
        notes: list[Note] = [] if self.model.converged_ else [*self.model.notes_[-1:]]
        gaps = ~np.isfinite(X)
        if filled := gaps[:, self.fitted.used].sum():
            fill = Settings(fill_low=self.model.missing == "low").fill
            notes.append(
                remark("filled", f"Filled {counted(filled, 'missing value')} with {fill}.")
            )
        # A category is one value, however many features its levels make.
        sources = np.array(sources_of(self.columns))[self.fitted.used]
        by_column = gaps[:, self.fitted.used][:, np.unique(sources, return_index=True)[1]]
        if empty := np.count_nonzero(by_column.mean(axis=1) > 0.5):
            notes.append(
                warning(
                    "mostly_missing",
                    f"Most of the values that the model uses are missing in {counted(empty, 'row')}"
                    ", so the prediction there rests largely on filled-in values.",
                )
            )
        wild = self.fitted.clipped(X)
        if wild.any():
            notes.append(
                remark(
                    "clipped",
                    f"Clipped {counted(wild.sum(), 'value')} far outside the training rows' "
                    f"range, in {counted(wild.any(axis=1).sum(), 'row')}.",
                )
            )
        if self.far is None:
            notes.append(
                remark(
                    "far_unknown",
                    "This model cannot flag rows that are far from every class (outliers). It was "
                    "saved without its table, or had too few rows to learn the usual distance.",
                )
            )
        if n_far:
            notes.append(
                warning(
                    "far",
                    f"Far from every class: {counted(n_far, 'row')}. Such a row is unlike the "
                    "training data, so check its units and values. Do not trust its prediction, "
                    "even if the probability is high.",
                )
            )
        return notes
