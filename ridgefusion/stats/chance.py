"""Is a result better than guessing?"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from scipy.stats import random_table, rankdata

from ..core.arrays import Array
from ..notes import Note
from ..wording import p_value_text
from .evaluation import Evaluation
from .shuffling import Shuffler

HELD_OUT_LEVEL = 0.03
"""The test is exact for rows that no fit saw; the margin keeps a run of tables under 5%."""
CROSS_VALIDATED_LEVEL = 0.008
"""Rows that train each other's models err together, so they need a stricter level."""
_DRAWS = 4000
_MOST_DRAWN_LABELS = 40_000_000
_LABELS_AT_ONCE = 100_000
_CLEARLY = 8  # times below the level


@dataclass(frozen=True)
class Verdict:
    """``outcome`` is "better", "narrowly", "no better" or "too few"; or, with no test to make,
    "seen" if no row was new, and "one class".
    """

    outcome: str
    baseline_error: float
    balanced_accuracy: float
    chance: float  # the balanced accuracy of any guess
    p_value: float | None = None
    level: float = HELD_OUT_LEVEL
    permutations: int | None = None  # how many ways the labels can fall, if few enough to try all
    caveats: tuple[str, ...] = ()
    confirmed: bool | None = None  # by rerunning the whole analysis on shuffled labels
    good_auc: float | None = None  # if that is clearly above chance, though the calls are not
    at: str = ""  # the threshold of these figures, where the user has chosen another

    @property
    def beats_baseline(self) -> bool:
        return self.outcome in ("better", "narrowly")

    @property
    def has_signal(self) -> bool:
        """Whether there is a result, in the calls or in the ranking, for a check to doubt."""
        return self.beats_baseline or self.good_auc is not None

    def qualified(self, notes: Iterable[Note]) -> Self:
        """With what these warnings have to say against it."""
        return replace(self, caveats=tuple(dict.fromkeys(n.caveat for n in notes if n.caveat)))

    @property
    def headline(self) -> str:
        if self.at and not self.good_auc:
            text = replace(self, at="").headline
            return f"{self.at.strip().capitalize()}: {text[0].lower()}{text[1:]}"
        if self.good_auc is not None:
            at = self.at or " at the usual threshold"
            doubts = f" Also, {', and '.join(self.caveats)}." if self.caveats else ""
            return (
                f"The ranking of the rows is clearly above chance (AUC {self.good_auc:.2f}), but "
                f"the class calls{at} are not.{doubts}"
            )
        if self.beats_baseline and self.caveats:
            return f"This beats guessing, but {', and '.join(self.caveats)}."
        if self.beats_baseline and self.confirmed is False:
            return "This seemed to beat guessing, but reruns on shuffled labels did as well."
        if self.beats_baseline and self.confirmed:
            return "Better than guessing, and reruns on shuffled labels confirm it."
        return {
            "better": "Better than guessing.",
            "narrowly": "Better than guessing, but narrowly: check it with a permutation test.",
            "no better": "No better than guessing, as far as these rows can show.",
            "too few": "Too few samples were tested to tell this from guessing.",
            "seen": "This cannot be told from guessing: the test rows were not new to the model.",
            "one class": "This cannot be told from guessing: all test rows are of one class.",
        }[self.outcome]

    def evidence(self, of: str = "the model") -> str:
        if self.chance == 1:
            return "Test on rows of two classes or more to find out."
        return (
            f"Always predicting the largest class gives an error of {self.baseline_error:.1%}. "
            f"The balanced accuracy of {of}{self.at} is {self.balanced_accuracy:.1%}, against "
            f"{self.chance:.1%} for guessing{self._p_value_clause()}."
        )

    def _p_value_clause(self) -> str:
        if self.p_value is None:
            return ""
        text = p_value_text(self.p_value)
        if self.permutations and self.p_value * self.permutations < 1.5:
            text = (
                f"p = 1/{self.permutations:,} = {self.p_value:.2g}, the lowest possible in a study "
                "this small"
            )
        elif self.level < self.p_value < 0.1:
            text += f", but this test needs {self.level:.2g} or less"
        return f" ({text})"

    def sentence(self) -> str:
        return f"{self.headline} {self.evidence()}"


