"""Choosing the scaling and the features, by how each way fares on the two edges."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from .arrays import Array
from .grid import Axis
from .limits import widest, working_width
from .method import Method
from .methods.ridge import RidgeFusion
from .moments import Moments
from .prediction import PredictionFold, Rows
from .scores import Progress, Runner, over_folds, rank
from .space import Centred, Filled, Preparation
from .tuning import Grids
from .validation import Cell, Rules, Score

_COUNTS = (10, 100, 1000)
_MOST_IF_SLOW = 100  # features that a method without closed forms is offered
_KEPT_ENTRIES = 10_000_000  # numbers in all the folds of a survey, if it keeps them: 80 MB
_SCREENING_COST = 3.0  # the log-likelihood by which leaving features out must win


class Candidate(NamedTuple):
    """A scaling and a number of features, with its best out-of-fold result."""

    scaling: str | None
    n_features: int
    log_loss: float
    error: float
    chosen: bool = False
    weighted: bool = False  # each feature counts by how far it tells the classes apart


def feature_counts(method: Method, n_rows: int, n_features: int, n_classes: int) -> list[int]:
    """The numbers of features worth trying, largest first."""
    most, limit = n_features, widest(method, n_classes)
    if not method.has_closed_edges:
        limit = min(limit, _MOST_IF_SLOW)
    if working_width(method, n_rows, most) > limit:
        most = limit
    return [most, *(count for count in reversed(_COUNTS) if 2 * count <= most)]


class Tried(NamedTuple):
    """A way's score at each cell; and its ``folds``, unless they were too large to keep."""

    way: Preparation
    scores: dict[Cell, Score]
    folds: Sequence[PredictionFold] = ()


class SearchSpace(NamedTuple):
    """The ways of preparing a table, and the folds on which they compete."""

    rows: Rows
    splits: Sequence[tuple[Array, Array]]
    rules: Rules
    ways: Sequence[Preparation]
    split_weights: Sequence[Array] = ()  # if any, each split's own, learnt without its held rows
    centred: Mapping[str | None, Centred] = {}  # by bend; see ``sharing``

    def sharing(self, run: Runner) -> "SearchSpace":
        """With the rows filled, bent and clipped once for all the folds, in each way.

        These steps hardly depend on the labels, and on a wide table they are most of the work.
        """
        first, bends = self.ways[0], list(dict.fromkeys(way.bend for way in self.ways))
        filled = Filled.learn(self.rows.values, first)
        tasks = [partial(filled.centred, self.rows.codes, bend, first) for bend in bends]
        return self._replace(centred=dict(zip(bends, run(tasks), strict=True)))

    def folds(self, way: Preparation) -> list[tuple[Rows, Array, Array]]:
        rows = self.rows._replace(centred=self.centred.get(way.bend))
        weights = self.split_weights or [rows.weights] * len(self.splits)
        pairs = zip(weights, self.splits, strict=True)
        return [(rows._replace(weights=own), *split) for own, split in pairs]

    @property
    def n_held(self) -> int:
        return sum(len(held) for _, held in self.splits)

    def width(self, way: Preparation) -> int:
        return way.width(self.rows.values.shape[1])

    def handicap(self, way: Preparation) -> float:
        """Among many features some look telling by chance, so leaving any out must win clearly."""
        return _SCREENING_COST if self.width(way) < max(map(self.width, self.ways)) else 0.0

    def edge_cells(self, method: Method, grids: Grids, most: int | None = None) -> list[Cell]:
        """The whole ladder on both edges, or at ``most`` so many rungs, unless a grid is given."""
        counts = self.rows.weights[self.splits[0][0]].sum(axis=0)
        # Every scaling leaves the features a variance of about 1, so one ladder serves them all.
        unit = Moments(counts, np.zeros((len(counts), 1)), np.ones((len(counts), 1, 1)))
        ladder = method.shrinkage_ladder(unit)
        if most is None:
            rungs = Axis(ladder=ladder.whole()).values
        else:
            rungs = replace(ladder, high=ladder.rungs[-1]).spaced(most)
        edges = [edge for edge in method.edges if edge in (grids[1] or ())]
        return [(value, edge) for edge in edges or method.edges for value in grids[0] or rungs]

    def scores(
        self, method: Method, cells: list[Cell], run: Runner, progress: Progress
    ) -> Iterator[Tried]:
        # A task sorts and ranks the features once for all its ways. Two a fold feed more workers.
        groups = groupby(
            self.ways, lambda way: way.bend if self.centred else way.bend in ("log", "rank")
        )
        batches = [list(batch) for _, batch in groups]
        jobs = [(batch, fold) for batch in batches for fold in self.folds(batch[0])]
        n_rows = len(self.rows.values)
        sides = sum(working_width(method, n_rows, self.width(way)) for way in self.ways)
        keep = len(self.splits) * n_rows * sides <= _KEPT_ENTRIES
        walk = partial(walk_each, method, self.rules)
        tasks = [partial(walk, *fold, dict.fromkeys(batch, cells), keep) for batch, fold in jobs]
        by_fold = []
        for done, (walks, (batch, _)) in enumerate(zip(run(tasks), jobs, strict=True), start=1):
            progress(done, len(jobs))
            by_fold.append(walks)
            if len(by_fold) == len(self.splits):
                for way, *own in zip(batch, *by_fold, strict=True):
                    totals = over_folds([scores for scores, _ in own], self.rules)
                    folds = [fold for _, fold in own if fold]
                    yield Tried(way, dict(zip(cells, totals, strict=True)), folds)
                by_fold = []


def guide_for(method: Method, grids: Grids) -> tuple[Method, Grids]:
    """Ridge fusion stands in for a method that would take too long to try every way."""
    return (method, grids) if method.has_closed_edges else (RidgeFusion(), (None, None))


def survey(
    search_space: SearchSpace, method: Method, grids: Grids, run: Runner, progress: Progress
) -> tuple[Tried, list[Candidate]]:
    """The best way, and how all fared. A tie goes to the earlier one."""
    method, grids = guide_for(method, grids)
    cells, costs, results, candidates = search_space.edge_cells(method, grids), [], [], []
    for way, scores, folds in search_space.scores(method, cells, run, progress):
        best = scores[best_of(scores)]
        costs.append(best.loss + search_space.handicap(way))
        results.append(Tried(way, {}, folds))
        candidates.append(candidate(search_space, way, best))
    winner = int(np.argmin(costs))
    candidates[winner] = candidates[winner]._replace(chosen=True)
    return results[winner], candidates


def best_of(scores: Mapping[Cell, Score]) -> Cell:
    return min(scores, key=lambda cell: rank(cell, scores[cell]))


def candidate(search_space: SearchSpace, way: Preparation, best: Score) -> Candidate:
    loss, error = np.inf, np.nan
    if best.held is not None and best.calibrated is not None:
        loss, error = best.loss / len(best.held.codes), best.calibrated.error
    return Candidate(way.scaling, search_space.width(way), loss, error, weighted=way.weighted)


def walk_each(
    method: Method,
    rules: Rules,
    rows: Rows,
    train: Array,
    held: Array,
    cells: dict[Preparation, list[Cell]],
    keep: bool = False,
) -> list[tuple[list[Score], PredictionFold | None]]:
    """One split's scores for each way, at that way's cells; and with ``keep`` its fold."""
    ways = [replace(way, low_rank=method.low_rank) for way in cells]
    folds = PredictionFold.build_each(rows, train, held, rules, ways)
    pairs = zip(folds, cells.values(), strict=True)
    return [(fold.walk(method, own), fold if keep else None) for fold, own in pairs]
