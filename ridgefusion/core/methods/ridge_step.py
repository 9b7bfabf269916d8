"""One Newton step for ridge fusion, and corrections to it that need no eigendecomposition.

Write each new precision as R (I + E) Rᵀ, with R the roots of the current one. Newton's equations
are exact but for N = E² (I + E)⁻¹, the part of its inverse that is not linear in E. A correction
updates N ← E (E - N) and solves the same equations again, for about a sixth of the cost of a
new step. The change in N bounds the error, so no eigendecomposition has to confirm the result.
"""

from collections.abc import Callable

import numpy as np

from ..arrays import Array
from ..precisions import Precisions, symmetrized

_MOST_GRADIENTS = 200


class Step:
    """A move of the centre from a point where the precisions have these spectra.

    It is found by conjugate gradients in ``frame``, a basis in which the Hessian is nearly
    diagonal, and in units of the largest precision.
    """

    def __init__(
        self,
        spectra: tuple[Array, Array],
        counts: Array,
        shrinkage: float,
        pull: float,
        gradient: Array,
        frame: Array,
        tol: float,
    ) -> None:
        self._values, self._vectors = spectra
        self._counts, self._frame = counts, frame
        self._unit = unit = float(self._values.max())
        shrinkage, pull = float(shrinkage) * unit * unit, float(pull) * unit * unit
        # Single precision halves the time, and is enough while the numbers stay in its range.
        moderate = self._values.min() > 1e-7 * unit and 1e-9 < pull < 1e20 and shrinkage < 1e20
        dtype: type = np.float32 if tol > 1e-4 and moderate else np.float64
        self._dtype = dtype

        inverse_roots: Array = np.sqrt(unit / self._values).astype(dtype)
        self._whitener = inverse_roots[:, :, None] * inverse_roots[:, None, :]
        self._sizes: Array = counts.astype(dtype)[:, None, None]
        curvature = self._sizes * self._whitener**2 + shrinkage
        self._pull = pull = min(max(pull, 1e-150), 1e150)
        following = pull / (curvature + pull)  # how closely a class follows the centre
        self._weights = curvature * following
        self._response = following * self._whitener
        self._turns: Array = self._vectors.astype(dtype).mT @ frame.astype(dtype)
        self._returns: Array = np.ascontiguousarray(self._turns.mT)
        overlaps = self._turns**2 + 1e-18  # keeps products clear of slow subnormal numbers
        self._diagonal = self._summed(overlaps.mT @ self._weights, overlaps)

        self._remainder = symmetrized(frame.T @ gradient @ frame) * -unit
        self._move = np.zeros_like(frame)
        self._change = np.zeros_like(curvature)  # E
        self._bend: Array | None = None  # N
        self._floor = counts.min() * (tol / 3) ** 2
        size = self._unsolved()
        self.decrease = self._solve(size * min(0.01, 0.01 * size / counts.min())) or size

    def move(self) -> Callable[[], Array]:
        """The move so far. It is worked out when called, since most are soon bettered."""
        turned, frame, unit = self._move.copy(), self._frame, self._unit
        return lambda: symmetrized(frame @ turned @ frame.T) * unit

    def error(self) -> float:
        """A bound on the Newton decrement over √n_c after this step."""
        change = self._change
        transform = symmetrized(change @ (change if self._bend is None else change - self._bend))
        self._next_bend = transform
        self._missed = missed = transform if self._bend is None else transform - self._bend
        squares = float(self._counts @ np.einsum("cij,cij->c", missed, missed))
        self._squared_error = squares + self._unsolved()
        return float(np.sqrt(self._squared_error / self._counts.min()))

    def correct(self) -> None:
        """Make up for what the last ``error`` found."""
        self._bend = self._next_bend
        force = self._missed * self._response
        force *= self._sizes
        self._remainder += self._summed(self._returns @ force, self._turns)
        force *= self._whitener
        force /= self._pull
        self._change += force
        self._solve(0.01 * self._squared_error)

    def precisions(self, repeats: int) -> Precisions:
        """Raises ``LinAlgError`` if the step was far too long."""
        before = Precisions.of_spectrum(self._values, self._vectors)
        after = Precisions.of_matrices(self._change + np.eye(len(self._frame)))
        log_determinants = before.block_log_determinants + after.block_log_determinants
        return Precisions(before.roots @ after.roots, log_determinants, repeats)

    @staticmethod
    def _summed(left: Array, right: Array) -> Array:
        return (left @ right).sum(axis=0).astype(float, copy=False)

    def _unsolved(self) -> float:
        return float(np.vdot(self._remainder, self._remainder / self._diagonal))

    def _solve(self, target: float) -> float:
        """Work the remainder off, no further than is useful. Returns the squared decrement."""
        direction, size, decrease = self._remainder / self._diagonal, self._unsolved(), 0.0
        for _ in range(_MOST_GRADIENTS):
            if not size > max(target, self._floor):
                break
            norm = np.abs(direction).max()
            turned = self._turns @ (direction / norm).astype(self._dtype) @ self._returns
            product = self._summed(self._returns @ (turned * self._weights), self._turns) * norm
            length = size / np.vdot(direction, product)
            self._move += length * direction
            turned *= self._response
            turned *= float(length * norm)
            self._change += turned
            decrease += length * size
            self._remainder -= length * product
            previous, size = size, self._unsolved()
            direction = self._remainder / self._diagonal + size / previous * direction
        return float(decrease)
