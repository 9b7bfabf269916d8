"""Newton's method for ridge fusion.

With μ = C λ2, the fusion term is min_T μ/2 Σ_c ‖Θ_c - T‖². For a fixed centre T the classes
separate, Θ_c(T) = Q(S_c - μT/n_c, (λ1 + μ)/n_c), which leaves a smooth convex function F(T).
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..precisions import Precisions, from_spectrum, ridge_eigenvalues, symmetrized

_FULL_STEP = 0.1  # below this squared decrement a full step is safe, and F too flat to compare


class Problem(NamedTuple):
    covariances: Array
    counts: Array
    shrinkage: float
    pull: float  # μ
    repeats: int


class Point(NamedTuple):
    """A centre T, with the spectra of the Θ_c(T), their mean, and F(T)."""

    centre: Array
    values: Array
    vectors: Array
    mean: Array
    objective: float


class Result(NamedTuple):
    precisions: Precisions
    centre: Array
    n_iter: int
    residual: float
    tol: float  # raised to what rounding allows, where that is more


def newton(problem: Problem, centre: Array, tol: float, max_iter: int) -> Result:
    """Minimise F from this centre.

    The residual is the Newton decrement over √n_c. It has no units, and bounds the relative
    error of each Θ_c in every direction.
    """
    point = _evaluate(problem, centre)
    frame, residual, steps = None, np.inf, 0
    while True:
        if frame is None or residual > 0.3:
            frame = np.linalg.eigh(point.mean)[1]
        reachable = max(tol, _rounding_floor(point))
        step, decrease = _newton_step(problem, point, frame, reachable)
        residual = float(np.sqrt(decrease / problem.counts.min()))
        if residual <= reachable or steps == max_iter:
            precisions = Precisions.of_spectrum(point.values, point.vectors, problem.repeats)
            return Result(precisions, point.centre, steps, residual, reachable)
        steps += 1
        # The objective is self-concordant, which bounds the error after a full step. When that
        # bound is enough, the step needs no eigendecomposition to confirm it.
        bound = (residual / (1 - residual)) ** 2 if residual < 0.5 else np.inf
        if bound <= reachable:
            precisions = _stepped_precisions(problem, point, step)
            return Result(precisions, point.centre + step, steps, bound, reachable)
        point = _backtrack(problem, point, step, decrease)


def distance_from_optimum(problem: Problem, matrices: Array) -> float:
    """About how far any estimate is from the optimum, as a relative error."""
    result = newton(problem, matrices.mean(axis=0), tol=0.0, max_iter=0)
    whitener = np.linalg.inv(result.precisions.roots)
    off = whitener @ matrices @ whitener.mT - np.eye(matrices.shape[-1])
    return result.residual + float(np.linalg.norm(off, axis=(1, 2)).max())


def _rounding_floor(point: Point) -> float:
    condition = point.values.max() / point.values.min()
    return min(1e-4, float(np.finfo(float).eps * condition * len(point.centre)))


def _evaluate(problem: Problem, centre: Array) -> Point:
    covariances, counts, shrinkage, pull, _ = problem
    shifted, vectors = np.linalg.eigh(covariances - (pull / counts)[:, None, None] * centre)
    values = ridge_eigenvalues(shifted, ((shrinkage + pull) / counts)[:, None])
    matrices = from_spectrum(values, vectors)
    misfit = np.einsum("cij,cij->c", covariances, matrices) - np.log(values).sum(axis=1)
    mean = matrices.mean(axis=0)
    matrices -= centre
    penalty = shrinkage * np.vdot(values, values) + pull * np.vdot(matrices, matrices)
    return Point(centre, values, vectors, mean, float(counts @ misfit + penalty / 2))


def _gradient(problem: Problem, point: Point) -> Array:
    covariances, counts, shrinkage, pull, _ = problem
    if pull <= shrinkage:
        return pull * len(counts) * (point.centre - point.mean)
    # The same value, in a form that is not rounding noise when the Θ_c nearly equal T.
    spectra = shrinkage * point.values - counts[:, None] / point.values
    terms = from_spectrum(spectra, point.vectors) + counts[:, None, None] * covariances
    return terms.sum(axis=0)


def _curvature(problem: Problem, values: Array) -> Array:
    """h_ij = n_c / (θ_i θ_j) + λ1, the Hessian of one class's term in its own eigenbasis."""
    curvature = (problem.counts[:, None] / values)[:, :, None] * (1 / values)[:, None, :]
    curvature += problem.shrinkage
    return curvature


