"""A report that has a model."""

import os
import warnings
from functools import cached_property
from typing import Any

import pandas as pd

from ..data.inputs import new_rows
from ..estimators import FusedModel
from ..jobs.predict import Predictor
from ..jobs.refit import changed_panel
from ..notes import Note, at_level, warning
from ..options.keywords import with_hints
from .base import Report
from .sheets import precisions_note


class ModelReport(Report):
    @property
    def model(self) -> FusedModel:
        """The estimator, fitted to all labelled rows, and so to any test rows too."""
        return self._predictor.model

    def predict(self, data: Any, **reading: Any) -> pd.DataFrame:
        """A class and probabilities for each row of a path, a DataFrame or an array.

        It is read as the training table was; keywords of ``read_table`` overrule that. The notes
        on these rows stand in the result's ``attrs["notes"]``, and the warnings are also raised
        as Python warnings.
        """
        new = new_rows(data, self._predictor.columns, **reading)
        frame, notes = self._predictor.predict_table(new)
        for note in at_level("warning", notes):
            warnings.warn(with_hints(note, ()), stacklevel=2)
        frame.attrs["notes"] = notes
        return frame

    def save(self, folder: str | os.PathLike[str]) -> list[Note]:
        notes = [*precisions_note(self._result), *super().save(folder)]
        if self._outcome.can_refit:
            return notes + changed_panel(self._result, self._predictor)
        text = "No model was saved: one of all the rows would be too large. Keep fewer features."
        return [*notes, warning("no_model", text)]

    @cached_property
    def _predictor(self) -> Predictor:
        predictor = self._outcome.predictor()
        assert predictor  # a call's jobs never wait
        return predictor

    def _fit_summary(self) -> dict[str, Any]:
        model = self._result.model
        return {
            "method": self._settings.method,
            "shrinkage": model.shrinkage_,
            "fusion": model.fusion_,
            "converged": model.converged_,
        }
