"""The two goals, as settings of one search: the paper's best density, or the best predictions."""

from collections import ChainMap
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.candidates import feature_counts
from ..core.method import Method
from ..core.methods import make_method
from ..core.preprocessing.scalings import SCALINGS
from ..core.preprocessing.space import Preprocessing
from ..core.tuning import SEARCHES
from ..core.validation import CRITERIA
from ..errors import InputError
from ..notes import Note, warning
from .checks import is_count

FILLS = ("median", "low")
PAPER_CHOICES: dict[str, Collection[str]] = {
    "criterion": CRITERIA,
    "search": SEARCHES,
    "missing": ("error", *FILLS),
}
PREDICTION_CHOICES: dict[str, Collection[str]] = {
    "scaling": ChainMap[str, Any](SCALINGS, {"auto": None})  # a view, so a new one shows up
}

_TOO_FEW = 3  # rows or subjects a class, with which a choice among many models is a lottery


class Shape(NamedTuple):
    n_rows: int
    n_features: int
    sizes: Array  # each class's labelled subjects, or rows
    holds_amounts: bool  # so that a row has a total


class Goal(NamedTuple):
    method: Method
    criterion: str
    search: str
    preprocessings: list[Preprocessing]
    fusions: list[float] | None  # in place of an automatic grid
    notes: list[Note]


def paper_goal(given: Mapping[str, Any]) -> Goal:
    standardize, most = given["standardize"], given["max_features"]
    if not isinstance(standardize, bool | np.bool_):
        raise InputError(f"standardize must be True or False, not {standardize!r}.")
    if most is not None and not is_count(most):
        raise InputError(f"max_features must be None or a whole number above 0, not {most!r}.")
    options = {name: given[name] for name in ("solver", "penalize_diagonal", "tol", "max_iter")}
    method = make_method(given["method"], **options)
    preprocessing = Preprocessing("standard" if standardize else None, method.low_rank, most)
    return Goal(method, given["criterion"], given["search"], [preprocessing], None, [])


def prediction_goal(
    method: Method,
    scaling: str,
    n_features: Any,
    shape: Shape,
    most: int | None = None,
    wide: bool = False,
) -> Goal:
    """``wide`` asks for an ensemble's preprocessings."""
    width, n_classes = min(shape.n_features, most or shape.n_features), len(shape.sizes)
    if is_count(n_features):
        counts = [min(int(n_features), width)]
    elif isinstance(n_features, str) and n_features in ("auto", "all", "weighted"):
        counts = [width]
        if n_features == "auto":
            counts = feature_counts(method, shape.n_rows, width, n_classes)
    else:
        raise InputError(
            "n_features must be 'auto', 'all', 'weighted' or a whole number above 0, not "
            f"{n_features!r}."
        )
    usable = {
        name: each
        for name, each in SCALINGS.items()
        if shape.holds_amounts or not each.transform.shares
    }
    if scaling != "auto" and scaling not in usable:
        raise InputError(
            f"scaling={scaling!r} needs amounts: at least two features that are not just 0 and 1, "
            "and no negative values. Choose another scaling."
        )
    features = [(count, n_features == "weighted") for count in counts]
    alone = [name for name, each in usable.items() if each.tried_alone]
    scalings = alone if scaling == "auto" else [scaling]
    if wide and not _too_few(shape):
        features += [(counts[0], True)] if width > 1 else []
        scalings = [name for name, each in usable.items() if each.tried_in_ensemble]
    fusions, notes = None, []
    if _too_few(shape):
        scalings, features, fusions = scalings[:1], features[:1], [method.fusion.highest]
        notes.append(
            warning(
                "few_rows",
                f"With fewer than {_TOO_FEW + 1} labelled rows or subjects a class, there is too "
                "little to choose a model by. What was left open is kept plain: standard scaling, "
                "no choice of features, and one shape for all classes. Its probabilities are "
                "rough.",
            )
        )
    elif shape.sizes.min() <= _TOO_FEW:
        notes.append(
            warning(
                "few_rows",
                f"A class has only {_TOO_FEW} labelled rows or subjects, or fewer, so its shape "
                "and its probabilities are rough.",
            )
        )
    preprocessings = [
        Preprocessing(
            each,
            method.low_rank,
            most,
            n_best=count if count < width else None,
            guarded=True,
            # Else a small class is shrunk harder, in each of the many directions that no row spans.
            even=count > shape.n_rows / n_classes,
            weighted=weighted,
        )
        for each in scalings
        for count, weighted in features
    ]
    return Goal(method, "log_loss", "edges", preprocessings, fusions, list(notes))


def _too_few(shape: Shape) -> bool:
    return bool(np.sort(shape.sizes)[-2] <= _TOO_FEW)
