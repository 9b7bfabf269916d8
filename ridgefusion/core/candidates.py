"""Choosing the scaling and the features, by how each preprocessing fares on the two edges."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from .arrays import Array
from .grid import Axis
from .limits import widest, working_width
from .method import Method
from .methods.ridge import RidgeFusion
from .moments import Moments
from .prediction import PredictionFold, Rows
from .preprocessing.scalings import Transform
from .preprocessing.space import Centred, Filled, Preprocessing
from .scores import Progress, TaskRunner, over_folds, rank
from .tuning import Grids
from .validation import Cell, Rules, Score, Walk

BY_HAND = ("scaling", "n_features", "shrinkage", "fusion")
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


def leaves_open(chosen: Mapping[str, Any], n_models: int) -> bool:
    """Whether there is anything to average: fixing any of ``BY_HAND`` gives a single model."""
    values = [chosen[name] for name in BY_HAND]
    return n_models > 1 and all(isinstance(each, str) and each == "auto" for each in values)


def feature_counts(method: Method, n_rows: int, n_features: int, n_classes: int) -> list[int]:
    """The numbers of features worth trying, largest first."""
    most, limit = n_features, widest(method, n_classes)
    if not method.has_closed_edges:
        limit = min(limit, _MOST_IF_SLOW)
    if working_width(method, n_rows, most) > limit:
        most = limit
    return [most, *(count for count in reversed(_COUNTS) if 2 * count <= most)]


class Tried(NamedTuple):
    """A preprocessing's score at each cell; and its ``folds``, unless too large to keep."""

    preprocessing: Preprocessing
    scores: dict[Cell, Score]
    folds: Sequence[PredictionFold] = ()


class SearchSpace(NamedTuple):
    """The preprocessings of a table, and the folds on which they compete."""

    rows: Rows
    splits: Sequence[tuple[Array, Array]]
    rules: Rules
    preprocessings: Sequence[Preprocessing]
    split_weights: Sequence[Array] = ()  # if any, each split's own, learnt without its held rows
    centred: Mapping[Transform, Centred] = {}  # see ``sharing``

    def sharing(self, run: TaskRunner) -> "SearchSpace":
        """With the rows filled, transformed and clipped once for all the folds.

        These steps hardly depend on the labels, and on a wide table they are most of the work.
        """
        first, transforms = (
            self.preprocessings[0],
            list(dict.fromkeys(each.transform for each in self.preprocessings)),
        )
        filled = Filled.learn(self.rows.values, first)
        tasks = [
            partial(filled.centred, self.rows.codes, transform, first) for transform in transforms
        ]
        return self._replace(centred=dict(zip(transforms, run(tasks), strict=True)))

    def folds(self, preprocessing: Preprocessing) -> list[tuple[Rows, Array, Array]]:
        rows = self.rows._replace(centred=self.centred.get(preprocessing.transform))
        weights = self.split_weights or [rows.weights] * len(self.splits)
        pairs = zip(weights, self.splits, strict=True)
        return [(rows._replace(weights=own), *split) for own, split in pairs]

    @property
    def n_held(self) -> int:
        return sum(len(held) for _, held in self.splits)

    def width(self, preprocessing: Preprocessing) -> int:
        return preprocessing.width(self.rows.values.shape[1])

    def handicap(self, preprocessing: Preprocessing) -> float:
        """Among many features some look telling by chance, so leaving any out must win clearly."""
        return (
            _SCREENING_COST
            if self.width(preprocessing) < max(map(self.width, self.preprocessings))
            else 0.0
        )

    def edge_cells(self, method: Method, grids: Grids, most: int | None = None) -> list[Cell]:
        """Every shrinkage value on both edges, or at ``most`` so many, unless they are given."""
        counts = self.rows.weights[self.splits[0][0]].sum(axis=0)
        # Every scaling leaves the features a variance of about 1, so one grid serves them all.
        unit = Moments(counts, np.zeros((len(counts), 1)), np.ones((len(counts), 1, 1)))
        grid = method.shrinkage_grid(unit)
        if most is None:
            values = Axis(grid=grid.whole()).values
        else:
            values = replace(grid, high=grid.values[-1]).spaced(most)
        edges = [edge for edge in method.edges if edge in (grids[1] or ())]
        return [(value, edge) for edge in edges or method.edges for value in grids[0] or values]

    def scores(
        self, method: Method, cells: list[Cell], run: TaskRunner, progress: Progress
    ) -> Iterator[Tried]:
        # A task sorts and ranks the features once for all that share a transform.
        groups = groupby(self.preprocessings, lambda each: each.transform)
        batches = [list(batch) for _, batch in groups]
        jobs = [(batch, fold) for batch in batches for fold in self.folds(batch[0])]
        n_rows = len(self.rows.values)
        sides = sum(working_width(method, n_rows, self.width(each)) for each in self.preprocessings)
        keep = len(self.splits) * n_rows * sides <= _KEPT_ENTRIES
        task = partial(walk_each, method, self.rules)
        tasks = [partial(task, *fold, dict.fromkeys(batch, cells), keep) for batch, fold in jobs]
        by_fold = []
        for done, (walks, (batch, _)) in enumerate(zip(run(tasks), jobs, strict=True), start=1):
            progress(done, len(jobs))
            by_fold.append(walks)
            if len(by_fold) == len(self.splits):
                for preprocessing, *own in zip(batch, *by_fold, strict=True):
                    totals = over_folds([walk for walk, _ in own], self.rules)
                    folds = [fold for _, fold in own if fold]
                    yield Tried(preprocessing, dict(zip(cells, totals, strict=True)), folds)
                by_fold = []


