"""Checking the rows and the arguments of one fit, before any work is done."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.limits import check_size
from ..core.preprocessing.normalizer import NORMALIZATIONS, check_amounts, holds_amounts
from ..core.validation import Rules
from ..errors import InputError
from ..fitting.task import Task
from ..splits import Splitter, subjects_by_class
from .checks import check_choice, checked_grid, checked_priors
from .goals import Goal, Shape


def checked_task(
    given: Mapping[str, Any],
    table: tuple[Array, Array, Array],
    groups: Any,
    goal_for: Callable[[Shape], Goal],
    join_copies: bool,
) -> tuple[Task, Splitter]:
    """From an estimator's arguments, and a table of rows, class codes and the classes' labels."""
    rows, codes, labels = table
    if len(labels) < 2:
        raise InputError(f"y holds {len(labels)} class; at least two are needed. Add another.")
    named = pd.Categorical.from_codes(codes, labels.astype(object))
    splitter = Splitter(rows, named, groups, given["random_state"], join_copies=join_copies)
    if join_copies and subjects_by_class(codes, splitter.groups).min() < 2:
        # A class that is all copies of one row could never be held out.
        splitter = Splitter(rows, named, groups, given["random_state"])
    sizes = subjects_by_class(codes, splitter.groups)
    goal = goal_for(Shape(len(rows), rows.shape[1], sizes, holds_amounts(rows)))
    if (normalize := given["normalize"]) is not None:
        check_choice("normalize", normalize, NORMALIZATIONS)
        check_amounts(rows, training=True)
    preprocessings = [
        replace(preprocessing, normalize=normalize, fills_low=given["missing"] == "low")
        for preprocessing in goal.preprocessings
    ]
    method, preprocessing = goal.method, preprocessings[0]
    check_size(method, len(rows), preprocessing.width(rows.shape[1]), len(labels))
    rules = Rules(
        len(labels), preprocessing, goal.criterion, checked_priors(given["priors"], len(labels))
    )
    shrinkage, fusion = given["shrinkage"], given["fusion"]
    grids = checked_grid(method.shrinkage, shrinkage), checked_grid(method.fusion, fusion)
    task = Task(
        rows,
        codes,
        labels,
        method,
        rules,
        preprocessings,
        grids=(grids[0], grids[1] or goal.fusions),
        is_fixed=None not in grids and np.isscalar(shrinkage) and np.isscalar(fusion),
        search=goal.search,
        n_jobs=given["n_jobs"],
        notes=goal.notes,
    )
    return task, splitter
