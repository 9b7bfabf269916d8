"""The size of problem that a method accepts, and about how much work it is."""

from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from .method import Method
from .preprocessing.ranks import MOST_KNOTS

EM_FITS = 5
"""About how many fits one run of EM costs."""

LEADERS_ROWS = 1
"""Of cells between the edges, in an ensemble. More would cost as much as all its members."""

_CHEAP = 600  # units of work that may go on cells between the edges, beyond the first row
_VAST = 60_000  # and the most that the first may take
_ENSEMBLE_ENTRIES = 60_000_000  # numbers in all of an ensemble's members: 0.5 GB


class TooWideError(InputError):
    """Keeping fewer features would solve it."""


def working_width(method: Method, n_rows: int, n_features: int) -> int:
    """The side of the matrices that the method solves for."""
    return min(n_rows, n_features) if method.low_rank else n_features


def widest(method: Method, n_classes: int) -> int:
    return min(method.max_width, int(np.sqrt(method.max_entries / n_classes)))


def check_size(method: Method, n_rows: int, n_features: int, n_classes: int) -> None:
    most = widest(method, n_classes)
    if working_width(method, n_rows, n_features) <= most:
        return
    keep = f"Keep the {most:,} most variable features or fewer"
    if method.low_rank:
        raise TooWideError(
            f"With {n_classes} classes, {method.title} needs the rows or the features to number "
            f"at most {most:,}; there are {n_rows:,} and {n_features:,}. {keep}."
        )
    raise TooWideError(
        f"With {n_classes} classes, {method.title} takes at most {most:,} features; there are "
        f"{n_features:,}. {keep}, or use Ridge fusion or RDA."
    )


def affordable(method: Method, n_classes: int, shapes: Sequence[tuple[int, int]]) -> int:
    """How many of these models, each a side and a number of features, may be held together.

    The limit on one model's matrices holds for all of theirs. The first is always kept.
    """
    sides, widths = np.array(shapes, dtype=float).T
    matrices = np.cumsum(n_classes * sides**2)
    spaces = np.cumsum(widths * (np.where(widths > sides, sides, 0) + 2 * MOST_KNOTS))
    fits = (matrices <= method.max_entries) & (matrices + spaces <= _ENSEMBLE_ENTRIES)
    return max(int(fits.sum()), 1)


def units_for(method: Method, width: int, n_classes: int, fits: float) -> float:
    """The work of this many fits, in 100 x 100 eigendecompositions."""
    return fits * method.effort * n_classes * eigh_units(width)


def eigh_units(width: int) -> float:
    side = width / 100
    return 0.05 + 0.8 * side**2 + 0.2 * side**3


def inner_rows(method: Method, width: int, n_classes: int, fits_a_row: int) -> int:
    """How many rows of cells between the edges are worth their cost."""
    row = units_for(method, width, n_classes, fits_a_row)
    return 0 if row > _VAST else max(int(_CHEAP / row), 1)
