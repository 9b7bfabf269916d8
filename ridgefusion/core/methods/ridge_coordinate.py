"""The paper's Algorithm 1: blockwise coordinate descent, one class at a time."""

import numpy as np

from ..arrays import Array
from ..moments import Moments
from ..precisions import from_spectrum, ridge_eigenvalues, symmetrized


def coordinate_descent(
    moments: Moments, shrinkage: float, fusion: float, start: Array, tol: float, max_sweeps: int
) -> tuple[Array, int]:
    """The precisions and the number of sweeps. It stalls when fusion far exceeds shrinkage."""
    matrices = start.copy()
    variances = np.einsum("cii->ci", moments.covariances)
    threshold = tol * (1 / variances[variances > 1e-14 * moments.typical_variance]).sum()
    sweeps, change = 0, np.inf
    while sweeps < max_sweeps and change > threshold:
        sweeps, change = sweeps + 1, 0.0
        for code, count in enumerate(moments.counts):
            others = matrices.sum(axis=0) - matrices[code]
            sample, vectors = np.linalg.eigh(moments.covariances[code] - fusion / count * others)
            penalty = (shrinkage + fusion * (len(matrices) - 1)) / count
            updated = from_spectrum(ridge_eigenvalues(sample, penalty), vectors)
            change += np.abs(updated - matrices[code]).sum()
            matrices[code] = updated
    return symmetrized(matrices), sweeps
