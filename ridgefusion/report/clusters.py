"""What ``cluster`` returns."""

from typing import Any

import pandas as pd

from ..inspection.describe import describe_model
from ..jobs.cluster import Clustering
from .modelled import ModelReport


class ClusterReport(ModelReport):
    """A class for each unlabelled row, and how far to trust it."""

    _result: Clustering

    @property
    def assignments(self) -> pd.DataFrame:
        """Every row's class, whether that was given or assigned, and its probabilities."""
        return self._result.assignments().reset_index(drop=True)

    @property
    def predictions(self) -> pd.DataFrame:
        """The rows whose class was to be assigned. One that lacks values has none."""
        return self.assignments.query("source != 'given'").drop(columns="source")

    @property
    def error(self) -> float | None:
        """The share of the hidden labels that came out wrong; None if none was hidden."""
        return scored.error_rate if (scored := self._result.scored) else None

    @property
    def error_interval(self) -> tuple[float, float] | None:
        """Its 95% interval."""
        return scored.interval if (scored := self._result.scored) else None

    def _sentences(self) -> list[str]:
        result = self._result
        fit = describe_model(self._settings, result.model)
        fit = f"{fit} {result.on_probabilities()}".rstrip()
        return [self._dataset.description(), result.sentence(), result.against_guessing(), fit]

    def _tables(self) -> list[tuple[pd.DataFrame, bool]]:
        return [(self.predictions[["id", "class", "confidence"]], False)]

    def _summary(self) -> dict[str, Any]:
        result, scored = self._result, self._result.scored
        return self._fit_summary() | {
            "n_iter": result.model.n_iter_,
            "n_labeled": result.given.sum(),
            "n_unlabeled": (~result.given).sum(),
            "n_hidden": result.hidden.sum(),
            "errors": scored.errors if scored else None,
            "errors_labeled_only": result.evaluation(result.alone).errors if scored else None,
            "assignments": self.predictions.to_dict("records"),
        }
