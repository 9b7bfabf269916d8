"""Test rows that are unlike the training rows."""

from collections.abc import Iterator

import numpy as np

from ..core.preprocessing.normalizer import Normalizer
from ..notes import Note, remark, warning
from ..stats.cohorts import cohort_shift
from ..validation.held_out import HeldOut
from ..wording import listed, p_value_text, quoted

_LEVEL = 0.02  # the margin keeps a run of like cohorts under 5%
_LARGE_MOVE = 0.4  # standard deviations; in large cohorts, smaller ones are clear and harmless
_NAMED = 5
_MOST_ROWS = 2000  # of each cohort
_WAYS = (
    ("lower", "higher"),
    ("less varied", "more varied"),
    ("less often missing", "more often missing"),
)


def shifted(held: HeldOut) -> Iterator[Note]:
    if not held.plan.is_given:
        return
    dataset, rng = held.dataset, np.random.default_rng(0)
    train, test = (rng.permutation(each)[:_MOST_ROWS] for each in held.plan.splits[0])
    rows = np.r_[train, test]
    X = dataset.X[rows]
    if (how := held.settings.normalize) and (normalizer := Normalizer.learn(how, X)):
        X = normalizer.apply(X)
    found = cohort_shift(X, dataset.codes[rows], dataset.independent[rows], dataset.is_test[rows])
    sizes = np.abs(found.scores) * (np.abs(found.moves) >= _LARGE_MOVE)
    if found.p_value > _LEVEL or not sizes.any():
        return
    clearest = sizes.max(axis=0)
    columns = np.argsort(-clearest)[: min(_NAMED, (clearest >= 0.6 * clearest.max()).sum())]
    moved = [
        f"{quoted(dataset.features[j])} ({_WAYS[kind][int(found.moves[kind, j] > 0)]})"
        for j, kind in zip(columns, sizes.argmax(axis=0)[columns], strict=True)
    ]
    yield (warning if held.plan.is_cohort else remark)(
        "shift",
        "The test rows differ from the training rows of the same class "
        f"({p_value_text(found.p_value)}), most in {listed(moved)}. Check that both were measured "
        "and scaled alike. The error may reflect this shift, and not the features' worth.",
        columns=[dataset.features[column] for column in columns],
    )
