"""The outcome of a search over both penalties."""

from dataclasses import dataclass

from .arrays import Array

# A gap in the score that is too small to act on: a likelihood ratio of e², one row in a hundred,
# or a 2% change in the probability given to the true class.
NEGLIGIBLE = {"likelihood": 4.0, "error": 0.01, "brier": 0.01, "log_loss": 0.02}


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
