"""The fold of a search for the best predictions."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, repeat
from typing import NamedTuple

import numpy as np

from .arrays import UNLABELED, Array
from .calibration import HeldScores, mean_noise
from .edges import Training, along_edge
from .method import Method, NoSolutionError
from .moments import Moments
from .preprocessing.prepared_split import PreparedSplit, prepared_splits
from .preprocessing.space import Centred, Preprocessing
from .validation import NO_ESTIMATE, Cell, Fold, Rules, Walk


class Rows(NamedTuple):
    """A table: the ``codes`` that are known, and each row's ``weights`` in the classes."""

    values: Array
    codes: Array
    weights: Array
    centred: Centred | None = None  # if given, every fold starts from this

    def prepared_splits(
        self, train: Array, held: Array, preprocessings: Sequence[Preprocessing]
    ) -> Iterable[tuple[Preprocessing, PreparedSplit]]:
        if self.centred is None:
            return prepared_splits(
                self.values[train], self.codes[train], self.values[held], preprocessings
            )
        return zip(
            preprocessings, repeat(PreparedSplit.within(self.centred, self.codes, train, held))
        )


@dataclass(frozen=True, eq=False)
class PredictionFold(Fold):
    """Hands back the held-out rows' scores, since calibration needs those of all folds.

    Its likelihood centres the held-out rows on the training means.
    """

    training: Training
    held_rows: Array
    held_codes: Array

    @classmethod
    def build(cls, rows: Rows, train: Array, held: Array, rules: Rules) -> "PredictionFold":
        (fold,) = cls.build_each(rows, train, held, rules, [rules.preprocessing])
        return fold

    @classmethod
    def build_each(
        cls,
        rows: Rows,
        train: Array,
        held: Array,
        rules: Rules,
        preprocessings: Sequence[Preprocessing],
    ) -> Iterator["PredictionFold"]:
        """The same split, prepared in each of these ways."""
        weights = rows.weights[train]
        for preprocessing, split in rows.prepared_splits(train, held, preprocessings):
            inside, held_rows, repeats = split.coordinates(preprocessing)
            training = Training(inside, weights, repeats, preprocessing.even)
            yield cls(
                replace(rules, preprocessing=preprocessing), training, held_rows, rows.codes[held]
            )

    @cached_property
    def moments(self) -> Moments:
        return self.training.moments()

    def walk(self, method: Method, cells: list[Cell]) -> Walk:
        runs: list[tuple[Array, Array, Array]] = []
        edges = method.edges if method.has_closed_edges else []
        for edge, run in groupby(cells, lambda cell: cell[1] if cell[1] in edges else None):
            if edge is None:
                runs.append(self._solved(method, list(run)))
            else:
                shrinkages = [cell[0] for cell in run]
                found = along_edge(method, self.training, self.held_rows, shrinkages, edge > 0)
                runs.append((*found, np.zeros(len(shrinkages))))
        distances, log_determinants, failures = map(np.concatenate, zip(*runs, strict=True))
        scores, codes = (log_determinants[:, :, None] - distances) / 2, self.held_codes
        known, sums = np.flatnonzero(codes != UNLABELED), np.zeros((len(cells), 3))
        sums[:, 1], sums[:, 2] = -2 * scores[:, codes[known], known].sum(axis=1), failures
        sums[~np.isfinite(scores).all(axis=(1, 2))] = NO_ESTIMATE
        noise = mean_noise(self.training.counts)[:, None].repeat(len(codes), axis=1)
        return Walk(sums, HeldScores(scores, distances.min(axis=1), noise, codes))

    def _solved(self, method: Method, cells: list[Cell]) -> tuple[Array, Array, Array]:
        """What ``along_edge`` gives, and which fits did not converge."""
        moments, warm = self.moments, None
        distances = np.full((len(cells), len(moments.counts), len(self.held_rows)), np.nan)
        log_determinants, failures = np.zeros(distances.shape[:2]), np.zeros(len(cells))
        for place, cell in enumerate(cells):
            with suppress(NoSolutionError):
                solution = method.solve(moments, *cell, warm)
                precisions, warm = solution.precisions, solution.warm
                distances[place] = precisions.squared_distances(self.held_rows, moments.means).T
                log_determinants[place] = precisions.log_determinants
                failures[place] = not solution.converged
        return distances, log_determinants, failures
