"""The outcome of a search over both penalties."""

from dataclasses import dataclass

from .arrays import Array


@dataclass(frozen=True, eq=False)
class Surface:
    """``scores[i, j]`` belongs to ``shrinkage[i]`` and ``fusion[j]``; low is good.

    A score is NaN where it was not computed and infinite where no estimate exists.
    ``converged`` is False where a fold's fit stopped short of the tolerance.
    """

    shrinkage: Array
    fusion: Array
    scores: Array
    converged: Array
    criterion: str
    n_folds: int
