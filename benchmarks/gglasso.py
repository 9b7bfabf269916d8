"""FGL against GGLasso, each at the loosest tolerance that lands near its own optimum."""

import contextlib
import io
import time
from collections.abc import Callable
from importlib.metadata import version

import numpy as np
from gglasso.solver.admm_solver import ADMM_MGL

from ridgefusion.core.arrays import Array
from ridgefusion.core.methods import make_method
from ridgefusion.core.moments import Moments
from ridgefusion.parallel import one_blas_thread
from ridgefusion.simulation.trials import Case

from .measure import paper_moments

CASES = (Case("dense1", 100), Case("block-ar", 100, 0.95), Case("tridiagonal", 100, 0.5))
SHRINKAGES, FUSIONS = (10.0, 3.0, 1.0), (10.0, 1.0, 0.1)
DISTANCE = 1e-4  # relative, in the Frobenius norm, at every grid point

Solver = Callable[[Moments, float], Array]


def ours(moments: Moments, tol: float) -> Array:
    method, results = make_method("fgl", tol=tol), []
    for shrinkage in SHRINKAGES:
        warm = None
        for fusion in FUSIONS:
            solution = method.solve(moments, shrinkage, fusion, warm)
            warm = solution.warm
            results.append(solution.precisions.matrices)
    return np.array(results)


def theirs(moments: Moments, tol: float) -> Array:
    """Warm-started along the grid, as its own grid search is."""
    count, results = moments.counts[0], []
    start = np.tile(np.eye(moments.n_features), (2, 1, 1))
    for shrinkage in SHRINKAGES:
        for fusion in FUSIONS:
            with contextlib.redirect_stdout(io.StringIO()):
                solution, _ = ADMM_MGL(
                    moments.covariances,
                    shrinkage / count,
                    fusion / count,
                    "FGL",
                    start,
                    tol=tol / 1000,
                    rtol=tol,
                    max_iter=20_000,
                )
            start = solution["Omega"]
            results.append(solution["Theta"])
    return np.array(results)


def seconds_to_reach(solver: Solver, moments: Moments) -> float:
    optimum = solver(moments, 1e-8)
    sizes = np.linalg.norm(optimum.reshape(len(optimum), -1), axis=1)
    for tol in 10 ** np.arange(-1, -8, -0.5):
        started = time.perf_counter()
        gaps = solver(moments, tol) - optimum
        elapsed = time.perf_counter() - started
        distance = (np.linalg.norm(gaps.reshape(len(gaps), -1), axis=1) / sizes).max()
        if distance <= DISTANCE:
            break
    return elapsed


def run() -> str:
    with one_blas_thread():
        problems = map(paper_moments, CASES)
        ratios = [
            seconds_to_reach(theirs, each) / seconds_to_reach(ours, each) for each in problems
        ]
    return (
        f"On three of the paper's models, ours was {min(ratios):.1f} to {max(ratios):.1f} times as "
        f"fast as GGLasso {version('gglasso')}.\n"
    )
