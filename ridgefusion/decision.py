"""How a model's probabilities are put to use: the class to detect, a threshold, a prevalence."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .core.arrays import Array

_CONTROL = re.compile(
    r"controls?|ctrl?s?|ctl|con|cntrl|healthy|hc|hd|hv|normal|normo\w+|benign|wt|wild|wildtype"
    r"|un(treated|affected|infected|exposed|stimulated)|naive|vehicle|veh|dmso|placebo|sham|mock"
    r"|baseline|before|reference|ref|kontrolle|gesund"
)
_CASE = re.compile(r"cases?|patients?|diseased?|tumou?r|cancer|pos(itive)?|post|after")
_NEGATION = re.compile(r"no[nt]?|without")
_PLAIN_NO = re.compile(r"no|n|false|0|well|pre|none|absent")


def likely_positive(classes: Sequence[str], sizes: Array) -> int:
    """The class that is named least like a control group; of several, the rarest."""
    ranks = [(_like_a_control(name), sizes[code], -code) for code, name in enumerate(classes)]
    return ranks.index(min(ranks))


def _like_a_control(name: str) -> float:
    words = re.findall(r"[^\W\d_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower())
    if _PLAIN_NO.fullmatch(name.lower()):
        return 2
    is_negated = any(map(_NEGATION.fullmatch, words)) or name.lower().startswith("non")
    if share := sum(bool(_CONTROL.fullmatch(word)) for word in words) / max(len(words), 1):
        return 0 if is_negated else 1 + share
    if is_negated or {"neg", "negative"} & {*words}:
        return 1
    return -1 if any(map(_CASE.fullmatch, words)) else 0


@dataclass(frozen=True)
class Decision:
    positive: int  # the place of the class to detect
    prevalence: float | None = None  # of that class, where the model is used
    threshold: float | None = None  # for two classes

    def calls(self, proba: Array) -> Array:
        """Each row's class. The prevalence plays no part, so the measured sensitivity holds."""
        if self.threshold is None:
            return proba.argmax(axis=1)
        return np.where(proba[:, self.positive] >= self.threshold, self.positive, 1 - self.positive)

    def restated(self, proba: Array, priors: Array) -> Array:
        """Bayes' rule, from a model with these priors. The other classes keep their proportions."""
        if self.prevalence is None:
            return proba
        share = priors[self.positive]
        weights = np.full(len(priors), (1 - self.prevalence) / (1 - share))
        weights[self.positive] = self.prevalence / share
        return proba * weights / (proba @ weights)[:, None]
