"""The search for the best pair of penalties.

An automatic search first finds the valley along the two cheap edges, no fusion and full fusion.
It then fills a coarse grid around that valley, and adds values at half that spacing beside the
best cell until no neighbour is better. That also grows the grid when the best is on an open edge.

Where whole edges come at the price of one cell, it scores those, and a few cells between them.
"""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ..notes import Note, remark, warning
from .grid import Axis
from .method import Method, NoSolutionError
from .moments import Moments
from .scores import Progress, Scores, TaskRunner, surface_of
from .surface import Surface
from .validation import Cell, Fold, Score

__all__ = ["SEARCHES", "Grids", "Plan", "Progress", "Tuned", "tune"]

SEARCHES = {"grid": 90, "valley": 35}
"""Each kind of search, with about how many cells it scores."""

INNER_COLUMNS = 4  # fusion values between the edges, in a search from the edges
_ROWS_AROUND = 3  # and the shrinkage values that it keeps on each side of the best

Grids = tuple[Sequence[float] | None, Sequence[float] | None]  # shrinkage, fusion; None: automatic


class Plan(NamedTuple):
    """``search="valley"`` scores only the cells on the way downhill, and ``"edges"`` both edges
    and ``inner_rows`` rows between them.
    """

    grids: Grids
    search: str
    inner_rows: int = 0
    known: Mapping[Cell, Score] = {}  # both edges, if a survey has scored them on these folds


class Tuned(NamedTuple):
    best: Cell
    surface: Surface
    likelihood_surface: Surface
    notes: list[Note]
    score: Score = Score(np.nan, np.nan, 0)  # at the best cell


def tune(
    method: Method, folds: list[Fold], plan: Plan, n_held: int, run: TaskRunner, progress: Progress
) -> Tuned:
    """``n_held`` is the number of held-out labelled rows, which turns sums into rates."""
    foreseen = SEARCHES.get(plan.search, 0) if plan.grids == (None, None) else 0
    scores = Scores(method, folds, run, progress, foreseen)
    explore = _from_the_edges if plan.search == "edges" else _down_the_valley
    rows, columns = explore(scores, method, folds[0].moments, plan)
    best = scores.best(product(rows, columns))
    if not np.isfinite(scores[best].loss):
        raise NoSolutionError("No point of the grid gives an estimate. Include more shrinkage.")
    rows = [row for row in rows if any((row, column) in scores for column in columns)]
    surface, likelihood = (
        surface_of(scores, rows, columns, criterion, n_held, len(folds))
        for criterion in (folds[0].rules.criterion, "likelihood")
    )
    return Tuned(best, surface, likelihood, _notes(method, surface, best), scores[best])


def _from_the_edges(
    scores: Scores, method: Method, moments: Moments, plan: Plan
) -> tuple[list[float], list[float]]:
    given = plan.grids[0]
    axis = Axis(given) if given else Axis(grid=method.shrinkage_grid(moments).whole())
    rows = axis.values
    if plan.known.keys() == {*product(rows, method.edges)}:
        scores.update(plan.known)
    scores.fill(product(rows, method.edges))
    centre = rows.index(scores.best(scores)[0])
    nearest = [rows[place] for place in np.argsort(np.abs(np.arange(len(rows)) - centre - 0.1))]
    if not given:
        rows = sorted(nearest[: 2 * _ROWS_AROUND + 1])
    inner = method.fusion_grid(moments, nearest[0]).spaced(INNER_COLUMNS)
    scores.fill(product(nearest[: min(plan.inner_rows, 2 * _ROWS_AROUND - 1)], inner))
    return rows, sorted([*method.edges, *inner])


def _down_the_valley(
    scores: Scores, method: Method, moments: Moments, plan: Plan
) -> tuple[list[float], list[float]]:
    grids, search = plan.grids, plan.search
    if grids[0] is None:
        rows = Axis(grid=method.shrinkage_grid(moments))
        guides = method.edges if grids[1] is None else [min(grids[1]), max(grids[1])]
        valley = _find_valley(scores, rows, guides)
        rows.centre_on(valley, method.margins)
    else:
        rows = Axis(grids[0])
        valley = rows.values
    if grids[1] is None:
        columns = Axis(method.edges, method.fusion_grid(moments, min(valley)))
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
            return rows.values, columns.values


def _find_valley(scores: Scores, rows: Axis, guides: list[float]) -> list[float]:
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


def _look_around(scores: Scores, centre: Cell, rows: list[float], columns: list[float]) -> bool:
    """Score the next few neighbours of the best cell, cheapest first; False if none is left."""
    shrinkage, fusion = centre
    above_and_below = [(value, fusion) for value in rows if value != shrinkage]
    beside = [(shrinkage, value) for value in columns if value != fusion]
    if scores.fill([(rows[-1], fusion)]) or scores.fill(above_and_below + beside):
        return True
    if not (above_and_below and beside):
        return False
    return scores.fill([(scores.best(above_and_below)[0], scores.best(beside)[1])])


def _notes(method: Method, surface: Surface, best: Cell) -> list[Note]:
    notes: list[Note] = []
    failed = np.count_nonzero(~surface.converged)
    chosen = np.ix_(surface.shrinkage == best[0], surface.fusion == best[1])
    if failed:
        scored = np.count_nonzero(~np.isnan(surface.scores))
        outcome = "were passed over" if surface.converged[chosen].all() else "one had to be chosen"
        notes.append(
            warning(
                "not_converged",
                f"{failed} of {scored} grid points did not converge, and {outcome}.",
            )
        )
    for penalty, values, value in zip(
        (method.shrinkage, method.fusion), (surface.shrinkage, surface.fusion), best, strict=True
    ):
        at_an_end = value in (values.min(), values.max()) and value not in (0, penalty.highest)
        if len(values) > 1 and at_an_end:
            end = "smallest" if value == values.min() else "largest"
            text = f"The best {penalty.name}, {value:g}, is the {end} that was tried."
            notes.append(remark("grid_edge", text))
    return notes
