"""Cross-fitted EM: an unlabelled row is weighed by models that it did not help to shape."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ..core.arrays import UNLABELED, Array
from ..core.candidates import SearchSpace, Tried, guide_for
from ..core.committee import Committee, class_shares, tilted, training_weights
from ..fitting.calibrated import best_predictor
from ..fitting.search import FitResult, Meter, light_runner
from ..fitting.task import Task
from ..notes import Note
from ..splits import Split, Splitter, dealt_splits

_ROUNDS = 3  # after the start from the labelled rows; the last is the final model's
_RUNGS = 7  # shrinkage values on each edge that may join a committee
_PARTS = 5


def crossfit(
    task: Task,
    splitter: Splitter,
    start: SearchSpace,
    notes: list[Note],
    most_rounds: int,
    meter: Meter,
) -> FitResult:
    guide, grids = guide_for(task.method, task.grids)
    state = _Rounds(task, start, _unlabelled_splits(task, splitter))
    rounds, preprocessings = (
        min(_ROUNDS, most_rounds) if state.unknown.any() else 0,
        start.preprocessings,
    )
    for done in range(rounds):
        meter.next_stage(later=rounds - done + 1)
        search_space = state.search_space()._replace(preprocessings=preprocessings)
        if done < 2:  # the tuning folds get their weights once, so a third selection would repeat
            cells = search_space.edge_cells(guide, grids, _RUNGS)
            results = search_space.scores(guide, cells, light_runner(task), meter)
            committee = Committee.selected(guide, search_space, results)
        state.follow(committee._replace(search_space=search_space))
        preprocessings = list(committee.members)

    search_space = state.search_space()
    if task.rules.priors is None:
        search_space = search_space._replace(
            rules=replace(search_space.rules, priors=state.shares_of_all())
        )
    estimate = best_predictor(task, search_space, notes, meter)
    chosen = [candidate.chosen for candidate in estimate.attributes["candidates_"]].index(True)
    alone = Tried(search_space.preprocessings[chosen], {estimate.tuned.best: estimate.tuned.score})
    rough = replace(task.method, rough=True)
    state.follow(Committee.selected(rough, search_space, [alone]))

    distributions = state.distributions()
    attributes = {
        "objective_history_": np.array(state.losses),
        "changes_": np.array(state.changes, dtype=int),
        "label_history_": dict(enumerate([*state.assigned[:-1], distributions.argmax(axis=1)])),
        "n_iter_": max(rounds, 1),
        "label_distributions_": distributions,
        "transduction_": task.labels[distributions.argmax(axis=1)],
    }
    return estimate._replace(attributes=estimate.attributes | attributes)


class _Rounds:
    """What is believed of the unlabelled rows so far."""

    def __init__(self, task: Task, start: SearchSpace, splits: list[Split]) -> None:
        self._task, self._start, self._splits = task, start, splits
        self.unknown, self._sizes = task.codes == UNLABELED, start.rows.weights.sum(axis=0)
        self._shares = self._sizes / self._sizes.sum()
        self._votes = self._chances = start.rows.weights[self.unknown]
        self._split_weights: list[Array] = []
        self.losses: list[float] = []
        self.changes: list[int] = []
        self.assigned: list[Array] = []

    def search_space(self) -> SearchSpace:
        rows = self._start.rows
        if self.losses:
            rows = rows._replace(weights=self._with_labelled(training_weights(self._chances)))
        return self._start._replace(rows=rows, split_weights=self._split_weights)

    def follow(self, committee: Committee) -> None:
        labelled, codes = committee.out_of_fold()
        self.losses.append(float(-np.log(labelled[np.arange(len(codes)), codes]).mean()))
        if not self._splits:
            return
        votes = np.zeros_like(self._start.rows.weights)
        for held, found in self._polled(committee, self._splits):
            votes[held] = found
        votes, before = votes[self.unknown], self._chances.argmax(axis=1)
        if len(self.losses) == 1:
            # Later rounds have learnt from these shares, and would only confirm them.
            self._shares = class_shares(votes, labelled, codes, self._sizes)
            self._split_weights = list(self._blind_weights(committee))
        # The mean of the rounds so far, without the start.
        self._votes = self._votes + (votes - self._votes) / max(len(self.losses) - 1, 1)
        self._chances = tilted(self._votes, self._shares)
        self.assigned.append(self.distributions().argmax(axis=1))
        if len(self.losses) > 1:
            self.changes.append(int(np.count_nonzero(self._chances.argmax(axis=1) != before)))

    def shares_of_all(self) -> Array:
        return (self._sizes + self.unknown.sum() * self._shares) / len(self.unknown)

    def distributions(self) -> Array:
        """Priors that were asked for outweigh the shares that were found."""
        return self._with_labelled(
            self._chances if self._task.rules.priors is None else self._votes
        )

    def _blind_weights(self, committee: Committee) -> Iterator[Array]:
        """For each tuning fold, weights that owe nothing to its held-out labels.

        The usual ones would carry those labels back in, and make any model look nearly perfect.
        """
        splits = [(train, train[self.unknown[train]]) for train, _ in self._start.splits]
        for guessed, votes in self._polled(committee, splits):
            weights = self._start.rows.weights.copy()
            if len(guessed):
                weights[guessed] = training_weights(tilted(votes, self._shares))
            yield weights

    def _polled(self, committee: Committee, splits: list[Split]) -> Iterator[tuple[Array, Array]]:
        votes = light_runner(self._task)([partial(committee.vote, *split) for split in splits])
        return zip((held for _, held in splits), votes, strict=True)

    def _with_labelled(self, weights: Array) -> Array:
        everyone = self._start.rows.weights.copy()
        everyone[self.unknown] = weights
        return everyone


def _unlabelled_splits(task: Task, splitter: Splitter) -> list[Split]:
    """Each keeps every label but those of the held-out subjects, and those too if it must."""
    unknown, splits = task.codes == UNLABELED, []
    subjects = np.arange(len(unknown)) if splitter.groups is None else splitter.groups
    for _, dealt in dealt_splits(splitter, _PARTS, least=0):
        held = dealt[unknown[dealt]]
        kept = ~np.isin(subjects, subjects[held])
        kept |= ~unknown & ~np.isin(task.codes, task.codes[kept])
        if len(held):
            splits.append((np.flatnonzero(kept), held))
    return splits