def _newton_step(problem: Problem, point: Point, frame: Array, tol: float) -> tuple[Array, float]:
    """The step and the squared decrement, by conjugate gradients.

    They run in ``frame``, the eigenvectors of the mean precision, where the Hessian is nearly
    diagonal.
    """
    curvature = _curvature(problem, point.values)
    weights = curvature / (curvature + problem.pull)
    scale, spread = weights.max() * problem.pull, weights.max() / weights.min()
    # Single precision halves the time, and only ever affects the direction of a step.
    dtype = np.float32 if tol > 1e-4 and spread < 1e9 else np.float64
    weights = (weights * (problem.pull / scale)).astype(dtype, copy=False)
    turns = point.vectors.astype(dtype, copy=False).mT @ frame.astype(dtype, copy=False)
    overlaps = turns * turns + dtype(1e-18)  # keeps products clear of slow subnormal numbers
    diagonal = (overlaps.mT @ weights @ overlaps).sum(axis=0, dtype=float) * scale

    def hessian_times(direction: Array) -> Array:
        norm = np.abs(direction).max()
        turned = turns @ (direction / norm).astype(dtype, copy=False) @ turns.mT
        turned *= weights
        return (turns.mT @ turned @ turns).sum(axis=0, dtype=float) * (scale * norm)

    remainder = symmetrized(frame.T @ -_gradient(problem, point) @ frame)
    direction = remainder / diagonal
    size = float(np.vdot(remainder, direction))
    unit = problem.counts.min()
    if size <= unit * (tol / 3) ** 2:
        return np.zeros_like(frame), size
    # Solve no more exactly than the next Newton step can use, or than the tolerance needs.
    target = max(size * min(0.01, 0.1 * size / unit), unit * (tol / 3) ** 2)
    step, decrease = np.zeros_like(frame), 0.0
    for _ in range(200):
        product = hessian_times(direction)
        length = size / np.vdot(direction, product)
        step += length * direction
        decrease += length * size
        remainder -= length * product
        scaled = remainder / diagonal
        previous, size = size, float(np.vdot(remainder, scaled))
        if size <= target:
            break
        direction = scaled + size / previous * direction
    return symmetrized(frame @ step @ frame.T), decrease


def _stepped_precisions(problem: Problem, point: Point, step: Array) -> Precisions:
    """Θ_c(T + step) to first order, as R (I + E) Rᵀ with R the roots of Θ_c(T)."""
    before = Precisions.of_spectrum(point.values, point.vectors)
    whiteners = point.vectors / np.sqrt(point.values)[:, None, :]
    change = whiteners.mT @ step @ whiteners
    change /= _curvature(problem, point.values) / problem.pull + 1
    after = Precisions.of_matrices(change + np.eye(len(step)))
    log_determinants = before.block_log_determinants + after.block_log_determinants
    return Precisions(before.roots @ after.roots, log_determinants, problem.repeats)


def _backtrack(problem: Problem, point: Point, step: Array, decrease: float) -> Point:
    length = 1.0
    while True:
        trial = _evaluate(problem, point.centre + length * step)
        if length**2 * decrease < _FULL_STEP:
            return trial
        if not trial.objective > point.objective - 1e-4 * length * decrease:
            return trial
        length /= 2
