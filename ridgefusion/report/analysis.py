"""What ``analyze`` returns."""

from functools import cached_property
from typing import Any

import pandas as pd

from ..analysis import Outcome
from ..checks.design import design_frame
from ..estimators import FusedModel, members_of
from ..inspection.describe import describe_model
from ..jobs.classify import Classification
from ..notes import from_another_file
from .modelled import ModelReport


class AnalysisReport(ModelReport):
    """A classifier, how it did on rows that it never saw, and what to doubt."""

    _result: Classification

    def __init__(self, outcome: Outcome[Classification]) -> None:
        super().__init__(outcome)
        self._shuffled, self._performance = outcome.shuffled, outcome.performance
        self._new: pd.DataFrame | None
        self._new, remarks = outcome.predicted or (None, [])
        self._add_notes(from_another_file("New rows", remarks))

    @property
    def error(self) -> float:
        """The share of the held-out rows whose likeliest class is wrong.

        With a threshold, ``performance`` has the ``error_at_threshold`` too.
        """
        return self._result.evaluation.error_rate

    @property
    def error_interval(self) -> tuple[float, float]:
        """Its 95% interval, which counts each subject once."""
        return self._result.evaluation.interval

    @property
    def auc(self) -> float | None:
        """The area under the ROC curve; with more classes, the mean of each against the rest."""
        found = self._result.evaluation.auc
        return found.value if found else None

    @property
    def auc_interval(self) -> tuple[float, float] | None:
        """Its 95% interval."""
        found = self._result.evaluation.auc
        return found.interval if found else None

    @property
    def performance(self) -> pd.DataFrame:
        """The error, AUC, sensitivity and the like, each with the ends of its 95% interval."""
        found = self._performance.estimates.items()
        rows = {name: (each.value, *each.interval) for name, each in found if each}
        return pd.DataFrame(rows, index=["value", "low", "high"]).T

    @property
    def confusion(self) -> pd.DataFrame:
        """Counts of the held-out rows, by true and likeliest class."""
        classes = self._dataset.classes
        counts = pd.DataFrame(self._result.evaluation.confusion, classes, classes)
        return counts.rename_axis(index="true", columns="predicted")

    @cached_property
    def features(self) -> pd.DataFrame:
        """Every feature, the most important first, with a test of whether the classes differ."""
        return self._result.importance.frame()

    @property
    def predictions(self) -> pd.DataFrame:
        """The held-out rows, each with its true class, its prediction and its probabilities."""
        return self._result.predictions()

    @property
    def tested_model(self) -> FusedModel | None:
        """The estimator that was tested, which saw no test row; None under cross-validation."""
        return None if self._result.plan.tests_every_row else self._result.model

    @property
    def design(self) -> pd.DataFrame:
        """Each side variable, and whether it can explain the result."""
        return design_frame(self._result.held_out)

    @cached_property
    def explorer(self) -> str:
        """The four views that move together, as one HTML page that opens offline."""
        from .explorer import explorer_page  # brings in Plotly

        return explorer_page(self._outcome)

    def _interactive(self) -> str:
        from .explorer import framed

        return framed(self.explorer)

    def _sentences(self) -> list[str]:
        result = self._result
        assert self._verdict
        sentences = [
            self._dataset.description(),
            result.evaluation.sentence(),
            self._verdict.sentence(),
            self._shuffled.sentence() if self._shuffled else "",
            self._performance.sentence(),
            result.how_tested(),
            describe_model(result.settings, result.model),
            f"{result.importance.differences.sentence()} {result.importance.sentence()}",
        ]
        return list(filter(None, sentences))

    def _tables(self) -> list[tuple[pd.DataFrame, bool]]:
        confusion = None
        if self._settings.goal == "paper":
            confusion = self.confusion.rename_axis(columns=f"predicted{self._result.evaluation.at}")
        tables = (confusion, True), (self._result.batch_table(), False), (self._new, False)
        return [(frame, index) for frame, index in tables if frame is not None]

    def _summary(self) -> dict[str, Any]:
        result, evaluation = self._result, self._result.evaluation
        summary = self._fit_summary() | {
            "n_train": len(result.train),
            "n_test": len(result.test),
            "errors": evaluation.errors,
        }
        for name, each in self._performance.estimates.items():
            summary |= {name: each and each.value, f"{name}_interval": each and each.interval}
        batches = result.by_batch()
        summary |= {
            "positive": self._performance.positive,
            "threshold": self._settings.threshold,
            "log_loss": evaluation.log_loss,
            "confusion": evaluation.confusion,
            "repeat_errors": result.repeat_errors,
            "batches": None if batches is None else batches.to_dict("records"),
            "scaling": result.model.scaling_,
            "n_features": len(result.fitted.used),
            "in_model": [self._dataset.features[j] for j in result.importance.panel] or None,
            "models": len(members_of(result.model)),
            "top_features": [self._dataset.features[j] for j in result.importance.order[:20]],
            "features_stand_out": result.importance.stands_out.any(),
        }
        if shuffled := self._shuffled:
            summary |= {"p_value": shuffled.p_value, "permutations": len(shuffled.shuffled)}
        return (
            summary
            if self._new is None
            else summary | {"predictions": self._new.to_dict("records")}
        )
