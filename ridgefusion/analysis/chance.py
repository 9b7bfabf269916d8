"""Is a result better than guessing?"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.stats import random_table

from ..core.arrays import Array
from .evaluation import Evaluation

HELD_OUT_LEVEL = 0.03
"""The test is exact for rows that no fit saw; the margin keeps a run of tables under 5%."""
CROSS_VALIDATED_LEVEL = 0.008
"""Rows that train each other's models err together, so they need a stricter level."""

_DRAWS = 4000
_MOST_DRAWN_LABELS = 40_000_000


class Shuffler:
    """Labels dealt again at random, as they might have fallen if the features said nothing.

    A subject of one class takes the class of another such subject of its stratum. A subject with
    rows in several classes swaps those classes among its own rows.
    """

    def __init__(self, codes: Array, subjects: Array, strata: Array | None = None) -> None:
        _, firsts, self.cell_of_row = np.unique(
            subjects * (codes.max() + 1) + codes, return_index=True, return_inverse=True
        )
        owners = subjects[firsts]
        is_mixed = np.bincount(owners)[owners] > 1
        stratum = 0 if strata is None else strata[firsts].astype(int)
        self._blocks = np.where(is_mixed, owners, -1 - stratum)
        self._places = np.argsort(self._blocks, kind="stable")
        self._codes = codes[firsts]

    def cells(self, rng: np.random.Generator) -> Array:
        """A class for each cell: the rows of one subject in one class."""
        dealt = np.empty_like(self._codes)
        dealt[self._places] = self._codes[np.argsort(self._blocks + rng.random(len(dealt)) / 2)]
        return dealt

    def rows(self, rng: np.random.Generator) -> Array:
        return self.cells(rng)[self.cell_of_row]


@dataclass(frozen=True)
class Verdict:
    """``outcome`` is "better", "narrowly", "no better", "too few", or "seen": no row was new."""

    outcome: str
    baseline_error: float
    balanced_accuracy: float
    chance: float  # the balanced accuracy of any guess

    @property
    def beats_baseline(self) -> bool:
        return self.outcome in ("better", "narrowly")

    @property
    def headline(self) -> str:
        return {
            "better": "Better than guessing.",
            "narrowly": "Better than guessing, but narrowly: check it with shuffled labels.",
            "no better": "No better than guessing, as far as these rows can show.",
            "too few": "Too few were tested to tell this from guessing.",
            "seen": "This cannot be told from guessing: the test rows were not new to the model.",
        }[self.outcome]

    def evidence(self, of: str = "the model") -> str:
        return (
            f"Always naming the largest class gets {self.baseline_error:.1%} wrong. Averaged over "
            f"the classes, {of} gets {self.balanced_accuracy:.1%} right, and guessing "
            f"{self.chance:.1%}."
        )

    def sentence(self) -> str:
        return f"{self.headline} {self.evidence()}"


def judge(evaluation: Evaluation, subjects: Array, is_new: Array, level: float) -> Verdict:
    """Would shuffled labels often agree with the predictions as well as the true ones do?

    Rows of equal ``subjects`` count as one, and only those that are ``is_new`` count at all.
    """
    truth, predicted = evaluation.truth[is_new], evaluation.predicted[is_new]
    if len(np.unique(truth)) < 2:
        outcome = "too few" if is_new.all() else "seen"
    else:
        observed, draws = _balanced_accuracies(truth, predicted, pd.factorize(subjects[is_new])[0])
        p_value = (1 + np.count_nonzero(draws >= observed - 1e-12)) / (1 + len(draws))
        chance = 1 / len(np.unique(truth))
        if p_value <= level and observed > chance:
            outcome = "better" if p_value <= level / 8 else "narrowly"
        elif observed - chance >= (1 - chance) * 0.75:  # it looks good, but luck could do that
            outcome = "too few"
        else:
            outcome = "no better"
    chance = 1 / len(np.unique(evaluation.truth))
    return Verdict(outcome, evaluation.baseline_error, evaluation.balanced_accuracy, chance)


def _balanced_accuracies(truth: Array, predicted: Array, subjects: Array) -> tuple[float, Array]:
    """That of the true labels, and those of many shuffles of them."""
    rng, size = np.random.default_rng(0), max(truth.max(), predicted.max()) + 1
    sizes = np.bincount(truth, minlength=size)
    tested = sizes > 0
    observed = (np.bincount(truth, truth == predicted, size)[tested] / sizes[tested]).mean()
    if subjects.max() + 1 == len(truth):
        called = np.bincount(predicted, minlength=size)
        return observed, _free_shuffles(sizes, called, rng)
    shuffler = Shuffler(truth, subjects)
    calls = np.zeros((shuffler.cell_of_row.max() + 1, size))
    np.add.at(calls, (shuffler.cell_of_row, predicted), 1)
    each, rows = np.arange(len(calls)), calls.sum(axis=1)
    draws = np.empty(int(np.clip(_MOST_DRAWN_LABELS // len(calls), 500, _DRAWS)))
    for draw in range(len(draws)):
        dealt = shuffler.cells(rng)
        right = np.bincount(dealt, calls[each, dealt], size)
        draws[draw] = (right[tested] / np.bincount(dealt, rows, size)[tested]).mean()
    return observed, draws


def _free_shuffles(sizes: Array, called: Array, rng: np.random.Generator) -> Array:
    """Without subjects, only the confusion matrix need be drawn, whatever the number of rows."""
    rows, columns = np.flatnonzero(sizes), np.flatnonzero(called)
    weights = (rows[:, None] == columns) / sizes[rows, None] / len(rows)
    if len(columns) == 1:
        return np.full(_DRAWS, weights[:, 0] @ sizes[rows])
    tables = random_table(sizes[rows], called[columns], seed=rng)
    return np.concatenate([np.tensordot(tables.rvs(_DRAWS // 8), weights) for _ in range(8)])
