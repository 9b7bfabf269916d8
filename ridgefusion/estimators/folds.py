"""The folds that each goal tunes on, from an estimator's ``cv``."""

from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from ..core.arrays import UNLABELED, Array
from ..core.candidates import SearchSpace
from ..core.moments import class_weights
from ..core.prediction import Rows
from ..core.validation import Folds
from ..errors import InputError
from ..fitting.task import Task
from ..notes import Note, as_notes
from ..splits import Split, Splitter, dealt_splits, tuning_folds

_USUAL_FOLDS = 5
_SCORED_ENTRIES = 50_000  # held-out rows x classes that are enough to judge a cell by


def paper_folds(task: Task, splitter: Splitter, cv: Any, labelled: bool) -> Folds | None:
    """None if there is nothing to tune."""
    if task.is_fixed:
        return None
    cv = _USUAL_FOLDS if cv is None else cv
    return tuning_folds(splitter, cv, paired=labelled, labelled_only=labelled)


def search_space_for(task: Task, splitter: Splitter, cv: Any) -> tuple[SearchSpace, list[Note]]:
    """On the labelled rows; and the notes on its folds."""
    cv = _USUAL_FOLDS if cv is None else cv
    notes: list[Note] = []
    if isinstance(cv, Integral) and int(cv) >= 2:
        # Held-out scores are pooled, so a small class need not be in every fold.
        splits = dealt_splits(splitter, min(int(cv), len(task.rows)))
    else:
        folds = tuning_folds(splitter, cv, paired=False, labelled_only=False)
        splits, notes = folds.splits, as_notes(folds.notes)
    weights = class_weights(task.codes, len(task.labels))
    rules = task.rules
    if rules.priors is None:
        rules = replace(rules, priors=weights.sum(axis=0) / weights.sum())
    rows = Rows(task.rows, task.codes, weights)
    return SearchSpace(rows, _scored(splits, task.codes), rules, task.preprocessings), notes


def _scored(splits: list[Split], codes: Array) -> list[Split]:
    """Of the held-out rows, only labelled ones, and of a very large class only an even share."""
    classes = np.unique(codes[codes != UNLABELED])
    most, scored = max(_SCORED_ENTRIES // len(classes) ** 2 // len(splits), 2), []
    for train, held in splits:
        members = [held[codes[held] == code] for code in classes]
        kept = np.concatenate([each[:: max(len(each) - 1, 0) // most + 1] for each in members])
        if len(kept):
            scored.append((train, np.sort(kept)))
    if not scored:
        raise InputError("No labelled row can be held out. Label at least two rows of each class.")
    return scored
