"""The two goals, as settings of one search: the paper's best density, or the best predictions."""

from collections import ChainMap
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.candidates import feature_counts
from ..core.methods import make_method
from ..core.preprocessing.normalizer import NORMALIZATIONS, check_amounts, holds_amounts
from ..core.preprocessing.scalings import SCALINGS
from ..core.preprocessing.space import Preprocessing
from ..core.tuning import SEARCHES
from ..core.validation import CRITERIA, Rules
from ..errors import InputError
from ..fitting.task import Task
from ..notes import warning
from .checks import check_choice, checked_grid, checked_priors, is_count

FILLS = ("median", "low")
PAPER_CHOICES: dict[str, Collection[str]] = {
    "criterion": CRITERIA,
    "search": SEARCHES,
    "missing": ("error", *FILLS),
}
PREDICTION_CHOICES: dict[str, Collection[str]] = {
    "scaling": ChainMap[str, Any](SCALINGS, {"auto": None})  # a view, so a new one shows up
}

_SOLVER_OPTIONS = ("solver", "penalize_diagonal", "tol", "max_iter")
_TOO_FEW = 3  # rows or subjects a class, with which a choice among many models is a lottery


def paper_task(given: Mapping[str, Any], rows: Array, codes: Array, labels: Array) -> Task:
    """From an estimator's arguments. Any that it lacks have the paper's values."""
    standardize, most = given.get("standardize", True), given.get("max_features")
    if not isinstance(standardize, bool | np.bool_):
        raise InputError(f"standardize must be True or False, not {standardize!r}.")
    if most is not None and not is_count(most):
        raise InputError(f"max_features must be None or a whole number above 0, not {most!r}.")
    if given["normalize"] is not None:
        check_choice("normalize", given["normalize"], NORMALIZATIONS)
        check_amounts(rows, training=True)
    method = make_method(given["method"], **{k: given[k] for k in _SOLVER_OPTIONS if k in given})
    preprocessing = Preprocessing(
        "standard" if standardize else None,
        method.low_rank,
        most,
        normalize=given["normalize"],
        fills_low=given["missing"] == "low",
    )
    priors = checked_priors(given["priors"], len(labels))
    rules = Rules(len(labels), preprocessing, given.get("criterion", "likelihood"), priors)
    shrinkage, fusion = given["shrinkage"], given["fusion"]
    grids = checked_grid(method.shrinkage, shrinkage), checked_grid(method.fusion, fusion)
    is_fixed = None not in grids and np.isscalar(shrinkage) and np.isscalar(fusion)
    search, n_jobs = given.get("search", "grid"), given["n_jobs"]
    return Task(
        rows, codes, labels, method, rules, [preprocessing], grids, is_fixed, search, n_jobs
    )


def for_predictions(
    task: Task, scaling: str, n_features: Any, sizes: Array, averages: bool
) -> Task:
    """With preprocessings to choose among. ``sizes`` are each class's labelled subjects or rows."""
    plain, (n_rows, width) = task.rules.preprocessing, task.rows.shape
    width, too_few = plain.width(width), np.sort(sizes)[-2] <= _TOO_FEW
    if is_count(n_features):
        counts = [min(int(n_features), width)]
    elif isinstance(n_features, str) and n_features in ("auto", "all", "weighted"):
        counts = [width]
        if n_features == "auto":
            counts = feature_counts(task.method, n_rows, width, len(sizes))
    else:
        raise InputError(
            "n_features must be 'auto', 'all', 'weighted' or a whole number above 0, not "
            f"{n_features!r}."
        )
    features = [(count, n_features == "weighted") for count in counts]
    scaling = "none" if scaling == "auto" and plain.scaling is None else scaling
    scalings = _scalings(scaling, task.rows, averages and not too_few)
    features += [(counts[0], True)] if averages and width > 1 else []
    if too_few:
        scalings, features = scalings[:1], features[:1]
        text = (
            f"With fewer than {_TOO_FEW + 1} labelled rows or subjects a class, there is too "
            "little to choose a model by. What was left open is kept plain: standard scaling, "
            "no choice of features, and one shape for all classes. Its probabilities are rough."
        )
        grids = task.grids[0], task.grids[1] or [task.method.fusion.highest]
        task = replace(task, grids=grids, notes=[warning("few_rows", text)])
    elif sizes.min() <= _TOO_FEW:
        text = (
            f"A class has only {_TOO_FEW} labelled rows or subjects, or fewer, so its shape and "
            "its probabilities are rough."
        )
        task = replace(task, notes=[warning("few_rows", text)])
    preprocessings = [
        replace(
            plain,
            scaling=each,
            n_best=count if count < width else None,
            guarded=True,
            # Else a small class is shrunk harder, in each of the many directions that no row spans.
            even=count > n_rows / len(sizes),
            weighted=weighted,
        )
        for each in scalings
        for count, weighted in features
    ]
    rules = replace(task.rules, preprocessing=preprocessings[0], criterion="log_loss")
    return replace(task, rules=rules, preprocessings=preprocessings, search="edges")


def _scalings(asked: str, rows: Array, averages: bool) -> list[str]:
    names = [asked]
    if asked == "auto":
        tried = SCALINGS.items()
        names = [
            k for k, each in tried if (each.tried_in_ensemble if averages else each.tried_alone)
        ]
    if usable := [k for k in names if not SCALINGS[k].transform.shares or holds_amounts(rows)]:
        return usable
    raise InputError(
        f"scaling={asked!r} needs amounts: at least two features that are not just 0 and 1, "
        "and no negative values. Choose another scaling."
    )
