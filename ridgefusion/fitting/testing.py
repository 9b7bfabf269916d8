"""One fit, and what it says of the rows that it did not see."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.fitted import Fitted
from ..core.tuning import Progress
from .contributions import Contributions, FoldImportance, contributions, fold_importance
from .search import FitResult, Work, run_work


class Tested(NamedTuple):
    proba: Array
    importance: FoldImportance | None
    contributions: Contributions | None
    converged: bool = True
    estimate: FitResult | None = None  # an outer fold's is not kept


def fit_and_test(
    work: Work,
    X: Array,
    truth: Array,
    weights: Array | None,
    explain: bool,
    keep: bool,
    progress: Progress | None = None,
) -> Tested:
    estimate = run_work(work, progress)
    tested = apply_fit(estimate.fitted, X, truth, weights, explain)
    return tested._replace(
        converged=not estimate.all_shortfalls, estimate=estimate if keep else None
    )


def apply_fit(
    fitted: Fitted, X: Array, truth: Array, weights: Array | None, explain: bool
) -> Tested:
    """With ``weights``, each class's say, it also measures the features' importance."""
    proba = np.exp(fitted.log_proba(X))
    return Tested(
        proba,
        None if weights is None else fold_importance(fitted, X, truth, proba, weights[truth]),
        contributions(fitted, X, proba) if explain else None,
    )