def guide_for(method: Method, grids: Grids) -> tuple[Method, Grids]:
    """Ridge fusion stands in for a method that would take too long to try every preprocessing."""
    return (method, grids) if method.has_closed_edges else (RidgeFusion(), (None, None))


def survey(
    search_space: SearchSpace, method: Method, grids: Grids, run: TaskRunner, progress: Progress
) -> tuple[Tried, list[Candidate]]:
    """The best preprocessing, and how all fared. A tie goes to the earlier one."""
    method, grids = guide_for(method, grids)
    cells, costs, results, candidates = search_space.edge_cells(method, grids), [], [], []
    for preprocessing, scores, folds in search_space.scores(method, cells, run, progress):
        best = scores[best_of(scores)]
        costs.append(best.loss + search_space.handicap(preprocessing))
        results.append(Tried(preprocessing, {}, folds))
        candidates.append(candidate(search_space, preprocessing, best))
    winner = int(np.argmin(costs))
    candidates[winner] = candidates[winner]._replace(chosen=True)
    return results[winner], candidates


def best_of(scores: Mapping[Cell, Score]) -> Cell:
    return min(scores, key=lambda cell: rank(cell, scores[cell]))


def candidate(
    search_space: SearchSpace, preprocessing: Preprocessing, best: Score, chosen: bool = False
) -> Candidate:
    loss, error = np.inf, np.nan
    if best.calibrated is not None:
        loss, error = best.loss / search_space.n_held, best.calibrated.error
    width = search_space.width(preprocessing)
    return Candidate(preprocessing.scaling, width, loss, error, chosen, preprocessing.weighted)


def walk_each(
    method: Method,
    rules: Rules,
    rows: Rows,
    train: Array,
    held: Array,
    cells: dict[Preprocessing, list[Cell]],
    keep: bool = False,
) -> list[tuple[Walk, PredictionFold | None]]:
    """One split's walk for each preprocessing, at its own cells; and with ``keep`` its fold."""
    preprocessings = [replace(each, low_rank=method.low_rank) for each in cells]
    folds = PredictionFold.build_each(rows, train, held, rules, preprocessings)
    pairs = zip(folds, cells.values(), strict=True)
    return [(fold.walk(method, own), fold if keep else None) for fold, own in pairs]
