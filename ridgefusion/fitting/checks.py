"""What a fit did to its rows, and fits that went astray."""

import numpy as np
from scipy.special import bdtr

from ..core.arrays import UNLABELED, Array
from ..core.fitted import Fitted
from ..notes import Note, Remedy, remark, warning
from ..wording import counted, quoted
from .task import Task


def unused_features(task: Task, fitted: Fitted, weights: Array | None) -> list[Note]:
    used, total = len(fitted.used), fitted.n_features
    text = f"Features left out as constant on the training rows: {total - used:,}."
    if any(used == preprocessing.n_best for preprocessing in task.preprocessings):
        text = f"Of {total:,} features, the model uses the {used:,} most informative."
    elif used == task.rules.preprocessing.max_features:
        text = f"Only the {used:,} most variable features are used."
    return [remark("unused_features", text)] if used < total else []


def clipping(task: Task, fitted: Fitted, weights: Array | None) -> list[Note]:
    if not task.rules.preprocessing.guarded or not (cells := int(fitted.clipped(task.rows).sum())):
        return []
    text = "Values far outside their feature's usual range count as lying at its edge"
    return [remark("clipped", f"{text}: {counted(cells, 'training cell')}.")]


def collapse(task: Task, fitted: Fitted, weights: Array | None) -> list[Note]:
    """One class takes far more of the unlabelled rows than the labels give reason to expect."""
    if weights is None:
        return []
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
            "collapsed",
            f"The classes may have collapsed into one: {quoted(task.labels[largest])} took "
            f"{sizes[largest] / total:.0%} of the unlabelled rows, where the "
            f"{'labels' if priors is None else 'priors'} suggest {expected:.0%}. Unless that "
            "class really is so common, label more "
            f"rows{', or use the cross-fitted EM' if is_paper else ''}.",
            *([Remedy("Aim for the best predictions", {"goal": "best"})] if is_paper else []),
        )
    ]


def overshrunk(task: Task, fitted: Fitted, weights: Array | None) -> list[Note]:
    """One wild value can make the likelihood choose far too much shrinkage."""
    if task.rules.criterion != "likelihood" or task.is_fixed:
        return []
    known = np.flatnonzero(task.codes != UNLABELED)
    known = known[:: len(known) // 2000 + 1]
    rows, truth = fitted.coordinates(task.rows[known]), task.codes[known]
    ours = np.mean(fitted.classes.log_joint(rows).argmax(axis=1) != truth)
    distances = [((rows - mean) ** 2).sum(axis=1) for mean in fitted.classes.means]
    nearest_mean = np.mean(np.argmin(distances, axis=0) != truth)
    if ours <= nearest_mean + 0.2:
        return []
    return [
        warning(
            "overshrunk",
            f"The tuned model gets {ours:.0%} of its own training rows wrong, while simply "
            f"choosing the nearest class mean gets {nearest_mean:.0%} wrong. Tuning may have "
            "chosen too much shrinkage. Look for extreme values, or tune by the Brier score.",
            Remedy("Tune by the Brier score", {"criterion": "brier"}),
        )
    ]


CHECKS = (unused_features, clipping, overshrunk, collapse)
