"""Ridge fusion, the method of Price, Geyer and Rothman."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ..arrays import Array
from ..method import Grid, Method, Penalty, Solution
from ..moments import Moments
from ..precisions import Precisions, from_spectrum, ridge_eigenvalues, symmetrized
from .ridge_coordinate import coordinate_descent
from .ridge_newton import Problem, distance_from_optimum, newton

_STALLED = 1e-3  # further than this from the optimum, coordinate descent has not converged


class _Warm(NamedTuple):
    """The last centre, relative to the full-fusion solution. That ratio changes little from one
    EM iteration to the next, or from one shrinkage to the next while fusion dominates.
    """

    ratio: Array
    shrinkage: float


@dataclass(frozen=True)
class RidgeFusion(Method):
    """argmin g + λ1/2 Σ_c ‖Θ_c‖² + λ2/2 Σ_{c<m} ‖Θ_c - Θ_m‖²."""

    solver: str = "newton"

    name = "ridge"
    title = "Ridge fusion"
    summary = "Steadies each class's shape, and lets the classes borrow from each other. Fast."
    formula = (
        r"\min_\Theta\ g(\Theta)+\tfrac{\lambda_1}{2}\sum_c\lVert\Theta_c\rVert_F^2"
        r"+\tfrac{\lambda_2}{2}\sum_{c<m}\lVert\Theta_c-\Theta_m\rVert_F^2"
    )
    shrinkage = Penalty(
        "shrinkage", "λ₁", "how hard small variances are lifted", open_range=True, dial=(0.01, 1000)
    )
    fusion = Penalty(
        "fusion", "λ₂", "how hard the classes are pulled to one shape", dial=(0.1, 300)
    )
    effort = 7.0

    def __post_init__(self) -> None:
        if self.solver not in ("newton", "coordinate"):
            raise InputError(f"solver must be 'newton' or 'coordinate', not {self.solver!r}.")

    @property
    def low_rank(self) -> bool:
        # Algorithm 1 runs as published: its stopping rule reads single entries.
        return self.solver == "newton"

    def solve(
        self, moments: Moments, shrinkage: float, fusion: float, warm: Any = None
    ) -> Solution:
        n_classes = len(moments.counts)
        if fusion == 0 or fusion == np.inf or n_classes == 1:
            spectra = _closed_form(moments, shrinkage, fused=fusion > 0)
            return Solution(Precisions.of_spectrum(*spectra, moments.repeats))
        pull = n_classes * fusion
        problem = Problem(moments.covariances, moments.counts, shrinkage, pull, moments.repeats)
        if self.solver == "coordinate":
            return self._descend(moments, problem, fusion)
        values, vectors = (part[0] for part in _closed_form(moments, shrinkage, fused=True))
        if warm is None or (pull < shrinkage and warm.shrinkage != shrinkage):
            centre = _start(moments, problem).mean(axis=0)
        else:
            root = from_spectrum(np.sqrt(values), vectors)
            centre = symmetrized(root @ warm.ratio @ root)
        tol = self.tolerance(tight=1e-8, rough=1e-3)
        result = newton(problem, centre, tol, self.max_iter or 100)
        whitener = from_spectrum(1 / np.sqrt(values), vectors)
        warm = _Warm(whitener @ result.centre @ whitener, shrinkage)
        return Solution(result.precisions, result.n_iter, result.residual, result.tol, warm)

    def _descend(self, moments: Moments, problem: Problem, fusion: float) -> Solution:
        matrices, sweeps = coordinate_descent(
            moments,
            problem.shrinkage,
            fusion,
            _start(moments, problem),
            self.tol or 1e-7,
            self.max_iter or 1000,
        )
        # The paper's stopping rule also passes when the sweeps stall, so measure the distance.
        residual = distance_from_optimum(problem, matrices)
        return Solution(Precisions.of_matrices(matrices), sweeps, residual, _STALLED)

    def penalty(self, precisions: Precisions, shrinkage: float, fusion: float) -> float:
        def squared_norm(matrices: Array) -> float:
            return float(
                (matrices**2).sum() + precisions.repeats * (matrices[:, -1, -1] ** 2).sum()
            )

        matrices = precisions.matrices
        total = shrinkage / 2 * squared_norm(matrices)
        if 0 < fusion < np.inf:
            total += len(matrices) * fusion / 2 * squared_norm(matrices - matrices.mean(axis=0))
        return total

    def shrinkage_grid(self, moments: Moments) -> Grid:
        # At this λ1 a direction without variance is lifted to the typical variance.
        unit = moments.counts.mean() * moments.typical_variance**2
        return Grid.logarithmic(unit * 1e-5, unit * 10, step=0.5, reach=(5, 5))

    def fusion_grid(self, moments: Moments, shrinkage: float) -> Grid:
        # Fusion acts where C λ2 meets the curvature, which runs from λ1 to n d² + λ1.
        n_classes = len(moments.counts)
        stiffest = moments.counts.mean() * moments.pooled_spectrum[0][-1] ** 2 + 10 * shrinkage
        low = max(shrinkage, stiffest * 1e-9)
        return Grid.logarithmic(low / n_classes, stiffest / n_classes, step=0.5, reach=(4, 3))

    def shrunk_eigenvalues(
        self, values: Array, mean: Array | float, count: Array | float, shrinkage: Array | float
    ) -> Array:
        return 1 / ridge_eigenvalues(values, shrinkage / count)


def _closed_form(moments: Moments, shrinkage: float, fused: bool) -> tuple[Array, Array]:
    """The spectra at no fusion or at full fusion."""
    if not fused:
        sample, vectors = moments.class_spectra
        return ridge_eigenvalues(sample, shrinkage / moments.counts[:, None]), vectors
    sample, vectors = moments.pooled_spectrum
    values = ridge_eigenvalues(sample, shrinkage / moments.counts.mean())
    n_classes = len(moments.counts)
    return np.tile(values, (n_classes, 1)), np.broadcast_to(vectors, moments.covariances.shape)


def _start(moments: Moments, problem: Problem) -> Array:
    fused = problem.pull >= problem.shrinkage
    values, vectors = _closed_form(moments, problem.shrinkage, fused)
    if fused:
        return np.repeat(from_spectrum(values[:1], vectors[:1]), len(values), axis=0)
    return from_spectrum(values, vectors)
