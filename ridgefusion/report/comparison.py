"""What ``compare`` returns."""

from typing import Any

import pandas as pd

from ..analysis.compare import MEASURES, Entry
from ..analysis.inputs import Origin
from ..analysis.ranking import Ranking
from .base import Charts, Files, Report
from .sheets import to_csv


class ComparisonReport(Report):
    """Several methods on the same splits, and which to use."""

    _job = "compare"
    _main_charts = ("scores",)

    def __init__(self, ranking: Ranking, origin: Origin) -> None:
        self._ranking, self._result = ranking, ranking.comparison
        dataset, settings = self._result.dataset, self._result.settings
        super().__init__(dataset, settings, origin, ranking.chance, ranking.notes)

    @property
    def ranking(self) -> pd.DataFrame:
        """Each method's means over the splits, best first."""
        return self._ranking.summary()

    @property
    def splits(self) -> pd.DataFrame:
        """Each method's scores on each split."""
        return self._result.by_split()

    @property
    def recommended(self) -> str | None:
        """The leader's name; None if not even that is clearly better than guessing."""
        best = self._ranking.recommended
        return best.name if best else None

    def _arguments(self) -> dict[str, Any]:
        goal = {"goal": "best"} if self._settings.goal == "best" else {}
        return goal | {"methods": [entry.name for entry in self._result.entries]}

    def _sentences(self) -> list[str]:
        ranking, (train, test) = self._ranking, self._result.splits[0]
        means = (
            f"Means over {len(self._result.splits)} splits into {len(train):,} training and "
            f"{len(test):,} test rows."
        )
        sentences = ranking.recommendation(), ranking.verdict(), ranking.against_guessing(), means
        return [self._dataset.description(), *filter(None, sentences)]

    def _tables(self) -> list[tuple[pd.DataFrame, bool]]:
        return [(self.ranking.rename(columns=MEASURES), True)] if self._result.finished else []

    def _summary(self) -> dict[str, Any]:
        return {
            "repeats": len(self._result.splits),
            "methods": {entry.name: _scores(entry) for entry in self._result.entries},
            "ranked_by": self._ranking.measure,
            "verdict": self._ranking.verdict(),
            "within_noise": [entry.name for entry in self._ranking.within_noise],
            "recommended": self.recommended,
            "recommendation": self._ranking.recommendation(),
        }

    def _charts(self) -> Charts:
        from .charts import comparison_charts  # brings in Plotly

        return comparison_charts(self._ranking)

    def _files(self) -> Files:
        return {"comparison.csv": lambda: to_csv(self.splits), "reproduce.py": self.script.encode}


def _scores(entry: Entry) -> dict[str, Any]:
    if entry.problem:
        return {"problem": entry.problem}
    scores = entry.scores
    return {**scores.mean(), "confusion": entry.confusion, "splits": scores.to_dict("list")}
