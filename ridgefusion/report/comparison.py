"""What ``compare`` returns."""

from typing import Any

import pandas as pd

from ..jobs.compare import MEASURES, Entry
from ..jobs.ranking import Ranking
from .base import Report


class ComparisonReport(Report):
    """Several methods on the same splits, and which to use."""

    _result: Ranking

    @property
    def ranking(self) -> pd.DataFrame:
        """Each method's means over the splits, best first."""
        return self._result.summary()

    @property
    def splits(self) -> pd.DataFrame:
        """Each method's scores on each split."""
        return self._result.comparison.by_split()

    @property
    def recommended(self) -> str | None:
        """The leader's name; None if not even that is clearly better than guessing."""
        best = self._result.recommended
        return best.name if best else None

    def _sentences(self) -> list[str]:
        ranking, (train, test) = self._result, self._result.comparison.splits[0]
        means = (
            f"Means over {len(ranking.comparison.splits)} splits into {len(train):,} training and "
            f"{len(test):,} test rows."
        )
        sentences = ranking.recommendation(), ranking.lead(), ranking.against_guessing(), means
        return [self._dataset.description(), *filter(None, sentences)]

    def _tables(self) -> list[tuple[pd.DataFrame, bool]]:
        return (
            [(self.ranking.rename(columns=MEASURES), True)]
            if self._result.comparison.finished
            else []
        )

    def _summary(self) -> dict[str, Any]:
        return {
            "repeats": len(self._result.comparison.splits),
            "methods": {entry.name: _scores(entry) for entry in self._result.comparison.entries},
            "ranked_by": self._result.measure,
            "verdict": self._result.lead(),
            "within_noise": [entry.name for entry in self._result.within_noise],
            "recommended": self.recommended,
            "recommendation": self._result.recommendation(),
        }


def _scores(entry: Entry) -> dict[str, Any]:
    if entry.problem:
        return {"problem": entry.problem}
    scores = entry.scores
    return {**scores.mean(), "confusion": entry.confusion, "splits": scores.to_dict("list")}
