"""The cells that a search has scored, over all its folds."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from .calibration import HeldScores, calibrate
from .grid import paths
from .method import Method
from .surface import Surface
from .validation import Cell, Fold, Rules, Score, Walk

TaskRunner = Callable[[Sequence[Callable[[], Any]]], Iterable[Any]]
"""Runs tasks, perhaps in parallel, and yields their results in order."""

Progress = Callable[[int, int], None]
"""Called with the work done and the work foreseen, which may grow. Raising stops the job."""


class Scores(dict[Cell, Score]):
    def __init__(
        self, method: Method, folds: list[Fold], run: TaskRunner, progress: Progress, foreseen: int
    ) -> None:
        self._method, self._folds, self._run = method, folds, run
        self._progress, self._foreseen = progress, foreseen * len(folds)

    def fill(self, cells: Iterable[Cell]) -> bool:
        """Score those that are missing; False if none was."""
        missing = set(cells) - self.keys()
        if not missing:
            return False
        done = len(self) * len(self._folds)
        self._foreseen = max(self._foreseen, done + len(missing) * len(self._folds) + 1)
        jobs = list(product(paths(missing, self._method.walks_fusion), self._folds))
        tasks = [partial(fold.walk, self._method, path) for path, fold in jobs]
        by_fold = []
        for walk, (path, fold) in zip(self._run(tasks), jobs, strict=True):
            by_fold.append(walk)
            if len(by_fold) == len(self._folds):
                self.update(zip(path, over_folds(by_fold, fold.rules), strict=True))
                by_fold = []
            done += len(path)
            self._progress(done, self._foreseen)
        return True

    def best(self, cells: Iterable[Cell]) -> Cell:
        return min((cell for cell in cells if cell in self), key=lambda c: rank(c, self[c]))


def surface_of(
    scores: Mapping[Cell, Score],
    shrinkage: list[float],
    fusion: list[float],
    criterion: str,
    n_held: int,
    n_folds: int,
) -> Surface:
    """Likelihoods are sums, and the other criteria are means over the ``n_held`` rows."""
    absent = Score(np.nan, np.nan, 0)
    table = np.array([[scores.get((i, j), absent)[:3] for j in fusion] for i in shrinkage])
    values = table[..., 1] if criterion == "likelihood" else table[..., 0] / n_held
    axes = np.array(shrinkage), np.array(fusion)
    return Surface(*axes, values, table[..., 2] == 0, criterion, n_folds)


def rank(cell: Cell, score: Score) -> tuple[Any, ...]:
    """Low is good. It prefers any cell that converged and, in a tie, strong penalties."""
    loss, likelihood, failures = score[:3]
    return (not np.isfinite(loss), failures > 0, loss, likelihood, -cell[0], -cell[1])


def over_folds(walks: Sequence[Walk], rules: Rules) -> list[Score]:
    """Each cell's total. Held-out scores are calibrated together, which gives their loss."""
    sums = np.sum([walk.sums for walk in walks], axis=0)
    totals = [Score(loss, likelihood, int(failed)) for loss, likelihood, failed in sums.tolist()]
    held, solved = [walk.held for walk in walks if walk.held], np.flatnonzero(sums[:, 0] < np.inf)
    if held and len(solved):
        joined = HeldScores.joined(held)
        for place, found in zip(
            solved.tolist(), calibrate(joined.at(solved), rules.class_priors), strict=True
        ):
            # On a plateau, rounding leaves the choice to the likelihood instead of to noise.
            loss = round(found.loss * len(joined.codes), 1)
            totals[place] = Score(loss, *totals[place][1:3], joined.at(place), found)
    return totals
