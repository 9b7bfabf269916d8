"""How good the predictions for held-out rows are."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import binom, poisson
from sklearn.metrics import auc, roc_curve

from ..core.arrays import Array
from ..decision import Decision
from ..wording import counted, percent, quoted
from .intervals import Interval, delong_excess, newcombe, wilson

_LOG_LOSS_FLOOR = 1e-15


class Estimate(NamedTuple):
    value: float
    interval: Interval

    def text(self, form: str = ".0%") -> str:
        return "{} ({} to {})".format(
            *(format(each, form) for each in (self.value, *self.interval))
        )


@dataclass(frozen=True, eq=False)
class Evaluation:
    """``truth`` (n,) holds codes into ``classes``; ``proba`` is (n, C).

    Rows of equal ``subjects`` are one ``unit`` of evidence. Cross-validated rows train each other's
    models, so the intervals divide their number by ``variance_inflation``. Those models saw fewer
    rows than the final one, so the lower end of its error divides that by ``pessimism`` too.
    """

    classes: list[str]
    truth: Array
    proba: Array
    subjects: Array | None = None
    unit: str = "row"
    variance_inflation: float = 1.0
    pessimism: float = 1.0
    rule: Decision | None = None  # that the calls follow; otherwise each is the likeliest class
    chosen: Decision | None = None  # by the user, which ``decided`` follows

    @cached_property
    def predicted(self) -> Array:
        return self.rule.calls(self.proba) if self.rule else self.proba.argmax(axis=1)

    @cached_property
    def decided(self) -> "Evaluation":
        """The same rows, called at the user's threshold."""
        return replace(self, rule=self.chosen) if self.chosen and not self.rule else self

    @property
    def at(self) -> str:
        """Words for its threshold, wherever there are two to tell apart."""
        least = (self.rule.threshold if self.rule else None) or 0.5
        return f" at a threshold of {percent(least)}" if self.chosen else ""

    @cached_property
    def log_odds(self) -> Array:
        """These still rank rows whose probability has rounded to 1."""
        others = [np.delete(self.proba, code, 1).sum(axis=1) for code in range(len(self.classes))]
        return np.log(self.proba + 1e-320) - np.log(np.transpose(others) + 1e-320)

    @cached_property
    def confusion(self) -> Array:
        """Rows are true classes, columns predicted ones."""
        size = len(self.classes)
        return np.bincount(self.truth * size + self.predicted, minlength=size**2).reshape(size, -1)

    @property
    def errors(self) -> int:
        return int(np.count_nonzero(self.truth != self.predicted))

    @property
    def error_rate(self) -> float:
        return self.errors / len(self.truth)

    @property
    def baseline_error(self) -> float:
        """That of always naming the largest class."""
        return 1 - int(np.bincount(self.truth).max()) / len(self.truth)

    @property
    def n_subjects(self) -> int | None:
        return None if self.subjects is None else len(np.unique(self.subjects))

    def _size(self, rows: Array | slice = slice(None)) -> float:
        """What these rows are worth. A subject counts once, and less if a few have most rows."""
        size = float(len(self.truth[rows]))
        if self.subjects is not None:
            size *= size / (np.bincount(self.subjects[rows]) ** 2).sum()
        return size / self.variance_inflation

    @property
    def interval(self) -> Interval:
        error, size = self.error_rate, self._size()
        return wilson(error, size / self.pessimism)[0], wilson(error, size)[1]

    @property
    def balanced_accuracy(self) -> float:
        return float(self.per_class()["recall"].mean())

    @property
    def balanced_accuracy_interval(self) -> Interval:
        sizes = np.array([self._size(self.truth == code) for code in np.unique(self.truth)])
        return wilson(
            self.balanced_accuracy, min(len(sizes) ** 2 / (1 / sizes).sum(), self._size())
        )

    def rate(self, code: int, present: bool) -> Estimate | None:
        """The sensitivity for this class if ``present``, else the specificity; None if untested."""
        rows = (self.truth == code) == present
        if not rows.any():
            return None
        share = float(np.mean((self.predicted[rows] == code) == present))
        return Estimate(share, wilson(share, self._size(rows)))

    @cached_property
    def auc(self) -> Estimate | None:
        """The area under the ROC curve; with more classes, the mean of each against the rest."""
        areas = []
        for code, (_, _, area) in self.roc_curves().items():
            own = self.truth == code
            excess = delong_excess(self.log_odds[:, code], own)
            areas.append((area, *newcombe(area, self._size(own), self._size(~own), excess)))
        if not areas:
            return None
        area, low, high = np.mean(areas, axis=0).tolist()
        return Estimate(area, (low, high))

    @property
    def log_loss(self) -> float:
        given = self.proba[np.arange(len(self.truth)), self.truth]
        return float(-np.log(np.maximum(given, _LOG_LOSS_FLOOR)).mean())

    def per_class(self) -> pd.DataFrame:
        """Precision is blank for a class never predicted, recall for one never tested."""
        right = pd.Series(np.diag(self.confusion))
        rows, called = self.confusion.sum(axis=1), self.confusion.sum(axis=0)
        return pd.DataFrame(
            {
                "class": self.classes,
                "rows": rows,
                "precision": right / called,
                "recall": right / rows,
            }
        )

    def roc_curves(self) -> dict[int, tuple[Array, Array, float]]:
        """For each tested class against the rest: false and true positive rates, and the area."""
        curves = {}
        for code in np.unique(self.truth).tolist():
            if (self.truth != code).any():
                false, true, _ = roc_curve(self.truth == code, self.log_odds[:, code])
                curves[code] = false, true, float(auc(false, true))
        return curves

    def calibration(self) -> pd.DataFrame:
        """Rows grouped by stated confidence, with the share of each group that was right."""
        frame = pd.DataFrame({"confidence": self.proba.max(axis=1)})
        frame["right"] = self.truth == self.predicted
        bands = np.digitize(frame["confidence"], [0.4, 0.6, 0.7, 0.8, 0.9, 0.99])
        return frame.groupby(bands).agg(
            confidence=("confidence", "mean"), right=("right", "mean"), rows=("right", "size")
        )

    def undecided_curve(self) -> pd.DataFrame:
        """Accuracy on the rows that remain, as ever more of the least sure are left undecided."""
        doubt = np.sort(self.proba, axis=1)[:, :-1].sum(
            axis=1
        )  # exact where confidence rounds to 1
        levels, places = np.unique(doubt, return_inverse=True)
        decided = np.bincount(places).cumsum()
        right = np.bincount(places, self.truth == self.predicted).cumsum()
        curve = {"undecided": 1 - decided / len(doubt), "accuracy": right / decided}
        return pd.DataFrame({**curve, "least_confidence": 1 - levels, "decided": decided})[::-1]

    def differs_from(self, other: "Evaluation") -> bool:
        """Whether two errors on the same rows differ by more than noise: a sign test at 5%."""
        gaps = (self.predicted != self.truth).astype(int) - (other.predicted != other.truth)
        if self.subjects is not None:
            gaps = np.bincount(self.subjects, gaps)
        fewer = min(np.count_nonzero(gaps > 0), np.count_nonzero(gaps < 0))
        return bool(2 * binom.cdf(fewer, np.count_nonzero(gaps), 0.5) <= 0.05)

    def on_confidence(self) -> str:
        """Whether the stated probabilities can be taken at their word."""
        confidence, wrong = self.proba.max(axis=1), self.truth != self.predicted
        expected = float((1 - confidence).sum())
        foreseen, found = self.proba.sum(axis=0), self.confusion.sum(axis=1)
        scaled_residual = np.abs(foreseen - found) / np.sqrt(
            (self.proba * (1 - self.proba)).sum(axis=0) + 1
        )
        counts = f"they predict {expected:,.1f} errors{self.at}, and there are {self.errors:,}."
        if poisson.sf(self.errors - 1, expected) < 0.025:
            text = f"The probabilities are too sure: {counts}"
        elif scaled_residual.max() > 3:
            code = int((scaled_residual * np.sign(foreseen - found)).argmax())
            text = (
                f"The probabilities overstate {quoted(self.classes[code])}: they predict "
                f"{foreseen[code]:,.0f} such rows, and there are {found[code]:,}."
            )
        elif poisson.cdf(self.errors, expected) < 0.025:
            text = f"The probabilities are on the cautious side: {counts}"
        else:
            text = f"The probabilities match the results, as far as these rows can show: {counts}"
        if (sure := confidence > 0.99).any():
            text += f" Wrong among the {sure.sum():,} over 99% sure: {wrong[sure].sum():,}."
        return text

    def sentence(self) -> str:
        own = self.decided
        (low, high), verb = own.interval, "is" if own.errors == 1 else "are"
        usual = f" At 50%, the error is {self.error_rate:.1%}." * (own is not self)
        counting = f", counting {counted(self.n_subjects, self.unit)}" if self.n_subjects else ""
        return (
            f"{own.errors:,} of {len(self.truth):,} held-out rows {verb} misclassified{own.at}: an "
            f"error of {own.error_rate:.1%} (95% interval {low:.1%} to {high:.1%}{counting})."
            f"{usual}"
        )


def probability_frame(
    ids: Array, classes: list[str], proba: Array, calls: Array | None = None, **columns: Array
) -> pd.DataFrame:
    """One row a sample: its id, the given columns, its confidence and every probability.

    The confidence is the probability of its class in ``calls``, or else of the likeliest.
    """
    confidence = proba.max(axis=1) if calls is None else proba[np.arange(len(proba)), calls]
    front = pd.DataFrame({"id": ids, **columns, "confidence": confidence})
    return front.join(pd.DataFrame(proba, columns=[f"P({name})" for name in classes]))
