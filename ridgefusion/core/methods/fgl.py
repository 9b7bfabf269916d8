"""The fused graphical lasso of Danaher, Wang and Witten."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...notes import Note, remark
from ..arrays import Array
from ..method import Grid, Method, Penalty, Solution
from ..moments import Moments
from ..precisions import Precisions, safe_inverse
from .fgl_admm import Problem, admm

_SMALL_BLOCK = 32  # components are solved together up to this many features, to save overhead
_UNBOUNDED = remark(
    "flat_feature",
    "A feature without spread inside a class has no finite FGL estimate here, so its diagonal "
    "entry was penalized too.",
)


class _Warm(NamedTuple):
    matrices: Array
    stiffness: float


@dataclass(frozen=True)
class FusedGraphicalLasso(Method):
    """argmin g + λ1 Σ_c Σ_{i≠j} |Θ_c,ij| + λ2 Σ_{c<m} ‖Θ_c - Θ_m‖₁."""

    penalize_diagonal: bool = False

    name = "fgl"
    title = "FGL"
    summary = "Sets weak links between features to zero and ties classes exactly. The slowest."
    formula = (
        r"\min_\Theta\ g(\Theta)+\lambda_1\sum_c\sum_{i\ne j}|\Theta_{c,ij}|"
        r"+\lambda_2\sum_{c<m}\lVert\Theta_c-\Theta_m\rVert_1"
    )
    shrinkage = Penalty(
        "shrinkage", "λ₁", "how many links are cut", open_range=True, dial=(0.2, 100)
    )
    fusion = Penalty("fusion", "λ₂", "how many links are tied across classes", dial=(0.1, 30))
    sparse = True
    walks_fusion = True
    margins = (0, 1)
    max_width = 500
    max_entries = 2_500_000
    effort = 30.0

    @property
    def low_rank(self) -> bool:
        return False

    def solve(
        self, moments: Moments, shrinkage: float, fusion: float, warm: Any = None
    ) -> Solution:
        covariances, counts, notes = self._bounded(moments, shrinkage, fusion)
        shape = covariances.shape
        if warm is None:
            warm = _Warm(_cold_start(covariances, counts, shrinkage, fusion), 5.0)
        start = warm.matrices
        if fusion == np.inf:
            covariances = np.tensordot(counts / counts.sum(), covariances, 1)[None]
            start, counts = start.mean(axis=0, keepdims=True), counts.sum(keepdims=True)
            shrinkage, fusion = shrinkage * shape[0], 0.0

        tol = self.tolerance(tight=1e-6, rough=2e-2)
        max_iter = self.max_iter or (4000 if self.rough else 20_000)
        sparse, smooth = np.zeros_like(covariances), np.zeros_like(covariances)
        results = []
        for members, together in _blocks(covariances, counts, shrinkage):
            block = np.s_[:, members[:, None], members]
            problem = Problem(covariances[block] * together, counts, shrinkage, fusion)
            result = admm(problem, start[block] * together, warm.stiffness, tol, max_iter)
            sparse[block], smooth[block] = result.sparse * together, result.smooth * together
            results.append(result)
        sparse, smooth = (np.broadcast_to(each, shape).copy() for each in (sparse, smooth))
        hardest = max(results, key=lambda result: result.n_iter)
        residual = max(result.residual for result in results)
        precisions = _positive_definite(smooth if self.rough else sparse, fallback=smooth)
        warm = _Warm(smooth, min(hardest.stiffness, 300.0))
        return Solution(precisions, hardest.n_iter, residual, tol, warm, notes)

    def _bounded(
        self, moments: Moments, shrinkage: float, fusion: float
    ) -> tuple[Array, Array, tuple[Note, ...]]:
        """Covariances that carry the diagonal penalty: it equals adding λ1/n_c to a variance."""
        covariances = moments.covariances.copy()
        variances = np.einsum("cii->ci", covariances)
        noise = np.maximum(1e-18 * moments.total_variances, 1e-28 * moments.typical_variance)
        flat = variances <= noise
        unbounded = flat if fusion == 0 else flat.all(axis=0)
        variances += (unbounded | self.penalize_diagonal) * shrinkage / moments.counts[:, None]
        changed = unbounded.any() and not self.penalize_diagonal
        return covariances, moments.counts, (_UNBOUNDED,) if changed else ()

    def penalty(self, precisions: Precisions, shrinkage: float, fusion: float) -> float:
        matrices = precisions.matrices
        size = np.abs(matrices).sum()
        if not self.penalize_diagonal:
            size -= np.einsum("cii->", matrices)
        if not 0 < fusion < np.inf:
            return float(shrinkage * size)
        # In sorted order the sum of all pairwise distances is linear.
        slopes = np.arange(1 - len(matrices), len(matrices), 2)
        return float(
            shrinkage * size + fusion * slopes @ np.sort(matrices, axis=0).sum(axis=(1, 2))
        )

    def is_costly(self, moments: Moments) -> bool:
        return moments.covariances.size > 5000

    def shrinkage_grid(self, moments: Moments) -> Grid:
        # Near this λ1 the last link is cut. The search walks down from it: small λ1 is slow.
        unit = np.sqrt(moments.counts.mean()) * moments.typical_variance
        return Grid.logarithmic(unit / 4, unit, step=0.25, reach=(3, 3))

    def fusion_grid(self, moments: Moments, shrinkage: float) -> Grid:
        # Well before this λ2 every entry is tied.
        spread = np.abs(moments.covariances - moments.pooled).max(axis=(1, 2))
        n_classes = len(spread)
        tied = max((moments.counts * spread).max() / n_classes / 3, shrinkage)
        return Grid.logarithmic(shrinkage / n_classes, tied, step=0.5, reach=(3, 2))


def _cold_start(covariances: Array, counts: Array, shrinkage: float, fusion: float) -> Array:
    """Invert covariances that are blended and thinned about as far as the penalties will."""
    pooled = np.tensordot(counts / counts.sum(), covariances, 1)
    own = min(shrinkage / (shrinkage + len(counts) * fusion), 1 - 1e-6 if fusion else 1)
    blended = own * covariances + (1 - own) * pooled
    variances = np.einsum("cii->ci", blended).copy()
    kept = np.clip(1 - shrinkage / (counts[:, None] * variances), 0, 1 - 1e-6) ** 0.5
    blended *= kept[:, :, None] * kept[:, None, :]
    np.einsum("cii->ci", blended)[...] = variances
    return safe_inverse(blended)


def _blocks(covariances: Array, counts: Array, shrinkage: float) -> Iterator[tuple[Array, Array]]:
    """Groups of features to solve apart, each with a mask of the pairs that can be linked."""
    from scipy.sparse.csgraph import connected_components  # would slow every worker's start

    linked = (counts[:, None, None] * np.abs(covariances) > shrinkage).any(axis=0)
    labels = connected_components(linked, directed=False)[1]
    groups: list[list[int]] = [[]]
    for label in range(labels.max() + 1):
        component = np.flatnonzero(labels == label).tolist()
        if groups[-1] and len(groups[-1]) + len(component) > _SMALL_BLOCK:
            groups.append([])
        groups[-1] += component
    for members in map(np.array, groups):
        yield members, labels[members, None] == labels[members]


def _positive_definite(matrices: Array, fallback: Array) -> Precisions:
    try:
        return Precisions.of_matrices(matrices + 0.0)  # adding zero turns -0.0 into 0.0
    except np.linalg.LinAlgError:
        # Only short of convergence, which the solution reports.
        values, vectors = np.linalg.eigh(fallback)
        return Precisions.of_spectrum(np.maximum(values, 1e-15 * values.max()), vectors)
