"""The steps of an ensemble's fit: score every preprocessing, select the best few, and fit each."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.averaged import Averaged
from ..core.candidates import Candidate, SearchSpace, Tried, best_of, candidate
from ..core.committee import Committee, WeightingRule
from ..core.limits import LEADERS_ROWS, affordable
from ..core.preprocessing.space import Preprocessing, with_basis
from ..core.scores import rank, surface_of
from ..core.tuning import Tuned
from ..core.validation import Cell, Score
from ..notes import Note, remark
from .calibrated import best_predictor, calibrated_fit, tuned_for
from .search import FitResult, Meter, light_runner
from .task import Task

_TOLERANCE = 6.0  # a member's weight falls by e for each such loss of log-likelihood
_ENOUGH_SUBJECTS = 60  # with fewer, the best of many models owe part of their scores to luck


class _Member(NamedTuple):
    preprocessing: Preprocessing
    cell: Cell
    weight: float


def lone_fit(task: Task, search_space: SearchSpace, notes: list[Note], meter: Meter) -> FitResult:
    """An ensemble whose one member is the best single model."""
    estimate = best_predictor(task, search_space, [], meter)
    candidates = estimate.attributes["candidates_"]
    preprocessings = [
        preprocessing
        for preprocessing, each in zip(task.preprocessings, candidates, strict=True)
        if each.chosen
    ]
    return _joined(preprocessings, [estimate], np.ones(1), candidates, notes)


def averaged_fit(
    task: Task,
    search_space: SearchSpace,
    notes: list[Note],
    most: int,
    n_subjects: int,
    meter: Meter,
) -> FitResult:
    """Model averaging, weighted by out-of-fold log loss.

    Each preprocessing gives two candidates: its best cell at no fusion, and at full fusion.
    """
    meter.next_stage(later=1)
    search_space = search_space.sharing(light_runner(task))
    cells = search_space.edge_cells(task.method, task.grids)
    results = {
        each.preprocessing: each._replace(scores=_holding_the_best(each.scores))
        for each in search_space.scores(task.method, cells, light_runner(task), meter)
    }
    scores = {preprocessing: each.scores for preprocessing, each in results.items()}
    wanted = _weighted_members(task, search_space, results, most)
    shapes = [
        (task.side(member.preprocessing), search_space.width(member.preprocessing))
        for member in wanted
    ]
    members = wanted[: affordable(task.method, len(task.labels), shapes)]

    meter.next_stage(later=0)
    tunings = [
        tuned_for(task, search_space, results[members[0].preprocessing], meter, LEADERS_ROWS)
    ]
    tunings += [
        _on_its_edge(search_space, scores[member.preprocessing], member.cell)
        for member in members[1:]
    ]
    preprocessings, weights = (
        [member.preprocessing for member in members],
        np.array([member.weight for member in members]),
    )
    inverse_temperature = min(n_subjects / _ENOUGH_SUBJECTS, 1) ** 0.25
    fits = [
        partial(_member, task, search_space, *each, inverse_temperature)
        for each in zip(preprocessings, tunings, strict=True)
    ]
    estimates = []
    for estimate in light_runner(task)(fits):
        meter.still_working()
        estimates.append(estimate)
    return _joined(
        preprocessings,
        estimates,
        weights / weights.sum(),
        [
            candidate(search_space, preprocessing, own[best_of(own)])._replace(
                chosen=preprocessing == preprocessings[0]
            )
            for preprocessing, own in scores.items()
        ],
        notes + _too_large(len(members), len(wanted)),
    )


def _joined(
    preprocessings: list[Preprocessing],
    estimates: list[FitResult],
    weights: Array,
    candidates: list[Candidate],
    notes: list[Note],
) -> FitResult:
    leader = estimates[0]
    return leader._replace(
        tuned=leader.tuned._replace(notes=notes + leader.tuned.notes),
        fitted=Averaged.of([each.fitted for each in estimates], weights),
        attributes={"weights_": weights, "candidates_": candidates},
        members=list(zip(preprocessings, estimates, strict=True)),
    )


def _on_edge(scores: dict[Cell, Score], fusion: float) -> dict[Cell, Score]:
    return {cell: score for cell, score in scores.items() if cell[1] == fusion}


def _holding_the_best(scores: dict[Cell, Score]) -> dict[Cell, Score]:
    """Only each edge's best cell keeps its held-out rows, and so only that one can be selected."""
    best = {best_of(_on_edge(scores, fusion)) for fusion in {cell[1] for cell in scores}}
    return {
        cell: each if cell in best else each._replace(held=None) for cell, each in scores.items()
    }


def _weighted_members(
    task: Task, search_space: SearchSpace, results: dict[Preprocessing, Tried], most: int
) -> list[_Member]:
    """Best first. A tie goes to the earlier preprocessing."""
    rule = WeightingRule(_TOLERANCE, len(results), most, handicaps=False)
    committee = Committee.selected(task.method, search_space, results.values(), rule)
    found = []
    for preprocessing, members in committee.members.items():
        scores = results[preprocessing].scores
        ranked = sorted(members, key=lambda each: rank(each.cell, scores[each.cell]))
        found += [_Member(preprocessing, member.cell, member.weight) for member in ranked]
    return sorted(found, key=lambda member: -member.weight)[:most]


def _on_its_edge(search_space: SearchSpace, scores: dict[Cell, Score], best: Cell) -> Tuned:
    shrinkages = sorted({cell[0] for cell in scores})
    surface, likelihood = (
        surface_of(
            scores, shrinkages, [best[1]], criterion, search_space.n_held, len(search_space.splits)
        )
        for criterion in (search_space.rules.criterion, "likelihood")
    )
    return Tuned(best, surface, likelihood, [], scores[best])


def _member(
    task: Task,
    search_space: SearchSpace,
    preprocessing: Preprocessing,
    tuned: Tuned,
    inverse_temperature: float,
) -> FitResult:
    space, inside = with_basis(
        *search_space.centred[preprocessing.transform].scaled(preprocessing), preprocessing.low_rank
    )
    estimate = calibrated_fit(
        task, search_space, preprocessing, tuned, space, inside, inverse_temperature
    )
    own = candidate(search_space, preprocessing, tuned.score)._replace(chosen=True)
    return estimate._replace(attributes={"candidates_": [own]})


def _too_large(kept: int, wanted: int) -> list[Note]:
    if kept == wanted:
        return []
    text = f"To save memory on so large a table, the ensemble keeps {kept} of its {wanted} models."
    return [remark("fewer_models", text)]
