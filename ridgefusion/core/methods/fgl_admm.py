"""ADMM for the fused graphical lasso.

The iteration runs on one vector x = Z + U/ρ of upper triangles (Z sparse, U dual):

    Z = prox(x),   Θ = Q(S - ρ(2Z - x)/n, ρ/n),   x += γ(Θ - Z)

Q needs an eigendecomposition, which costs about thirty matrix products. So each exact step is
followed by a run of cheap ones that use Q's first-order expansion, with Anderson acceleration.
Only exact steps decide convergence, so the cheap ones cannot change the answer.
"""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..precisions import from_spectrum, ridge_eigenvalues, safe_inverse, symmetrized
from .fgl_prox import fused_prox
from .fgl_tools import Anderson, triangles_of

_RELAXATION = 1.8
_RUN = 24  # cheap steps after an exact one
# The expansion holds only nearby, so a run's length depends on the gap, as a share of Θ's size.
_RUNS = {2e-4: 2 * _RUN, 0.02: _RUN, 0.1: _RUN // 2, 1.0: _RUN // 6}
# Beyond this ratio of eigenvalues, single precision can stall short of so tight a tolerance.
_MOST_CONDITION, _TIGHT = 5e4, 1e-4
_BALANCE = 12.0  # the ratio of primal to dual residual at which it converged fastest in trials
_DUAL_WEIGHT = 20.0  # a likelihood score is this much more sensitive to the dual residual


class Result(NamedTuple):
    sparse: Array
    smooth: Array  # always positive definite; equal to ``sparse`` at the optimum
    n_iter: int
    residual: float
    stiffness: float  # ρ over the mean class size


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
        self.triangles = triangles_of(start.shape[-1])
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
        self.anderson: Anderson | None = None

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
        self.condition = values.max() / values.min()
        self.move = self.triangles.pack(self.smooth) - self.sparse
        squares = (self.vectors.mT @ self.triangles.unpack(self.move) @ self.vectors) ** 2
        self.gap, self.size = np.sqrt(squares.sum()), np.linalg.norm(values)
        primal = (squares / self.products).sum() / values.size
        dual = (pull**2 * squares * self.products).sum() / values.size
        return float(np.sqrt(primal)), float(np.sqrt(dual))

    def plain_point(self) -> Array:
        return self.point + _RELAXATION * self.move

    def cheap_steps(self, steps: int, enough: float, precise: bool) -> int:
        """At most so many, until the gap has shrunk to ``enough`` of itself. Returns how many.

        They work on the offset from the exact step, so only the prox needs double precision,
        unless they are to be ``precise``.
        """
        pack, unpack = self.triangles.pack, self.triangles.unpack
        single: Any = np.float64 if precise else np.float32
        dtype: Any = single if self.gap > 5e-6 * self.size else np.float64
        thresholds = self.thresholds(dtype)
        base, sparse = self.point.astype(dtype), self.sparse.astype(dtype)
        slopes = (1 / (1 + self.counts / (self.rho * self.products))).astype(single)
        vectors = self.vectors.astype(single)
        transposed = np.ascontiguousarray(vectors.mT)
        if self.anderson is None or steps < _RUN:
            self.anderson = Anderson(base.size)
        anderson, first = self.anderson.resume(), self.move.astype(single)
        unsettled = float(np.vdot(first, first))
        offset = mixed = np.zeros_like(first)
        taken = 0
        # Zero, unless ρ has changed since the exact step.
        shift = (self.target - (2 * self.sparse - self.point)).astype(single)
        while taken < steps:
            thinned = (fused_prox(base + offset, *thresholds) - sparse).astype(single, copy=False)
            change = transposed @ unpack(thinned + thinned - offset - shift) @ vectors
            change *= slopes
            move = pack(vectors @ change @ transposed)
            move += first - thinned
            left = float(np.vdot(move, move))
            if left > (60 * self.gap) ** 2:
                self.anderson = None
                break
            move *= _RELAXATION
            taken += 1
            if taken % 2:  # extrapolating every second step does as well, at half the cost
                offset = offset + move
            else:
                offset = mixed = anderson.next(mixed, offset - mixed + move)
            if left < enough**2 * unsettled:
                break
        # Along a flat direction the extrapolation can leap without widening the gap.
        leap = float(np.linalg.norm(offset)) / (self.size + taken * self.gap)
        self.point = self.point + offset / max(1, leap)
        return taken

    def in_fresh_units(self, dual: float) -> "_State | None":
        """The same iterate, if its diagonal has drifted far from one."""
        drift = np.abs(np.log(np.einsum("cii->ci", self.smooth)).mean(axis=0)).max()
        if not (drift > 1.5 and dual < 3 and self.gap < 0.1 * self.size):
            return None
        multipliers = self.triangles.unpack(self.point - self.sparse) * self.rho / self.units
        return _State(self.problem, self.smooth * self.units, multipliers, self.stiffness)

    def rebalance(self, primal: float, dual: float) -> bool:
        """Change ρ if that is due. The exact step still serves, as one from another target."""
        factor = float(np.clip(np.sqrt(primal / dual / _BALANCE), 1 / 4, 4))
        if 1 / 2 < factor < 2 or not 1e-6 < self.stiffness * factor < 1e6:
            return False
        self.point = self.sparse + (self.point - self.sparse) / factor
        smooth = self.sparse + self.move
        self.target = smooth + (self.target - smooth) / factor
        self.rho *= factor
        self.anderson = None
        return True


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
        if due and (fresh := state.in_fresh_units(dual)):
            state, last_change = fresh, n_iter
            continue
        rebalanced = due and state.rebalance(primal, dual)
        if rebalanced:
            last_change = n_iter
        nearness = state.gap / state.size
        steps = next((run for within, run in _RUNS.items() if nearness < within), 0)
        steps, trust = min(int(steps * trust), max_iter - n_iter), min(1.0, 1.5 * trust)
        if steps >= 2:
            retreat = None if rebalanced else (state.plain_point(), state.gap)
            precise = tol < _TIGHT and state.condition > _MOST_CONDITION
            n_iter += max(state.cheap_steps(steps, 0.8 * tol / residual, precise) - 1, 0)
        elif not rebalanced:
            state.point = state.plain_point()
