"""Penalized EM for partly labelled rows."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .arrays import Array
from .gaussian import GaussianClasses, responsibilities
from .method import Method, Solution
from .moments import Moments, weighted_moments


@dataclass(frozen=True, eq=False)
class MixtureData:
    """Rows in a model's space, their class codes, and the moments of the labelled ones."""

    rows: Array
    codes: Array
    labelled: Moments
    priors: Array | None  # None estimates them


@dataclass(frozen=True, eq=False)
class Step:
    """The estimates after an M-step, and the weights that the next E-step gives."""

    model: GaussianClasses
    solution: Solution
    weights: Array
    log_likelihood: float
    change: float  # the largest change in a weight


def em_steps(
    data: MixtureData,
    method: Method,
    penalties: tuple[float, float],
    tol: float,
    max_iter: int,
    warm: Any = None,
) -> Iterator[Step]:
    """The fit to the labelled rows alone, then each iteration until the weights settle."""
    moments, previous = data.labelled, None
    for _ in range(max_iter + 1):
        solution = method.solve(moments, *penalties, warm)
        priors = moments.counts / moments.counts.sum() if data.priors is None else data.priors
        model = GaussianClasses(priors, moments.means, solution.precisions)
        weights, log_likelihood = responsibilities(model.log_joint(data.rows), data.codes)
        change = np.inf if previous is None else float(np.abs(weights - previous).max())
        yield Step(model, solution, weights, log_likelihood, change)
        if change <= tol:
            return
        warm, previous = solution.warm, weights
        moments = weighted_moments(data.rows, weights, moments.repeats)
