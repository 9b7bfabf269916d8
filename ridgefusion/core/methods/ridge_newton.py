"""Newton's method for ridge fusion.

With μ = C λ2, the fusion term is min_T μ/2 Σ_c ‖Θ_c - T‖². For a fixed centre T the classes
separate, Θ_c(T) = Q(S_c - μT/n_c, (λ1 + μ)/n_c), which leaves a smooth convex function F(T).
"""

from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..precisions import Precisions, from_spectrum, ridge_eigenvalues
from .ridge_step import Step

_FULL_STEP = 0.1  # below this squared decrement a full step is safe, and F too flat to compare
_FAR = 20.0  # beyond this error, corrections do not converge
_MOST_CORRECTIONS = 8  # about the cost of a new step and its own corrections


class Problem(NamedTuple):
    covariances: Array
    counts: Array
    shrinkage: float
    pull: float  # μ
    repeats: int


class Point:
    """A centre T, with the spectra of the Θ_c(T)."""

    def __init__(self, problem: Problem, centre: Array) -> None:
        covariances, counts, shrinkage, pull, _ = self.problem = problem
        self.centre = centre
        shifted, self.vectors = np.linalg.eigh(
            covariances - (pull / counts)[:, None, None] * centre
        )
        self.values = ridge_eigenvalues(shifted, ((shrinkage + pull) / counts)[:, None])

    @cached_property
    def objective(self) -> float:
        """F(T)."""
        covariances, counts, shrinkage, pull, _ = self.problem
        matrices = from_spectrum(self.values, self.vectors)
        misfit = np.einsum("cij,cij->c", covariances, matrices) - np.log(self.values).sum(axis=1)
        matrices -= self.centre
        penalty = shrinkage * np.vdot(self.values, self.values) + pull * np.vdot(matrices, matrices)
        return float(counts @ misfit + penalty / 2)

    @property
    def rounding_floor(self) -> float:
        condition = self.values.max() / self.values.min()
        return min(1e-4, float(np.finfo(float).eps * condition * len(self.centre)))

    def gradient(self) -> Array:
        covariances, counts, shrinkage, pull, _ = self.problem
        if pull <= shrinkage:
            total = from_spectrum(self.values, self.vectors).sum(axis=0)
            return pull * (len(counts) * self.centre - total)
        # The same value, in a form that is not rounding noise when the Θ_c nearly equal T.
        spectra = shrinkage * self.values - counts[:, None] / self.values
        total = from_spectrum(spectra, self.vectors).sum(axis=0)
        return total + np.tensordot(counts, covariances, 1)

    def step(self, frame: Array, tol: float) -> Step:
        _, counts, shrinkage, pull, _ = self.problem
        spectra = self.values, self.vectors
        return Step(spectra, counts, shrinkage, pull, self.gradient(), frame, tol)


class Result(NamedTuple):
    precisions: Precisions
    centre: Array
    n_iter: int
    residual: float
    tol: float  # raised to what rounding allows, where that is more


def newton(problem: Problem, centre: Array, tol: float, max_iter: int) -> Result:
    """Minimise F from this centre.

    The residual is the Newton decrement over √n_c, or a bound on it. It has no units, and bounds
    the relative error of each Θ_c in every direction.
    """
    point = Point(problem, centre)
    frame, residual, steps = None, np.inf, 0
    while True:
        if frame is None or residual > 0.3:
            frame = np.linalg.eigh(point.centre)[1]
        reachable = max(tol, point.rounding_floor)
        step = point.step(frame, reachable)
        residual = float(np.sqrt(step.decrease / problem.counts.min()))
        if residual <= reachable or steps == max_iter:
            precisions = Precisions.of_spectrum(point.values, point.vectors, problem.repeats)
            return Result(precisions, point.centre, steps, residual, reachable)
        steps += 1
        plain = step.move()
        error, move = _corrected(step, reachable, min(_MOST_CORRECTIONS, max_iter - steps))
        if error <= reachable:
            with suppress(np.linalg.LinAlgError):
                precisions = step.precisions(problem.repeats)
                return Result(precisions, point.centre + move, steps, error, reachable)
        del step  # it holds several stacks of matrices
        point = _next_point(point, plain(), move, residual**2 * problem.counts.min())


def distance_from_optimum(problem: Problem, matrices: Array) -> float:
    """About how far any estimate is from the optimum, as a relative error."""
    result = newton(problem, matrices.mean(axis=0), tol=0.0, max_iter=0)
    whitener = np.linalg.inv(result.precisions.roots)
    off = whitener @ matrices @ whitener.mT - np.eye(matrices.shape[-1])
    return result.residual + float(np.linalg.norm(off, axis=(1, 2)).max())


def _corrected(step: Step, tol: float, most: int) -> tuple[float, Array]:
    """The error and the move, after as many corrections as pay."""
    error, move = step.error(), step.move()
    for left in reversed(range(most)):
        if not tol < error < _FAR:
            break
        step.correct()
        previous, error = error, step.error()
        if not error < previous:
            break
        move = step.move()
        if error * (error / previous) ** left > tol:
            break
    return error, move()


def _next_point(point: Point, plain: Array, corrected: Array, decrease: float) -> Point:
    """The corrected move if it lowers F, or else as much of the plain one as does."""
    move, length = corrected, 1.0
    while True:
        trial = Point(point.problem, point.centre + move)
        if length**2 * decrease < _FULL_STEP:
            return trial
        if not trial.objective > point.objective - 1e-4 * length * decrease:
            return trial
        length /= 2
        move = length * plain
