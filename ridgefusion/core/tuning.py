"""The search for the best pair of penalties.

An automatic search first finds the valley along the two cheap edges, no fusion and full fusion.
It then fills a coarse grid around that valley, and adds values at half that spacing beside the
best cell until no neighbour is better. That also grows the grid when the best is on an open edge.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..notes import warning
from .grid import Axis, paths
from .method import Method, NoSolutionError
from .surface import Surface
from .validation import Cell, Fold, Score

Runner = Callable[[Sequence[Callable[[], Any]]], Iterable[Any]]
"""Runs tasks, perhaps in parallel, and yields their results in order."""

Progress = Callable[[int, int], None]
"""Called with the work done and the work foreseen, which may grow. Raising stops the job."""

SEARCHES = {"grid": 90, "valley": 35}
"""Each kind of search, with about how many cells it scores."""


class Tuned(NamedTuple):
    best: Cell
    surface: Surface
    notes: list[str]


class _Scores(dict[Cell, Score]):
    """The cells scored so far, summed over the folds."""

    def __init__(
        self, method: Method, folds: list[Fold], run: Runner, progress: Progress, foreseen: int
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
        for scores, (path, _) in zip(self._run(tasks), jobs, strict=True):
            for cell, score in zip(path, scores, strict=True):
                earlier = self.get(cell, (0, 0, 0))
                self[cell] = Score(*(a + b for a, b in zip(earlier, score, strict=True)))
            done += len(path)
            self._progress(done, self._foreseen)
        return True

    def best(self, cells: Iterable[Cell]) -> Cell:
        """The lowest, preferring any cell that converged and, in a tie, strong penalties."""

        def rank(cell: Cell) -> tuple[Any, ...]:
            loss, likelihood, failures = self[cell]
            return (not np.isfinite(loss), failures > 0, loss, likelihood, -cell[0], -cell[1])

        return min((cell for cell in cells if cell in self), key=rank)


def tune(
    method: Method,
    folds: list[Fold],
    grids: tuple[Sequence[float] | None, Sequence[float] | None],
    search: str,
    n_held: int,
    run: Runner,
    progress: Progress,
) -> Tuned:
    """Search the shrinkage and fusion ``grids``; None is automatic.

    ``search="valley"`` scores only the cells on the way downhill. ``n_held`` is the number of
    held-out labelled rows, which turns error counts into rates.
    """
    moments = folds[0].moments
    foreseen = SEARCHES[search] if grids == (None, None) else 0
    scores = _Scores(method, folds, run, progress, foreseen)
    edges = [0.0, method.fusion.highest]
    if grids[0] is None:
        rows = Axis(ladder=method.shrinkage_ladder(moments))
        guides = edges if grids[1] is None else [min(grids[1]), max(grids[1])]
        valley = _find_valley(scores, rows, guides)
        rows.centre_on(valley, method.margins)
    else:
        rows = Axis(grids[0])
        valley = rows.values
    if grids[1] is None:
        columns = Axis(edges, method.fusion_ladder(moments, min(valley)))
    else:
        columns = Axis(grids[1])

    def best() -> Cell:
        return scores.best(product(rows.values, columns.values))

    scores.fill(product(rows.values, columns.values if search == "grid" else columns.values[-1:]))
    scores.fill(product(best()[:1], columns.values))
    while True:
        centre = best()
        rows.refine(centre[0])
        columns.refine(centre[1])
        if search == "grid" and not method.is_costly(moments):
            found = scores.fill(product(rows.values, columns.values))
        else:
            found = _look_around(scores, centre, rows.around(centre[0]), columns.around(centre[1]))
        if not found:
            break

    if not np.isfinite(scores[best()].loss):
        raise NoSolutionError("No point of the grid gives an estimate. Include more shrinkage.")
    scored = [cell for cell in product(rows.values, columns.values) if cell in scores]
    shrinkages = [value for value in rows.values if any(cell[0] == value for cell in scored)]
    surface = _surface(scores, shrinkages, columns.values, folds, n_held)
    return Tuned(best(), surface, _notes(method, surface, best()))


def _find_valley(scores: _Scores, rows: Axis, guides: list[float]) -> list[float]:
    """The best shrinkage at each guiding fusion value, by the criterion and by likelihood."""
    wanted = list(product(rows.values, guides))
    while scores.fill(wanted):
        valley, wanted = [], []
        for fusion in guides:
            column = [cell for cell in scores if cell[1] == fusion]
            shrinkage = scores.best(column)[0]
            valley += [shrinkage, min(column, key=lambda cell: scores[cell].likelihood)[0]]
            rows.grow(shrinkage)
            wanted += product(rows.around(shrinkage), [fusion])
    return valley


def _look_around(scores: _Scores, centre: Cell, rows: list[float], columns: list[float]) -> bool:
    """Score the next few neighbours of the best cell, cheapest first; False if none is left."""
    shrinkage, fusion = centre
    above_and_below = [(value, fusion) for value in rows if value != shrinkage]
    beside = [(shrinkage, value) for value in columns if value != fusion]
    if scores.fill([(rows[-1], fusion)]) or scores.fill(above_and_below + beside):
        return True
    if not (above_and_below and beside):
        return False
    return scores.fill([(scores.best(above_and_below)[0], scores.best(beside)[1])])


def _surface(
    scores: _Scores, shrinkage: list[float], fusion: list[float], folds: list[Fold], n_held: int
) -> Surface:
    absent = Score(np.nan, np.nan, 0)
    table = np.array(
        [[scores.get((row, column), absent) for column in fusion] for row in shrinkage]
    )
    criterion = folds[0].rules.criterion
    losses = table[..., 0] / (1 if criterion == "likelihood" else n_held)
    converged = table[..., 2] == 0
    return Surface(np.array(shrinkage), np.array(fusion), losses, converged, criterion, len(folds))


def _notes(method: Method, surface: Surface, best: Cell) -> list[str]:
    notes: list[str] = []
    failed = np.count_nonzero(~surface.converged)
    chosen = np.ix_(surface.shrinkage == best[0], surface.fusion == best[1])
    if failed:
        scored = np.count_nonzero(~np.isnan(surface.scores))
        outcome = "were passed over" if surface.converged[chosen].all() else "one had to be chosen"
        notes.append(warning(f"{failed} of {scored} grid points did not converge, and {outcome}."))
    for knob, values, value in zip(
        (method.shrinkage, method.fusion), (surface.shrinkage, surface.fusion), best, strict=True
    ):
        at_an_end = value in (values.min(), values.max()) and value not in (0, knob.highest)
        if len(values) > 1 and at_an_end:
            end = "smallest" if value == values.min() else "largest"
            notes.append(f"The best {knob.name}, {value:g}, is the {end} that was tried.")
    return notes
