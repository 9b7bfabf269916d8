"""A report that has a model."""

import os
import warnings
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import pandas as pd

from ..analysis.chance import Verdict
from ..analysis.classify import Classification
from ..analysis.cluster import Clustering
from ..analysis.final_model import changed_panel, train_predictor, with_settings
from ..analysis.inputs import Origin, new_rows
from ..analysis.keywords import with_hints
from ..analysis.predict import Predictor
from ..analysis.running import Runner
from ..analysis.settings import Settings
from ..errors import ignore_not_converged
from ..estimators import FusedModel
from ..notes import Note, at_level
from .base import Report


class ModelReport(Report):
    def __init__(
        self,
        result: Classification | Clustering,
        settings: Settings,
        origin: Origin,
        runner: Runner,
        verdict: Verdict | None,
        notes: Iterable[str],
    ) -> None:
        super().__init__(result.dataset, settings, origin, verdict, notes)
        self._source, self._runner = result, runner

    @property
    def model(self) -> FusedModel:
        """The estimator, fitted to all labelled rows."""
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
        notes = super().save(folder)
        has_model = "_predictor" in vars(self)
        return notes + (changed_panel(self._source, self._predictor) if has_model else [])

    @cached_property
    def _predictor(self) -> Predictor:
        with self._runner.bar("Refitting") as progress, warnings.catch_warnings():
            ignore_not_converged()  # the notes say it
            trained = train_predictor(self._source, progress)
        return with_settings(trained, self._source, self._settings, self._verdict)

    def _fit_summary(self) -> dict[str, Any]:
        model = self._source.model
        return {
            "method": self._settings.method,
            "shrinkage": model.shrinkage_,
            "fusion": model.fusion_,
            "converged": model.converged_,
        }
