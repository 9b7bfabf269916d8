"""Which features the model leans on, judged on held-out rows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from ..core.arrays import Array
from ..core.fitted import Fitted
from ..data.dataset import Dataset
from ..fitting.contributions import FoldImportance
from ..stats.linear_tests import false_discovery_rates
from .differences import RATE, Differences, differences, feature_names

SHARED_CREDIT = (
    "Correlated features share their credit, so one that ranks low may only repeat another. A high "
    "rank shows a link, not a cause. A negative share means that the feature pointed to the wrong "
    "class in the held-out rows, on balance."
)
_NEAR_THE_TOP = 20
_NAMED = 5
LARGEST_PANEL = 30  # a model of up to so many features names them all
_LEADING = 0.15  # of the credit, for the few that are named
_CLEAR = 2.5  # standard errors above zero
_STEADY = 0.6  # of the folds
_MOST_DESCRIBED_ROWS = 3000
_TITLES = {
    "feature": "Feature",
    "direction": "Direction",
    "effect": "Effect size",
    "fold_change": "Fold change",
    "p_value": "p-value",
    "q_value": "FDR",
    "test_effect": "Effect size in the test rows",
    "replicated": "Replicated",
    "share": "Importance (%)",
    "stability": "Stability (%)",
}


@dataclass(frozen=True, eq=False)
class Importance:
    dataset: Dataset
    fold_importances: list[FoldImportance]
    beats_baseline: bool
    fitted: Fitted | None = None  # the final model; without it, the tested fits stand in
    positive: int | None = None
    value_scale: str = "auto"
    is_test: Array | None = None  # if the user gave the test rows

    @cached_property
    def differences(self) -> Differences:
        """The other question: which features differ, whether or not the model needs them."""
        space = self.fitted.space if self.fitted else None
        return differences(self.dataset, space, self.positive, self.value_scale, self.is_test)

    @cached_property
    def _spreads(self) -> Array:
        return _spread_scores(self.differences)

    @cached_property
    def in_model(self) -> Array:
        if self.fitted is None:
            return np.any([each.mean != 0 for each in self.fold_importances], axis=0)
        return np.isin(np.arange(len(self.order)), self.fitted.used)

    @cached_property
    def panel(self) -> Array:
        """The model's columns, best first, if it keeps only a few; otherwise none."""
        kept = self.order[self.in_model[self.order]]
        varying = np.fmax.reduce(self.dataset.X) > np.fmin.reduce(self.dataset.X)
        return kept if len(kept) <= LARGEST_PANEL and len(kept) < varying.sum() else kept[:0]

    @cached_property
    def _mean(self) -> Array:
        return np.sum([each.mean for each in self.fold_importances], axis=0)

    @cached_property
    def order(self) -> Array:
        """All the columns, best first."""
        return np.argsort(-self._mean, kind="stable")

    @cached_property
    def share(self) -> Array:
        """Of all the credit that any feature earned."""
        return self._mean / (self._mean.clip(0).sum() or 1.0)

    @property
    def near_the_top(self) -> int:
        return min(_NEAR_THE_TOP, -(-len(self.order) // 2))

    @cached_property
    def stability(self) -> Array:
        """The share of the folds in which each ranks near the top; NaN for a single test."""
        if len(self.fold_importances) < 2:
            return np.full(len(self.order), np.nan)
        means = np.array([each.mean for each in self.fold_importances])
        cuts = np.sort(means, axis=1)[:, -self.near_the_top, None]
        return ((means >= cuts) & (means > 0)).mean(axis=0)

    @cached_property
    def stands_out(self) -> Array:
        """No feature can, unless the model itself is better than guessing."""
        error = np.sqrt(np.sum([each.variance for each in self.fold_importances], axis=0))
        return (self._mean > _CLEAR * error) & ~(self.stability < _STEADY) & self.beats_baseline

    def sentence(self) -> str:
        doubt = "No feature stands out in the model, since it is not clearly better than guessing."
        if len(self.panel):
            names = feature_names(self.dataset, self.panel)
            uses = f"uses {len(self.panel)} of the {len(self.order):,} features: {names}."
            return f"The model {uses}" if self.beats_baseline else f"{doubt} It {uses}"
        if not self.beats_baseline:
            return doubt
        columns = self.order[:_NAMED][self.stands_out[self.order[:_NAMED]]]
        share = self.share[columns].sum()
        if share < _LEADING:
            names = feature_names(self.dataset, self.order[:3])
            return f"The model leans on many features, a little on each, led by {names}."
        names = feature_names(self.dataset, columns)
        return f"The model leans most on {names}, with {share:.0%} of the feature importance."

    def frame(self, most: int | None = None) -> pd.DataFrame:
        return self.frame_of(self.order[:most])

    def frame_of(self, columns: Array) -> pd.DataFrame:
        differs, direction = _directions(self.differences, self._spreads, columns)
        frame = pd.DataFrame(
            {
                "rank": np.argsort(self.order)[columns] + 1,
                "feature": [self.dataset.features[column] for column in columns],
                "share": self.share[columns],
                "stability": self.stability[columns],
                "stands_out": self.stands_out[columns],
                "differs_in": differs,
                "direction": direction,
                "in_model": self.in_model[columns],
            }
        )
        return frame.join(self.differences.frame(columns))

    def table(self, columns: Array) -> tuple[pd.DataFrame, str]:
        """The same, to be read, and what its headings mean."""
        frame = self.frame_of(columns).reindex(columns=list(_TITLES))
        frame["replicated"] = frame["replicated"].map({True: "yes", False: "no"})
        frame[["share", "stability"]] *= 100
        reading = (
            "Effect size is the difference in standard deviations, and fold change the ratio of "
            f"typical values, for {self.differences.comparison}. FDR is the false discovery rate "
            "of a list that ends at that feature. Importance is its share in the correct "
            "predictions for held-out rows"
        )
        if (folds := len(self.fold_importances)) > 1:
            reading += (
                f", and stability the share of the {folds} folds in which it ranks in the top "
                f"{self.near_the_top}"
            )
        return frame.dropna(axis=1, how="all").rename(columns=_TITLES), f"{reading}."


def _directions(tested: Differences, spreads: Array, columns: Array) -> tuple[list[str], list[str]]:
    """Whether the classes differ in level, as the tests found, or in spread, and which way."""
    classes, kinds, directions = tested.dataset.classes, [], []
    for column in columns:
        found = {}
        if tested.differs[column]:
            means = tested.tests.means[column]
            level = np.nan_to_num(means - np.nanmean(means))
            found["level"] = _way(level, classes, "higher", "lower")
        if spreads[:, column].any():
            found["spread"] = _way(spreads[:, column], classes, "wider", "narrower")
        kinds.append(" and ".join(found) or "neither alone")
        directions.append(", ".join(found.values()))
    return kinds, directions


def _spread_scores(tested: Differences) -> Array:
    """How much wider each class is than the rest, (C, p); zero unless that is a discovery."""
    dataset = tested.dataset
    # One row for each subject in each class, since repeats would make chance look clear.
    rows = np.unique(tested.units.of_rows, return_index=True)[1]
    rows = np.random.default_rng(0).permutation(rows)[:_MOST_DESCRIBED_ROWS]
    values, codes = pd.DataFrame(tested.values[rows]), dataset.codes[tested.rows][rows]
    scores = np.zeros((len(dataset.classes), values.shape[1]))
    deviations = (values - values.groupby(codes).transform("median")).abs()
    scores[np.unique(codes)] = _rank_scores(deviations, codes)
    tries = len(scores) if len(scores) > 2 else 1
    p = np.minimum(2 * tries * special.ndtr(-np.abs(scores).max(axis=0)), 1)
    return scores * (false_discovery_rates(p) <= RATE)


def _rank_scores(values: pd.DataFrame, codes: Array) -> Array:
    """How many standard errors each class's mean rank lies above the rest's, (C, k)."""
    ranks = values.rank()
    groups, total = ((ranks - ranks.mean()) / ranks.std()).groupby(codes), ranks.count()
    counts = groups.count()
    scores = groups.mean() * np.sqrt(counts / (1 - counts / total))
    return np.nan_to_num(scores.to_numpy(), posinf=0, neginf=0)


def _way(scores: Array, classes: list[str], above: str, below: str) -> str:
    """The higher of two classes, or the one of several that lies furthest out."""
    code = int((np.abs(scores) if len(classes) > 2 else scores).argmax())
    return f"{below if scores[code] < 0 else above} in {classes[code]}"
