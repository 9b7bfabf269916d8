"""One fit, and what it says of the rows that it did not see."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.tuning import Progress
from .contributions import Contributions, FoldImportance, contributions, fold_importance
from .search import FitResult, Work, run_work


class Tested(NamedTuple):
    proba: Array
    importance: FoldImportance | None
    contributions: Contributions | None
    converged: bool
    estimate: FitResult | None  # an outer fold's is not kept


def fit_and_test(
    work: Work,
    X: Array,
    truth: Array,
    weights: Array | None,
    explain: bool,
    keep: bool,
    progress: Progress | None = None,
) -> Tested:
    """With ``weights``, each class's say, it also credits the features."""
    estimate = run_work(work, progress)
    fitted = estimate.fitted
    proba = np.exp(fitted.log_proba(X))
    return Tested(
        proba,
        None if weights is None else fold_importance(fitted, X, truth, proba, weights[truth]),
        contributions(fitted, X, proba) if explain else None,
        not estimate.all_shortfalls,
        estimate if keep else None,
    )
