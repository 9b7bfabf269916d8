"""How a model's probabilities are put to use: the class to detect, a threshold, a prevalence."""

from dataclasses import dataclass

import numpy as np

from .core.arrays import Array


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
