"""``estimate_precisions``: a method applied straight to covariance matrices."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import lapack

from .core.arrays import Array
from .core.methods import make_method
from .core.moments import Moments
from .core.precisions import expand, symmetrized
from .errors import InputError, warn_not_converged
from .notes import Note
from .parallel import one_blas_thread


@dataclass(frozen=True, eq=False)
class PrecisionFit:
    """``precisions`` has shape (C, p, p). ``residual`` is the solver's final stopping measure."""

    precisions: Array
    converged: bool
    n_iter: int
    residual: float
    notes: tuple[Note, ...]


def estimate_precisions(
    covariances: ArrayLike,
    counts: ArrayLike,
    method: str = "ridge",
    shrinkage: float = 1.0,
    fusion: float = 0.0,
    *,
    solver: str | None = None,
    penalize_diagonal: bool = False,
    tol: float | None = None,
    max_iter: int | None = None,
) -> PrecisionFit:
    """Estimate the precision matrices of C classes together. Nothing is standardized.

    Parameters
    ----------
    covariances : array of shape (C, p, p)
        The sample covariances, each divided by its class size.
    counts : array of shape (C,)
        The class sizes.
    method : "ridge", "fgl" or "rda"
        Ridge fusion, the fused graphical lasso, or regularized discriminant analysis.
    shrinkage : float
        How strongly each covariance is steadied: λ1 above 0, or for RDA β from 0 to 1.
    fusion : float
        How strongly the classes are pulled to one shape: λ2 from 0 to ``inf``, or for RDA α from
        0 to 1.
    solver : None, "newton" or "coordinate"
        For ridge fusion only. None means "newton"; "coordinate" is the paper's Algorithm 1.
    penalize_diagonal : bool
        For the fused graphical lasso only: let λ1 act on the diagonal too.
    tol : float or None
        The solver's tolerance. None takes the method's own.
    max_iter : int or None
        The solver's limit on iterations. Reaching it gives a ``ConvergenceWarning``.

    Returns
    -------
    A record of the ``precisions`` (C, p, p), whether the solver ``converged``, its ``n_iter`` and
    final ``residual``, and any ``notes``.

    Examples
    --------
    >>> import numpy as np
    >>> from ridgefusion import estimate_precisions
    >>> covariances = [np.diag([1.0, 2.0]), np.diag([3.0, 2.0])]
    >>> fit = estimate_precisions(covariances, [20, 20], shrinkage=0.01, fusion=np.inf)
    >>> np.diag(fit.precisions[0]).round(2).tolist()  # both get the inverse of the mean covariance
    [0.5, 0.5]
    """
    chosen = make_method(
        method, solver=solver, penalize_diagonal=penalize_diagonal, tol=tol, max_iter=max_iter
    )
    penalties = chosen.shrinkage.checked(shrinkage), chosen.fusion.checked(fusion)
    with one_blas_thread():
        moments = _checked_moments(covariances, counts)
        basis = _thin_basis(moments.pooled) if chosen.low_rank else None
        solution = chosen.solve(moments if basis is None else _reduced(moments, basis), *penalties)
        matrices = solution.precisions.matrices
        if basis is not None:
            matrices = expand(matrices, basis)
    notes = solution.notes
    if not solution.converged:
        notes += (solution.shortfall(),)
        warn_not_converged(solution.shortfall())
    return PrecisionFit(matrices, solution.converged, solution.n_iter, solution.residual, notes)


def _checked_moments(covariances: Any, counts: Any) -> Moments:
    try:
        matrices, sizes = np.asarray(covariances, dtype=float), np.asarray(counts, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError("Give numeric covariances of one size, and numeric counts.") from error
    if matrices.ndim != 3 or matrices.shape[1] != matrices.shape[2] or not matrices.size:
        raise InputError(f"covariances must have the shape (C, p, p), not {matrices.shape}.")
    if sizes.shape != matrices.shape[:1] or not np.all((sizes > 0) & np.isfinite(sizes)):
        raise InputError(f"counts must be {len(matrices)} positive numbers, one for each class.")
    for index, matrix in enumerate(matrices):
        size = np.abs(matrix).max()
        if not np.isfinite(size):
            raise InputError(f"covariances[{index}] holds NaN or infinity. Fill in missing values.")
        slack = (1e-6 * size or 1.0) * np.eye(len(matrix))
        if np.abs(matrix - matrix.T).max() > 1e-6 * size or lapack.dpotrf(matrix + slack)[1]:
            raise InputError(
                f"covariances[{index}] is not symmetric and positive semidefinite. "
                "Compute it from complete rows."
            )
    return Moments(sizes, np.zeros(matrices.shape[:2]), symmetrized(matrices))


def _thin_basis(pooled: Array) -> Array | None:
    """An orthonormal basis of the directions that vary, if they are few enough to be worth it."""
    # Judge the rank on correlations, so that a feature in small units is not taken for noise.
    deviations = np.sqrt(np.maximum(np.diag(pooled), 0))
    deviations[deviations == 0] = 1
    factor, pivots, rank, _ = lapack.dpstrf(
        pooled / np.outer(deviations, deviations), tol=1e-13, lower=True
    )
    if not 0 < rank < 0.8 * len(pooled):
        return None
    spanning = np.empty((len(pooled), rank))
    spanning[pivots - 1] = np.tril(factor[:, :rank])
    return np.linalg.qr(spanning * deviations[:, None])[0]


def _reduced(moments: Moments, basis: Array) -> Moments:
    n_features, rank = basis.shape
    covariances = np.zeros((len(moments.counts), rank + 1, rank + 1))
    covariances[:, :rank, :rank] = symmetrized(basis.T @ moments.covariances @ basis)
    return Moments(moments.counts, covariances[:, -1], covariances, n_features - rank - 1)
