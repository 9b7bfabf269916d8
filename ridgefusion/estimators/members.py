"""The steps of an ensemble's fit: score every preparation, elect the best few, and fit each."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.candidates import Candidate, SearchSpace, best_of, candidate
from ..core.committee import Committee, Election
from ..core.limits import LEADERS_ROWS, affordable
from ..core.scores import rank, surface_of
from ..core.space import Preparation, learn_spaces
from ..core.tuning import Tuned
from ..core.validation import Cell, Score
from ..notes import Note, remark
from ..splits import subjects_by_class
from .calibrated import calibrated_fit, tuned_for
from .search import Estimate, Meter, light_runner
from .task import Task

_TOLERANCE = 6.0  # a member's weight falls by e for each such loss of log-likelihood
_ENOUGH_SUBJECTS = 60  # with fewer, the best of many models owe part of their scores to luck


class Elected(NamedTuple):
    """The members, best first, and how every preparation fared."""

    ways: list[Preparation]
    estimates: list[Estimate]
    weights: Array
    candidates: list[Candidate]
    notes: list[Note]


class _Seat(NamedTuple):
    way: Preparation
    cell: Cell
    weight: float


def elect(task: Task, search_space: SearchSpace, most: int, meter: Meter) -> Elected:
    """Each preparation stands twice: with its best cell at no fusion, and at full fusion."""
    meter.next_stage(later=1)
    cells = search_space.edge_cells(task.method, task.grids)
    results = search_space.scores(task.method, cells, light_runner(task), meter)
    scores = {way: _holding_the_best(dict(zip(cells, own, strict=True))) for way, own in results}
    wanted = _seats(task, search_space, scores, most)
    shapes = [(task.side(seat.way), search_space.width(seat.way)) for seat in wanted]
    seats = wanted[: affordable(task.method, len(task.labels), shapes)]

    meter.next_stage(later=0)
    tunings = [tuned_for(task, search_space, seats[0].way, meter, LEADERS_ROWS)]
    tunings += [_on_its_edge(search_space, scores[seat.way], seat.cell) for seat in seats[1:]]
    ways, weights = [seat.way for seat in seats], np.array([seat.weight for seat in seats])
    return Elected(
        ways,
        _fitted(task, search_space, ways, tunings, meter),
        weights / weights.sum(),
        [
            candidate(search_space, way, own[best_of(own)])._replace(chosen=way == ways[0])
            for way, own in scores.items()
        ],
        _too_large(len(seats), len(wanted)),
    )


def _on_edge(scores: dict[Cell, Score], fusion: float) -> dict[Cell, Score]:
    return {cell: score for cell, score in scores.items() if cell[1] == fusion}


def _holding_the_best(scores: dict[Cell, Score]) -> dict[Cell, Score]:
    """Only each edge's best cell keeps its held-out rows, and so only that one can be elected."""
    best = {best_of(_on_edge(scores, fusion)) for fusion in {cell[1] for cell in scores}}
    return {
        cell: each if cell in best else each._replace(held=None) for cell, each in scores.items()
    }


def _seats(
    task: Task, search_space: SearchSpace, scores: dict[Preparation, dict[Cell, Score]], most: int
) -> list[_Seat]:
    """Best first. A tie goes to the earlier way."""
    results = [(way, list(own.values())) for way, own in scores.items()]
    election = Election(_TOLERANCE, len(scores), most, handicaps=False)
    committee = Committee.elected(
        task.method, search_space, list(scores[task.ways[0]]), results, election
    )
    seats = [
        _Seat(way, member.cell, member.weight)
        for way, members in committee.members.items()
        for member in sorted(members, key=lambda each: rank(each.cell, scores[way][each.cell]))
    ]
    return sorted(seats, key=lambda seat: -seat.weight)[:most]


def _on_its_edge(search_space: SearchSpace, scores: dict[Cell, Score], best: Cell) -> Tuned:
    shrinkages = sorted({cell[0] for cell in scores})
    surface, likelihood = (
        surface_of(
            scores, shrinkages, [best[1]], criterion, search_space.n_held, len(search_space.splits)
        )
        for criterion in (search_space.rules.criterion, "likelihood")
    )
    return Tuned(best, surface, likelihood, [], scores[best].held)


def _fitted(
    task: Task,
    search_space: SearchSpace,
    ways: list[Preparation],
    tunings: list[Tuned],
    meter: Meter,
) -> list[Estimate]:
    subjects = subjects_by_class(task.codes, task.splitter.groups).sum()
    caution = min(float(subjects) / _ENOUGH_SUBJECTS, 1) ** 0.25
    distinct = [
        way for way in search_space.ways if way in ways
    ]  # in the order that shares most work
    spaces = dict(zip(distinct, learn_spaces(task.rows, task.codes, distinct), strict=True))
    estimates = []
    for way, tuned in zip(ways, tunings, strict=True):
        meter.still_working()
        estimate = calibrated_fit(task, search_space, way, tuned, *spaces[way], caution)
        score = Score(np.nanmin(tuned.surface.scores) * search_space.n_held, 0.0, 0, tuned.held)
        own = candidate(search_space, way, score)._replace(chosen=True)
        estimates.append(estimate._replace(attributes={"candidates_": [own]}))
    return estimates


def _too_large(kept: int, wanted: int) -> list[Note]:
    if kept == wanted:
        return []
    text = f"To save memory on so large a table, the ensemble keeps {kept} of its {wanted} models."
    return [remark("fewer_models", text)]
