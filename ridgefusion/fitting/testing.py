"""One fit, and what it says of the rows that it did not see."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.tuning import Progress
from .reasons import Credit, Reasons, credit, reasons
from .search import Estimate, Work, run_work


class Tested(NamedTuple):
    proba: Array
    credit: Credit | None
    reasons: Reasons | None
    converged: bool
    estimate: Estimate | None  # an outer fold's is not kept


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
        None if weights is None else credit(fitted, X, truth, proba, weights[truth]),
        reasons(fitted, X, proba) if explain else None,
        not estimate.all_shortfalls,
        estimate if keep else None,
    )