def judge(
    evaluation: Evaluation,
    subjects: Array,
    is_new: Array,
    level: float,
    strata: Array | None = None,
) -> Verdict:
    """Would shuffled labels often agree with the predictions as well as the true ones do?

    Rows of equal ``subjects`` count as one, and only those that are ``is_new`` count at all.
    Labels are shuffled within ``strata``.
    """
    figures = evaluation.baseline_error, evaluation.balanced_accuracy
    guessing = 1 / len(np.unique(evaluation.truth))
    truth, predicted = evaluation.truth[is_new], evaluation.predicted[is_new]
    if (n_classes := len(np.unique(truth))) < 2:
        return Verdict("one class" if is_new.all() else "seen", *figures, guessing)
    strata = None if strata is None else strata[is_new]
    shuffler = Shuffler(truth, pd.factorize(subjects[is_new])[0], strata)
    every = shuffler.every_permutation(_DRAWS)
    calls = np.eye(len(evaluation.classes))[predicted]
    observed, p_value = _permutation_test(truth, calls, shuffler, every, strata is None)
    chance = 1 / n_classes
    # With no error at all, a rerun could only tie, and surely would with the classes renamed.
    is_flawless = observed == 1 and p_value * math.factorial(min(n_classes, 4)) < 0.04
    if (p_value <= level or is_flawless) and observed > chance:
        outcome = "better" if p_value <= level / _CLEARLY else "narrowly"
    elif observed - chance >= (1 - chance) * 0.75:  # it looks good, but luck could do that
        outcome = "too few"
    else:
        outcome = "no better"
    count, good_auc = (every and len(every)) or None, None
    if outcome in ("no better", "too few") and (auc := evaluation.auc) and auc.value > 0.5:
        # A class's mean rank on its own odds rises and falls with its AUC.
        ranks = rankdata(evaluation.log_odds[is_new], axis=0)
        if _permutation_test(truth, ranks, shuffler, every, False)[1] <= level / 2:
            good_auc = auc.value
    return Verdict(outcome, *figures, guessing, p_value, level, count, good_auc=good_auc)


def _permutation_test(
    truth: Array, credit: Array, shuffler: Shuffler, every: list[Array] | None, are_calls: bool
) -> tuple[float, float]:
    """The mean over the classes of their rows' ``credit`` (n, C) for them, and its p-value.

    For calls of one class each, that is the balanced accuracy.
    """
    rng, size = np.random.default_rng(0), credit.shape[1]
    sizes = np.bincount(truth, minlength=size)
    tested, own = sizes > 0, credit[np.arange(len(truth)), truth]
    observed = (np.bincount(truth, own, size)[tested] / sizes[tested]).mean()
    n_cells = shuffler.cell_of_row.max() + 1
    if not every and are_calls and shuffler.is_free and n_cells == len(truth):
        draws = _free_shuffles(sizes, credit.sum(axis=0).astype(int), rng)
    else:
        draws = _shuffles(credit, tested, shuffler, every, rng)
    as_good = np.count_nonzero(draws >= observed - 1e-12)
    return observed, float(as_good / len(draws) if every else (1 + as_good) / (1 + len(draws)))


def _shuffles(
    credit: Array,
    tested: Array,
    shuffler: Shuffler,
    every: list[Array] | None,
    rng: np.random.Generator,
) -> Array:
    """The statistic for ``every`` permutation of the labels, or for many."""
    rows, size = np.bincount(shuffler.cell_of_row), credit.shape[1]
    n_cells, each = len(rows), np.arange(len(rows))
    totals = np.zeros((n_cells, size))
    np.add.at(totals, shuffler.cell_of_row, credit)

    def scores(dealt: Array) -> Array:
        """Of several permutations at once, each with its own range of bins."""
        bins, total = (dealt + size * np.arange(len(dealt))[:, None]).ravel(), size * len(dealt)
        right = np.bincount(bins, totals[each, dealt].ravel(), total).reshape(-1, size)
        counts = np.bincount(bins, np.tile(rows, len(dealt)), total).reshape(-1, size)
        return (right[:, tested] / counts[:, tested]).mean(axis=1)

    count = len(every) if every else int(np.clip(_MOST_DRAWN_LABELS // n_cells, 500, _DRAWS))
    steps = np.array_split(np.arange(count), min(count * n_cells // _LABELS_AT_ONCE + 1, count))
    permutations = (
        np.array([every[place] for place in step]) if every else shuffler.cells(rng, len(step))
        for step in steps
    )
    return np.concatenate([*map(scores, permutations)])


def _free_shuffles(sizes: Array, called: Array, rng: np.random.Generator) -> Array:
    """Without subjects, only the confusion matrix need be drawn, whatever the number of rows."""
    rows, columns = np.flatnonzero(sizes), np.flatnonzero(called)
    weights = (rows[:, None] == columns) / sizes[rows, None] / len(rows)
    if len(columns) == 1:
        return np.full(_DRAWS, weights[:, 0] @ sizes[rows])
    tables = random_table(sizes[rows], called[columns], seed=rng)
    return np.concatenate([np.tensordot(tables.rvs(_DRAWS // 8), weights) for _ in range(8)])
