"""ADMM for the fused graphical lasso.

The iteration runs on one vector x = Z + U/ρ of upper triangles (Z sparse, U dual):

    Z = prox(x),   Θ = Q(S - ρ(2Z - x)/n, ρ/n),   x += γ(Θ - Z)

Q needs an eigendecomposition, which costs about thirty matrix products. So each exact step is
followed by a run of cheap ones that use Q's first-order expansion, with Anderson acceleration.
Only exact steps decide convergence, so the cheap ones cannot change the answer.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..precisions import from_spectrum, ridge_eigenvalues, safe_inverse, symmetrized
from .fgl_prox import fused_prox

_RELAXATION = 1.6
_MEMORY = 10
_RUN = 24  # cheap steps after an exact one
_BALANCE = 8.0  # the ratio of primal to dual residual at which it converged fastest in trials
_DUAL_WEIGHT = 20.0  # a likelihood score is this much more sensitive to the dual residual


class Result(NamedTuple):
    sparse: Array
    smooth: Array  # always positive definite; equal to ``sparse`` at the optimum
    n_iter: int
    residual: float
    stiffness: float  # ρ over the mean class size


class _Triangles:
    """Moves between stacks of symmetric matrices and their upper triangles."""

    def __init__(self, width: int) -> None:
        rows, columns = np.triu_indices(width)
        self.off_diagonal = rows != columns
        self._flat = rows * width + columns
        self._square = np.zeros((width, width), dtype=np.intp)
        self._square[rows, columns] = self._square[columns, rows] = np.arange(len(rows))

    def pack(self, matrices: Array) -> Array:
        return matrices.reshape(len(matrices), -1).take(self._flat, axis=1, mode="clip")

    def unpack(self, triangles: Array) -> Array:
        return triangles.take(self._square, axis=1, mode="clip")


_triangles = lru_cache(maxsize=16)(_Triangles)


class _Anderson:
    """Extrapolates a fixed-point iteration from its last few steps."""

    def __init__(self, like: Array) -> None:
        self.dtype = like.dtype
        self._moves = np.empty((_MEMORY, like.size), like.dtype)
        self._images = np.empty_like(self._moves)
        self._gram = np.zeros((_MEMORY, _MEMORY))
        self._last: tuple[Array, Array] | None = None
        self._seen = 0

    def resume(self) -> "_Anderson":
        """Carry on after the map has shifted a little: only its slopes still hold."""
        self._last = None
        return self

    def next(self, point: Array, move: Array) -> Array:
        move = move.ravel()
        image = point.ravel() + move
        last, self._last = self._last, (move, image)
        if last is None:
            return image.reshape(point.shape)
        slot, self._seen = self._seen % _MEMORY, self._seen + 1
        kept = min(self._seen, _MEMORY)
        np.subtract(move, last[0], out=self._moves[slot])
        np.subtract(image, last[1], out=self._images[slot])
        moves = self._moves[:kept]
        self._gram[slot, :kept] = self._gram[:kept, slot] = moves @ moves[slot]
        gram = self._gram[:kept, :kept].copy()
        gram.flat[:: kept + 1] += 1e-6 * gram.trace() + 1e-10 * float(move @ move) + 1e-300
        mix = np.linalg.solve(gram, moves @ move).astype(point.dtype)
        return (image - mix @ self._images[:kept]).reshape(point.shape)


class Problem(NamedTuple):
    """FGL with an unpenalized diagonal."""

    covariances: Array
    counts: Array
    shrinkage: float
    fusion: float


class _State:
    """The problem in units that give Θ a diagonal near one, and the current iterate."""

    def __init__(self, problem: Problem, start: Array, dual: Array, stiffness: float) -> None:
        self.problem = problem
        self.triangles = _triangles(start.shape[-1])
        roots = np.exp(np.log(np.einsum("cii->ci", start)).mean(axis=0) / 2)
        self.units = np.outer(roots, roots)
        self.covariances = problem.covariances * self.units
        self.counts = problem.counts[:, None, None]
        weights = self.triangles.pack(self.units[None])[0]
        self.shrinkage = problem.shrinkage * weights * self.triangles.off_diagonal
        self.fusion = problem.fusion * weights if problem.fusion else None
        self.rho = stiffness * problem.counts.mean()
        # Only multipliers that the penalty can supply; taking off their proximal step leaves those.
        pull = self.triangles.pack(dual * self.units / self.rho)
        pull -= fused_prox(pull, *self.thresholds(np.float64))
        self.point = self.triangles.pack(start / self.units) + pull
        self.anderson: _Anderson | None = None

    @property
    def stiffness(self) -> float:
        return float(self.rho / self.counts.mean())

    def thresholds(self, dtype: type) -> tuple[Array, Array | None]:
        def cast(penalty: Array) -> Array:
            return np.minimum(penalty / self.rho, 1e30).astype(dtype)

        return cast(self.shrinkage), None if self.fusion is None else cast(self.fusion)

    def exact_step(self) -> tuple[float, float]:
        """Compute Z and Θ. The primal and dual residuals are relative to Θ in every direction."""
        self.sparse = fused_prox(self.point, *self.thresholds(np.float64))
        self.target = 2 * self.sparse - self.point
        pull = self.rho / self.counts
        shifted = self.covariances - pull * self.triangles.unpack(self.target)
        sample, self.vectors = np.linalg.eigh(shifted)
        values = ridge_eigenvalues(sample, pull[:, 0])
        self.smooth = from_spectrum(values, self.vectors)
        self.products = values[:, :, None] * values[:, None, :]
        self.move = self.triangles.pack(self.smooth) - self.sparse
        squares = (self.vectors.mT @ self.triangles.unpack(self.move) @ self.vectors) ** 2
        self.gap, self.size = np.sqrt(squares.sum()), np.linalg.norm(values)
        primal = (squares / self.products).sum() / values.size
        dual = (pull**2 * squares * self.products).sum() / values.size
        return float(np.sqrt(primal)), float(np.sqrt(dual))

    def plain_point(self) -> Array:
        return self.point + _RELAXATION * self.move

    def cheap_steps(self, steps: int) -> None:
        # Single precision is twice as fast, but resolves only so much.
        dtype = np.float32 if self.gap > 2e-5 * self.size else np.float64
        pack, unpack = self.triangles.pack, self.triangles.unpack
        thresholds = self.thresholds(dtype)
        slopes = (1 / (1 + self.counts / (self.rho * self.products))).astype(dtype)
        vectors = self.vectors.astype(dtype)
        transposed = np.ascontiguousarray(vectors.mT)
        point, target, smooth = (
            array.astype(dtype) for array in (self.point, self.target, pack(self.smooth))
        )
        if self.anderson is None or steps < _RUN or self.anderson.dtype != dtype:
            self.anderson = _Anderson(point)
        anderson = self.anderson.resume()
        point = anderson.next(point, (_RELAXATION * self.move).astype(dtype))
        for _ in range(steps - 1):
            sparse = fused_prox(point, *thresholds)
            change = transposed @ unpack(sparse + sparse - point - target) @ vectors
            change *= slopes
            move = pack(vectors @ change @ transposed)
            move += smooth - sparse
            move *= _RELAXATION
            if np.vdot(move, move) > (100 * self.gap) ** 2:
                self.anderson = None
                break
            point = anderson.next(point, move)
        # Along a flat direction the extrapolation can leap without widening the gap.
        leap = point - self.point
        self.point = self.point + leap / max(
            1, np.linalg.norm(leap) / (self.size + steps * self.gap)
        )

    def retuned(self, primal: float, dual: float) -> "_State | None":
        """The same iterate in fresh units or with a better ρ, if either is due."""
        drift = np.abs(np.log(np.einsum("cii->ci", self.smooth)).mean(axis=0)).max()
        if drift > 1.5 and dual < 3 and self.gap < 0.1 * self.size:
            multipliers = self.triangles.unpack(self.point - self.sparse) * self.rho / self.units
            return _State(self.problem, self.smooth * self.units, multipliers, self.stiffness)
        factor = float(np.clip(np.sqrt(primal / dual / _BALANCE), 1 / 4, 4))
        if 1 / 1.5 < factor < 1.5 or not 1e-6 < self.stiffness * factor < 1e6:
            return None
        self.point = self.sparse + (self.point - self.sparse) / factor
        self.rho *= factor
        self.anderson = None
        return self


def admm(problem: Problem, start: Array, stiffness: float, tol: float, max_iter: int) -> Result:
    """Solve from the positive definite ``start``, with ρ first at ``stiffness`` x class size."""
    multipliers = problem.counts[:, None, None] * (safe_inverse(start) - problem.covariances)
    state = _State(problem, start, multipliers, stiffness)
    n_iter, last_change, trust = 0, 0, 1.0
    retreat: tuple[Array, float] | None = None
    while True:
        primal, dual = state.exact_step()
        n_iter += 1
        # A plain step never widens the gap, so go back to one if the cheap steps overshot.
        if retreat is not None and state.gap > 3 * retreat[1]:
            state.point, state.anderson, retreat, trust = retreat[0], None, None, trust / 3
            continue
        residual = max(primal, _DUAL_WEIGHT * dual)
        if residual <= tol or n_iter >= max_iter:
            sparse = state.triangles.unpack(state.sparse) * state.units
            smooth = symmetrized(state.smooth) * state.units
            return Result(sparse, smooth, n_iter, residual, state.stiffness)
        retreat = None
        # Changes grow rarer as it goes on, so that a long run settles.
        due = n_iter - last_change >= max(_RUN // 2, n_iter // 10)
        if due and (retuned := state.retuned(primal, dual)):
            state, last_change = retuned, n_iter
            continue
        # The expansion holds only nearby.
        steps = (
            _RUN if state.gap < 0.02 * state.size else _RUN // 4 * (state.gap < 0.3 * state.size)
        )
        steps, trust = min(int(steps * trust), max_iter - n_iter), min(1.0, 1.5 * trust)
        if steps < 2:
            state.point = state.plain_point()
        else:
            retreat = state.plain_point(), state.gap
            state.cheap_steps(steps)
            n_iter += steps - 1
