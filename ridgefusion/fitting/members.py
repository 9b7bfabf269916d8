"""The steps of an ensemble's fit: score every preprocessing, select the best few, and fit each."""

from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np

from ..core.arrays import Array
from ..core.averaged import Averaged
from ..core.candidates import Candidate, SearchSpace, Tried, best_of, candidate
from ..core.committee import LEAST_WEIGHT, model_weights
from ..core.limits import LEADERS_ROWS, affordable
from ..core.preprocessing.space import Preprocessing, with_basis
from ..core.scores import rank, surface_of
from ..core.tuning import Tuned
from ..core.validation import Cell
from ..notes import Note, remark
from .calibrated import best_predictor, calibrated_fit, tuned_for
from .search import FitResult, Meter, light_runner
from .task import Task

_TOLERANCE = 6.0  # a member's weight falls by e for each such loss of log-likelihood
_ENOUGH_SUBJECTS = 60  # with fewer, the best of many models owe part of their scores to luck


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
        each.preprocessing: _holding_the_best(each)
        for each in search_space.scores(task.method, cells, light_runner(task), meter)
    }
    wanted = _weighted_members(results.values())[:most]
    shapes = [(task.side(each), search_space.width(each)) for each, _, _ in wanted]
    members = wanted[: affordable(task.method, len(task.labels), shapes)]
    preprocessings, best_cells, weights = zip(*members, strict=True)

    meter.next_stage(later=0)
    leader, *others = (results[each] for each in preprocessings)
    tunings = [tuned_for(task, search_space, leader, meter, LEADERS_ROWS)]
    tunings += map(partial(_on_its_edge, search_space), others, best_cells[1:])
    inverse_temperature = min(n_subjects / _ENOUGH_SUBJECTS, 1) ** 0.25
    fits = [
        partial(_member, task, search_space, *each, inverse_temperature)
        for each in zip(preprocessings, tunings, strict=True)
    ]
    estimates = []
    for estimate in light_runner(task)(fits):
        meter.still_working()
        estimates.append(estimate)
    candidates = [
        candidate(search_space, each, scores[best_of(scores)], each == leader.preprocessing)
        for each, scores, _ in results.values()
    ]
    if len(members) < len(wanted):
        text = "To save memory on so large a table, the ensemble keeps"
        notes = [
            *notes,
            remark("fewer_models", f"{text} {len(members)} of its {len(wanted)} models."),
        ]
    return _joined(preprocessings, estimates, np.array(weights) / sum(weights), candidates, notes)


def _joined(
    preprocessings: Sequence[Preprocessing],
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


def _holding_the_best(tried: Tried) -> Tried:
    """Only each edge's best cell keeps its held-out rows, and so only that one can be selected."""
    scores, best = tried.scores, dict[float, Cell]()
    for cell in sorted(scores, key=lambda cell: rank(cell, scores[cell])):
        best.setdefault(cell[1], cell)
    others = {cell: each._replace(held=None) for cell, each in scores.items()}
    return tried._replace(scores=others | {cell: scores[cell] for cell in best.values()})


def _weighted_members(results: Iterable[Tried]) -> list[tuple[Preprocessing, Cell, float]]:
    """Best first. A tie goes to the earlier preprocessing."""
    found = [
        (preprocessing, cell, scores[cell].loss)
        for preprocessing, scores, _ in results
        for _, cell in sorted(
            (rank(cell, each), cell) for cell, each in scores.items() if each.held
        )
    ]
    weights = model_weights(np.array([loss for *_, loss in found]), _TOLERANCE)
    order = np.argsort(-weights, kind="stable")
    return [
        (*found[place][:2], weights[place]) for place in order if weights[place] >= LEAST_WEIGHT
    ]


def _on_its_edge(search_space: SearchSpace, tried: Tried, best: Cell) -> Tuned:
    scores, shrinkages = tried.scores, sorted({cell[0] for cell in tried.scores})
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
    own = candidate(search_space, preprocessing, tuned.score, chosen=True)
    return estimate._replace(attributes={"candidates_": [own]})
