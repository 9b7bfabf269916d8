"""Replicates that no column names. The model meets each row's twin, which flatters the error."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from ..core.arrays import Array
from ..data.dataset import Dataset
from ..notes import Note, Remedy, warning
from ..splits import residuals
from ..tables.checks.near_copies import ADVICE, CAVEAT, FEWEST_FEATURES
from ..validation.held_out import HeldOut
from .side_variables import sorted_by

if TYPE_CHECKING:
    from .review import Review

_STANDS_OUT = 3.5  # standard deviations beyond what shuffled rows give
_SHUFFLES = 200
_MOST_ROWS = 1500
_CLEARLY_WORSE = 1 / 3  # of the lead over guessing
_WORTH_A_FULL_TEST = 1 / 4  # the same, for a simpler model, which usually loses more
_RARE = 0.005  # among pairs of unrelated rows


def hidden_replicates(held: Review) -> Iterator[Note]:
    """A file in groups has alike neighbours too, so keeping them together must do clearly worse."""
    dataset = held.dataset
    is_settled = held.plan.groups_alike_rows or held.plan.is_given or dataset.batches is not None
    if is_settled or dataset.subjects is not None or not held.unchecked.has_signal:
        return
    if any(each.is_grave and each.variable.is_column for each in held.design):
        return  # a column names the cause already
    rows = np.unique(np.where(dataset.labelled, dataset.independent, -1), return_index=True)[1]
    rows = np.sort(rows[dataset.labelled[rows]])[:_MOST_ROWS]  # without exact copies
    cosines, codes = _cosines(dataset, rows, sorted_by(dataset)), dataset.codes[rows]
    order = np.argsort(codes, kind="stable")
    neighbours = np.column_stack([order[:-1], order[1:]])[np.diff(codes[order]) == 0]
    if _stand_out(cosines, codes, neighbours):
        scheme, way = "blocks", "blocks of adjacent rows"
        finding = "Rows next to each other in the file are unusually alike"
    elif dataset.X.shape[1] >= FEWEST_FEATURES and _have_twins(cosines, codes):
        scheme, way = "similar", "groups of similar rows"
        finding = "Many rows are unusually like a few others of their class"
    else:
        return
    if (usual := held if held.plan.tests_every_row else held.retest("cv")) is None:
        return
    quick = held.retest(scheme, quick=True)
    if quick and not does_clearly_worse(quick, usual, _WORTH_A_FULL_TEST):
        return
    if (apart := held.retest(scheme)) and does_clearly_worse(apart, usual):
        yield warning(
            "replicates",
            f"{finding}, as replicates are. Cross-validation gives an error of "
            f"{usual.evaluation.error_rate:.1%} with random folds, but "
            f"{apart.evaluation.error_rate:.1%} with {way}. {ADVICE}",
            Remedy(f"Test on {way}", {"evaluation": scheme}),
            caveat=CAVEAT,
        )


def does_clearly_worse(apart: HeldOut, usual: HeldOut, share: float = _CLEARLY_WORSE) -> bool:
    if not usual.unchecked.beats_baseline:  # only its ranking is good
        return not apart.unchecked.has_signal
    lead = usual.unchecked.balanced_accuracy - usual.unchecked.chance
    lost = usual.unchecked.balanced_accuracy - apart.unchecked.balanced_accuracy
    return not apart.unchecked.beats_baseline or lost > share * lead


def are_alike(dataset: Dataset, levels: Array) -> bool:
    """Whether rows of one level are more alike than others of their class. Subjects count once."""
    known = dataset.labelled & (levels >= 0)
    rows = np.unique(np.where(known, dataset.independent, -1), return_index=True)[1]
    rows = rows[known[rows]][:_MOST_ROWS]
    pairs = np.argwhere(np.triu(levels[rows, None] == levels[rows], 1))[:20_000]
    return _stand_out(_cosines(dataset, rows), dataset.codes[rows], pairs)


def _cosines(dataset: Dataset, rows: Array, net_of: int | None = None) -> Array:
    """Neighbours are alike in whatever goes with the feature that their file is sorted by."""
    X, codes = dataset.X[rows], dataset.codes[rows]
    apart = residuals(np.delete(X, dataset.side_features, axis=1), codes)
    if net_of is not None:
        ranks = pd.Series(X[:, net_of]).groupby(codes).rank(pct=True)
        trend = (ranks - ranks.groupby(codes).transform("mean")).fillna(0).to_numpy()[:, None]
        apart = apart - trend @ np.linalg.lstsq(trend, apart)[0]
        apart /= np.maximum(np.linalg.norm(apart, axis=1, keepdims=True), 1e-12)
    return apart @ apart.T


def _stand_out(cosines: Array, codes: Array, pairs: Array) -> bool:
    """Whether these pairs are more alike than they are when the rows of each class are shuffled."""
    if not len(pairs):
        return False
    rng, places, shuffled = np.random.default_rng(0), np.argsort(codes, kind="stable"), []
    for _ in range(_SHUFFLES):
        moved = np.empty_like(places)
        moved[places] = np.argsort(codes + rng.random(len(codes)) / 2)
        shuffled.append(cosines[*moved[pairs].T].mean())
    return bool(
        cosines[*pairs.T].mean() > np.mean(shuffled) + _STANDS_OUT * np.std(shuffled) + 1e-9
    )


def _have_twins(cosines: Array, codes: Array) -> bool:
    """Whether very alike pairs are far commoner in a class than very unlike or mixed ones."""
    first, second = np.triu_indices(len(codes), 1)
    values, same = cosines[first, second], codes[first] == codes[second]
    if same.all() or not same.any():
        return False
    within = values[same] - np.median(values[same])
    limit = max(np.quantile(values[~same], 1 - _RARE), -np.quantile(within, _RARE))
    count = np.count_nonzero(within > limit)
    return bool(count >= len(codes) / 5 and bdtrc(count - 1, len(within), 2 * _RARE) < 0.001)
