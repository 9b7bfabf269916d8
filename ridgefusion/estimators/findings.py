"""What a fit has to say for itself."""

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import bdtr

from ..core.arrays import UNLABELED, Array
from ..core.fitted import Fitted
from ..notes import Remedy, warning
from ..wording import counted, quoted
from .task import Task


def findings(task: Task, fitted: Fitted, weights: Array | None) -> list[str]:
    """``weights`` (n, C) are a mixture's."""
    collapse = [] if weights is None else _collapse(task, weights)
    return (
        _unused_features(task, fitted)
        + _clipping(task, fitted)
        + _overshrunk(task, fitted)
        + collapse
    )


def _unused_features(task: Task, fitted: Fitted) -> list[str]:
    used, unused = len(fitted.used), fitted.n_features - len(fitted.used)
    if not unused:
        return []
    if any(used == way.n_best for way in task.ways):
        return [f"Of {fitted.n_features:,} features, the model uses the {used:,} most telling."]
    if used == task.rules.preparation.max_features:
        return [f"Only the {used:,} most variable features are used."]
    return [f"Features left out as constant on the training rows: {unused:,}."]


def _clipping(task: Task, fitted: Fitted) -> list[str]:
    if fitted.space.bounds is None or not (cells := int(fitted.space.clipped(task.rows).sum())):
        return []
    return [
        f"Values far outside their feature's usual range count as lying at its edge: "
        f"{counted(cells, 'training cell')}."
    ]


def _collapse(task: Task, weights: Array) -> list[str]:
    """One class takes far more of the unlabelled rows than the labels give reason to expect."""
    known = task.codes != UNLABELED
    sizes = np.bincount(weights[~known].argmax(axis=1), minlength=len(task.labels))
    largest, total = sizes.argmax(), sizes.sum()
    priors = task.rules.priors
    expected = np.mean(task.codes[known] == largest) if priors is None else priors[largest]
    others = total - sizes[largest]
    if 3 * others >= (1 - expected) * total or bdtr(others, total, 1 - expected) > 0.01:
        return []
    is_paper = task.rules.criterion != "log_loss"
    return [
        warning(
            f"The classes may have collapsed into one: {quoted(task.labels[largest])} took "
            f"{sizes[largest] / total:.0%} of the unlabelled rows, where the "
            f"{'labels' if priors is None else 'priors'} suggest {expected:.0%}. Unless it really "
            f"is that common, label more rows{', or use the cross-fitted EM' if is_paper else ''}.",
            *([Remedy("Aim for the best predictions", {"goal": "best"})] if is_paper else []),
        )
    ]


def _overshrunk(task: Task, fitted: Fitted) -> list[str]:
    """One wild value can make the likelihood choose far too much shrinkage."""
    if task.rules.criterion != "likelihood" or task.is_fixed:
        return []
    known = np.flatnonzero(task.codes != UNLABELED)
    known = known[:: len(known) // 2000 + 1]
    rows, truth = fitted.coordinates(task.rows[known]), task.codes[known]
    ours = np.mean(fitted.classes.log_joint(rows).argmax(axis=1) != truth)
    nearest_mean = np.mean(cdist(rows, fitted.classes.means).argmin(axis=1) != truth)
    if ours <= nearest_mean + 0.2:
        return []
    return [
        warning(
            f"The tuned model gets {ours:.0%} of its own training rows wrong, where the nearest "
            f"class mean gets {nearest_mean:.0%} wrong. Look for extreme values, or tune by the "
            "Brier score.",
            Remedy("Tune by the Brier score", {"criterion": "brier"}),
        )
    ]
