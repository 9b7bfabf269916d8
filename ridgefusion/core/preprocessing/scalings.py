"""The scalings of the features. A new one is an entry in ``SCALINGS``."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .columns import Ordered, common_cofactors, log_cofactors
from .ranks import Ranks


class Transform(NamedTuple):
    """What is done to the values before they are centred, as learnt from the training rows.

    ``shares`` divides each row by its total. Then x becomes asinh(x / cofactor), or passes through
    a ``curve``: any rising function, given by its values at some knots.
    """

    shares: bool = False
    cofactors: Callable[[Ordered], Array] | None = None
    curve: Callable[[Ordered], Ranks] | None = None


UNCHANGED = Transform()


def _normal_scores(ordered: Ordered) -> Ranks:
    """A plain function, since a bound method does not equal its copy on a Dask worker."""
    return Ranks.learn(ordered)


def own_deviations(deviations: Array) -> Array:
    return deviations


def _padded_deviations(deviations: Array) -> Array:
    """So that rare features are not blown up. A share can be constant where no amount was."""
    deviations = np.maximum(deviations, 1e-9)
    return deviations + np.median(deviations)


@dataclass(frozen=True)
class Scaling:
    title: str
    values: str  # what the model then sees
    method: str  # for a paper's methods
    transform: Transform = UNCHANGED
    divisors: Callable[[Array], Array] = np.ones_like  # from the within-class deviations
    tried_alone: bool = False  # by a single model, if the scaling is left to it
    tried_in_ensemble: bool = False


_ASINH = "the inverse hyperbolic sine (asinh, a logarithm that allows zeros)"

# Those with the same transform stand together, and share its work. A tie goes to the earlier one.
SCALINGS = {
    "standard": Scaling(
        "Standardized",
        "standardized values",
        "standardization of each feature",
        divisors=own_deviations,
        tried_alone=True,
    ),
    "none": Scaling(
        "One common scale",
        "values on one common scale",
        "one common scale",
        tried_alone=True,
        tried_in_ensemble=True,
    ),
    "shares": Scaling(
        "Shares of the row's total",
        "log shares of the row's total",
        f"{_ASINH} of each feature's share of the row's total",
        Transform(shares=True, cofactors=common_cofactors),
        _padded_deviations,
        tried_in_ensemble=True,
    ),
    "log": Scaling(
        "Logarithms",
        "standardized logarithms",
        f"{_ASINH}, standardized",
        Transform(cofactors=log_cofactors),
        own_deviations,
        tried_alone=True,
        tried_in_ensemble=True,
    ),
    "rank": Scaling(
        "Ranks",
        "ranks",
        "normal scores of each feature's ranks",
        Transform(curve=_normal_scores),
        tried_in_ensemble=True,
    ),
}
