"""What ``cluster`` returns."""

from typing import Any

import pandas as pd

from ..analysis.cluster import Clustering
from ..analysis.describe import describe_fit
from ..analysis.inputs import Origin
from ..analysis.running import Runner
from ..analysis.settings import Settings
from ..storage import MODEL_FILE, model_bytes
from .base import Charts, Files
from .modelled import ModelReport
from .sheets import surface_frame, to_csv


class ClusterReport(ModelReport):
    """A class for each unlabelled row, and how far to trust it."""

    _job = "cluster"
    _main_charts = ("assignments",)

    def __init__(
        self, result: Clustering, settings: Settings, origin: Origin, runner: Runner
    ) -> None:
        super().__init__(result, settings, origin, runner, result.verdict, result.notes)
        self._result = result

    @property
    def assignments(self) -> pd.DataFrame:
        """Every row's class, whether that was given or assigned, and its probabilities."""
        return self._result.assignments()

    @property
    def predictions(self) -> pd.DataFrame:
        """The rows whose class was assigned."""
        return self.assignments[~self._result.given].drop(columns="source")

    @property
    def error(self) -> float | None:
        """The share of the hidden labels that came out wrong; None if none was hidden."""
        result = self._result
        return result.evaluation(result.proba).error_rate if result.hidden.any() else None

    @property
    def error_interval(self) -> tuple[float, float] | None:
        """Its 95% interval."""
        result = self._result
        return result.evaluation(result.proba).interval if result.hidden.any() else None

    def _sentences(self) -> list[str]:
        result = self._result
        fit = describe_fit(self._settings, result.model)
        return [self._dataset.description(), result.sentence(), result.against_guessing(), fit]

    def _tables(self) -> list[tuple[pd.DataFrame, bool]]:
        return [(self.predictions[["id", "class", "confidence"]], False)]

    def _summary(self) -> dict[str, Any]:
        result, scored = self._result, self._result.hidden.any()
        return self._fit_summary() | {
            "n_iter": result.model.n_iter_,
            "n_labeled": result.given.sum(),
            "n_unlabeled": (~result.given).sum(),
            "n_hidden": result.hidden.sum(),
            "errors": result.evaluation(result.proba).errors if scored else None,
            "errors_labeled_only": result.evaluation(result.alone).errors if scored else None,
            "assignments": self.predictions.to_dict("records"),
        }

    def _charts(self) -> Charts:
        from .charts import cluster_charts  # brings in Plotly

        return cluster_charts(self._result)

    def _files(self) -> Files:
        return {
            "assignments.csv": lambda: to_csv(self.assignments),
            "surface.csv": lambda: to_csv(surface_frame(self._result.model.surface_)),
            "reproduce.py": self.script.encode,
            MODEL_FILE: lambda: model_bytes(self._predictor),
        }
