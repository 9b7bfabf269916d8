"""A stack of precision matrices in factored, possibly low-rank, form."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import Array


def symmetrized(matrices: Array) -> Array:
    return (matrices + matrices.mT) / 2


def from_spectrum(values: Array, vectors: Array) -> Array:
    """V diag(values) Vᵀ for a stack."""
    return (vectors * values[..., None, :]) @ vectors.mT


def safe_inverse(matrices: Array) -> Array:
    """Inverses that stay positive definite when rounding has made the input singular."""
    roots = np.sqrt(np.einsum("cii->ci", matrices))
    units = roots[:, :, None] * roots[:, None, :]
    values, vectors = np.linalg.eigh(matrices / units)
    return symmetrized(from_spectrum(1 / np.maximum(values, 1e-14), vectors)) / units


def ridge_eigenvalues(sample: Array, penalty: Array | float) -> Array:
    """Eigenvalues of the paper's Q(S, λ) from those of S: (√(d² + 4λ) - d) / 2λ."""
    # Each sign of d has its own form that does not cancel.
    total = np.hypot(sample, 2 * np.sqrt(penalty)) + np.abs(sample)
    return np.where(sample > 0, 2 / total, total / (2 * penalty))


@dataclass(frozen=True, eq=False)
class Precisions:
    """Θ_c = R_c R_cᵀ with ``roots`` R of shape (C, k, k).

    In the low-rank form B A_c Bᵀ + t_c (I - BBᵀ), A_c is the leading block and t_c the last
    diagonal entry, which counts ``repeats`` more times.
    """

    roots: Array
    block_log_determinants: Array
    repeats: int = 0
    exact: Array | None = None  # keeps zeros and ties that a product of roots would blur

    @classmethod
    def of_spectrum(cls, values: Array, vectors: Array, repeats: int = 0) -> "Precisions":
        return cls(vectors * np.sqrt(values)[:, None, :], np.log(values).sum(axis=1), repeats)

    @classmethod
    def of_matrices(cls, matrices: Array) -> "Precisions":
        """Raises ``LinAlgError`` unless all are positive definite."""
        roots = np.linalg.cholesky(matrices)
        return cls(roots, 2 * np.log(np.einsum("cii->ci", roots)).sum(axis=1), exact=matrices)

    @cached_property
    def matrices(self) -> Array:
        return symmetrized(self.roots @ self.roots.mT) if self.exact is None else self.exact

    @cached_property
    def tails(self) -> Array:
        return (self.roots[:, -1, :] ** 2).sum(axis=1)

    @cached_property
    def log_determinants(self) -> Array:
        return self.block_log_determinants + self.repeats * np.log(self.tails)

    def traces_with(self, scatters: Array) -> Array:
        """tr(S_c Θ_c) for each class."""
        return np.einsum("cij,cij->c", scatters @ self.roots, self.roots)

    def squared_distances(self, rows: Array, means: Array) -> Array:
        """Squared Mahalanobis distances, (n, C)."""
        distances = np.empty((len(rows), len(means)))
        for code, (mean, root) in enumerate(zip(means, self.roots, strict=True)):
            whitened = (rows - mean) @ root
            distances[:, code] = np.einsum("ij,ij->i", whitened, whitened)
        return distances

    def covariance_eigenvalues(self) -> Array:
        """All eigenvalues of each Θ_c⁻¹, largest first, (C, p)."""
        block = np.linalg.svd(self.roots, compute_uv=False) ** -2.0
        rest = np.repeat(1 / self.tails[:, None], self.repeats, axis=1)
        return -np.sort(-np.hstack([block, rest]), axis=1)


def expand(blocks: Array, basis: Array) -> Array:
    """B A_c Bᵀ + t_c (I - BBᵀ), for whichever rows of B are given."""
    tails = blocks[:, -1:, -1:]
    inner = blocks[:, :-1, :-1] - tails * np.eye(basis.shape[1])
    return symmetrized(basis @ inner @ basis.T) + tails * np.eye(len(basis))
