"""What a fit has to say for itself."""

import numpy as np
from scipy.spatial.distance import cdist

from ..core.arrays import UNLABELED
from ..core.fitted import Fitted
from ..notes import Remedy, warning
from .search import Task


def unused_features(task: Task, fitted: Fitted) -> list[str]:
    used, unused = len(fitted.used), fitted.n_features - len(fitted.used)
    if not unused:
        return []
    if used == task.rules.preparation.max_features:
        return [f"Only the {used:,} most variable features are used."]
    return [f"Features left out as constant on the training rows: {unused:,}."]


def overshrunk(task: Task, fitted: Fitted) -> list[str]:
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
