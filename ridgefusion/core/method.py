"""What a method must offer. Tuning, EM and the front ends know nothing more of it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from ..errors import InputError
from ..notes import Note, warning
from .arrays import Array
from .moments import Moments
from .precisions import Precisions


class NoSolutionError(InputError):
    """These penalties give no finite estimate for this data."""


@dataclass(frozen=True, eq=False)
class Solution:
    """A solver's result. ``residual`` is its stopping measure, to compare with ``tol``."""

    precisions: Precisions
    n_iter: int = 0
    residual: float = 0.0
    tol: float = 0.0
    warm: Any = None  # whatever the same method wants back for a warm start
    notes: tuple[Note, ...] = ()

    @property
    def converged(self) -> bool:
        return bool(self.residual <= self.tol)

    def shortfall(self) -> Note:
        return warning(
            "not_converged",
            f"The solver did not converge: after {self.n_iter} iterations its residual is "
            f"{self.residual:.2g}, above the tolerance {self.tol:.2g}. Use more shrinkage or "
            "allow more iterations.",
        )


@dataclass(frozen=True)
class Penalty:
    """One of a method's two penalties: its symbol, meaning and range."""

    name: str
    symbol: str
    meaning: str
    highest: float = np.inf
    open_range: bool = False  # the two ends are not allowed
    dial: tuple[float, float] = (0.01, 1.0)  # from barely felt to overwhelming, at unit scale

    def at(self, position: float) -> float:
        """The value for a slider that runs from 0 to 1. Only fusion reaches both of its ends."""
        if position in (0, 1) and self.name == "fusion":
            return self.highest if position else 0.0
        low, high = self.dial
        return float(low * (high / low) ** position)

    def checked(self, value: Any) -> float:
        try:
            number = float(value)
        except (TypeError, ValueError):
            number = np.nan
        if self.open_range and not 0 < number < self.highest:
            raise InputError(f"{self.name} must be a finite number above 0, not {value!r}.")
        if not 0 <= number <= self.highest:
            raise InputError(
                f"{self.name} must be a number from 0 to {self.highest:g}, not {value!r}."
            )
        return number


@dataclass(frozen=True, eq=False)
class Grid:
    """The values that tuning may try for one penalty, in rising order.

    The search starts on every second value from ``low`` to ``high``, climbs outwards while the
    best value is at an end, and last tries the two values beside the best.
    """

    values: Array
    low: float
    high: float

    @classmethod
    def logarithmic(cls, low: float, high: float, step: float, reach: tuple[int, int]) -> "Grid":
        """Powers of ten ``step`` apart, with ``reach`` more decades below and above."""
        first = np.floor(np.log10(low) / (2 * step) + 1e-6) * 2 * step
        last = np.ceil(np.log10(high) / (2 * step) - 1e-6) * 2 * step
        exponents = np.arange(first - reach[0], last + reach[1] + step / 2, step)
        values = np.array([float(f"{10.0**exponent:.3g}") for exponent in exponents])
        return cls(values, 10.0**first, 10.0**last)

    def whole(self) -> "Grid":
        """One on which the search starts from end to end."""
        return Grid(self.values, self.values[0], self.values[-1])

    def spaced(self, count: int) -> list[float]:
        """At most so many values, evenly spread from ``low`` to ``high``."""
        inner = self.values[(self.values > self.low * 0.99) & (self.values < self.high * 1.01)]
        places = ((np.arange(count) + 0.5) / count * len(inner)).astype(int)
        return inner[np.unique(places)].tolist()


@dataclass(frozen=True)
class Method(ABC):
    """A way to estimate the precision matrices of all classes together.

    ``rough`` asks for the tolerance that is enough to score a grid point; ``tol`` overrides it.
    """

    tol: float | None = None
    max_iter: int | None = None
    rough: bool = False

    name: ClassVar[str]
    title: ClassVar[str]
    summary: ClassVar[str]
    formula: ClassVar[str]  # LaTeX
    shrinkage: ClassVar[Penalty]
    fusion: ClassVar[Penalty]
    sparse: ClassVar[bool] = False  # has exact zeros, and so a network of features
    walks_fusion: ClassVar[bool] = False  # warm starts pay most along fusion, not shrinkage
    margins: ClassVar[tuple[int, int]] = (2, 2)  # grid rows shown below and above the valley
    max_width: ClassVar[int] = 2000  # limit on the side of the matrices that it solves for
    max_entries: ClassVar[int] = 20_000_000  # limit on classes x side x side
    effort: ClassVar[float]  # typical eigendecompositions a class for one grid point

    @property
    def low_rank(self) -> bool:
        """Whether it commutes with rotations, and so can work in the span of the rows."""
        return True

    @abstractmethod
    def solve(
        self, moments: Moments, shrinkage: float, fusion: float, warm: Any = None
    ) -> Solution:
        """Estimate the precisions, starting from an earlier ``Solution.warm`` if given."""

    @abstractmethod
    def penalty(self, precisions: Precisions, shrinkage: float, fusion: float) -> float:
        """The term that is added to -2 log-likelihood."""

    @abstractmethod
    def shrinkage_grid(self, moments: Moments) -> Grid:
        """Shrinkage values that suit the data's scale."""

    @abstractmethod
    def fusion_grid(self, moments: Moments, shrinkage: float) -> Grid:
        """Fusion values, between none and full, that matter near this shrinkage."""

    def shrunk_eigenvalues(
        self, values: Array, mean: Array | float, count: Array | float, shrinkage: Array | float
    ) -> Array | None:
        """What sample eigenvalues become without fusion, if a formula exists.

        The arguments broadcast, so that one call serves every class and shrinkage value.
        ``mean`` is the mean of all the class's eigenvalues, and ``count`` its size. At full
        fusion the same formula must hold for the pooled covariance and the mean size.
        """
        return None

    @property
    def has_closed_edges(self) -> bool:
        """Whether one spectrum serves every shrinkage value at no fusion and at full fusion."""
        return self.low_rank and self.shrunk_eigenvalues(np.ones(1), 1.0, 1.0, 0.5) is not None

    @property
    def edges(self) -> list[float]:
        """No fusion and full fusion."""
        return [0.0, self.fusion.highest]

    def is_costly(self, moments: Moments) -> bool:
        """If so, a search scores only the cells beside the best once the coarse grid is full."""
        return False

    def tightened(self, tol: float) -> "Method":
        """The same method with this tolerance, unless one was set."""
        return replace(self, tol=self.tol or tol)

    def tolerance(self, tight: float, rough: float) -> float:
        return self.tol or (rough if self.rough else tight)
