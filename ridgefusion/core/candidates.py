"""Choosing the scaling and the features, by how each way fares on the two edges."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby, product
from typing import NamedTuple

import numpy as np

from .arrays import Array
from .calibration import HeldOut, judge
from .grid import Axis
from .limits import widest, working_width
from .method import Method
from .methods.ridge import RidgeFusion
from .moments import Moments
from .prediction import PredictionFold, Rows
from .scores import Progress, Runner, over_folds, rank
from .space import Preparation
from .tuning import Grids
from .validation import Cell, Rules, Score

_COUNTS = (10, 100, 1000)
_MOST_IF_SLOW = 100  # features that a method without closed forms is offered
_SCREENING_COST = 3.0  # the log-likelihood by which leaving features out must win


class Candidate(NamedTuple):
    """A scaling and a number of features, with its best out-of-fold result."""

    scaling: str | None
    n_features: int
    log_loss: float
    error: float
    chosen: bool = False


def feature_counts(method: Method, n_rows: int, n_features: int, n_classes: int) -> list[int]:
    """The numbers of features worth trying, largest first."""
    most, limit = n_features, widest(method, n_classes)
    if not method.has_closed_edges:
        limit = min(limit, _MOST_IF_SLOW)
    if working_width(method, n_rows, most) > limit:
        most = limit
    return [most, *(count for count in reversed(_COUNTS) if 2 * count <= most)]


def survey(
    method: Method,
    rows: Rows,
    splits: Sequence[tuple[Array, Array]],
    rules: Rules,
    ways: Sequence[Preparation],
    grids: Grids,
    run: Runner,
    progress: Progress,
) -> tuple[Preparation, list[Candidate]]:
    """The best of these ways, and how all fared. A tie goes to the earlier one."""
    if not method.has_closed_edges:
        method, grids = RidgeFusion(), (None, None)
    cells = _edge_cells(method, rows.weights[splits[0][0]].sum(axis=0), grids)
    # Ways that start from the same values go into one task, which ranks the features once.
    batches = [list(batch) for _, batch in groupby(ways, lambda way: way.scaling == "log")]
    jobs = list(product(batches, splits))
    tasks = [partial(_walk_each, method, cells, rows, *split, rules, each) for each, split in jobs]
    candidates, by_fold = [], []
    for done, (scores, (batch, _)) in enumerate(zip(run(tasks), jobs, strict=True), start=1):
        by_fold.append(scores)
        if len(by_fold) == len(splits):
            for way, *parts in zip(batch, *by_fold, strict=True):
                width = way.n_best or way.max_features or rows.values.shape[1]
                candidates.append(Candidate(way.scaling, width, *_best_result(cells, parts, rules)))
            by_fold = []
        progress(done, len(jobs))
    n_held, most = sum(len(held) for _, held in splits), max(c.n_features for c in candidates)
    costs = [
        c.log_loss + (_SCREENING_COST / n_held if c.n_features < most else 0) for c in candidates
    ]
    winner = int(np.argmin(costs))
    candidates[winner] = candidates[winner]._replace(chosen=True)
    return ways[winner], candidates


def _edge_cells(method: Method, counts: Array, grids: Grids) -> list[Cell]:
    # Every scaling leaves the features a variance of about 1, so one ladder serves them all.
    unit = Moments(counts, np.zeros((len(counts), 1)), np.ones((len(counts), 1, 1)))
    shrinkages = grids[0] or Axis(ladder=method.shrinkage_ladder(unit).whole()).values
    only_edges = grids[1] is not None and set(grids[1]) <= set(method.edges)
    edges = grids[1] if grids[1] and only_edges else method.edges
    return [(shrinkage, edge) for edge in edges for shrinkage in shrinkages]


def _walk_each(
    method: Method,
    cells: list[Cell],
    rows: Rows,
    train: Array,
    held: Array,
    rules: Rules,
    ways: list[Preparation],
) -> list[list[Score]]:
    folds = PredictionFold.build_each(
        rows, train, held, rules, [replace(w, low_rank=True) for w in ways]
    )
    return [fold.walk(method, cells) for fold in folds]


def _best_result(
    cells: list[Cell], by_fold: list[list[Score]], rules: Rules
) -> tuple[float, float]:
    scored = zip(cells, over_folds(by_fold, rules), strict=True)
    best = min(scored, key=lambda pair: rank(*pair))[1]
    if best.held is None or rules.priors is None:
        return np.inf, np.nan
    error = judge(HeldOut.stacked([best.held]), rules.priors)[0].error
    return best.loss / len(best.held.codes), error
