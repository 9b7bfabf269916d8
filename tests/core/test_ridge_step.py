"""A corrected Newton step is as near the optimum as it says."""

import numpy as np
import pytest

from ridgefusion.core.methods.ridge_coordinate import coordinate_descent
from ridgefusion.core.methods.ridge_newton import Problem, newton
from ridgefusion.core.moments import class_moments


@pytest.mark.parametrize("seed", range(12))
def test_the_residual_bounds_the_distance_from_algorithm_1(seed):
    rng = np.random.default_rng(seed)
    n_classes, width, scale = rng.integers(2, 6), rng.integers(2, 12), 10.0 ** rng.integers(-9, 9)
    codes = np.repeat(np.arange(n_classes), rng.integers(3, 20, n_classes))
    rows = rng.normal(size=(len(codes), width)) @ rng.normal(size=(width, width)) * scale
    moments = class_moments(rows, codes, n_classes)
    shrinkage = 10 ** rng.uniform(-2, 1) * scale**4
    fusion = shrinkage * 10 ** rng.uniform(-1, 1)
    start = np.eye(width) / scale**2
    problem = Problem(moments.covariances, moments.counts, shrinkage, n_classes * fusion, 0)
    # At these penalties, 500 sweeps would move far from a start that was not the optimum.
    near = newton(problem, start, 1e-11, max_iter=100).precisions.matrices
    optimum, _ = coordinate_descent(moments, shrinkage, fusion, near, 1e-13, 500)
    for tol in (1e-3, 1e-7):
        result = newton(problem, start, tol, max_iter=100)
        whitener = np.linalg.inv(result.precisions.roots)
        distance = np.linalg.norm(
            whitener @ optimum @ whitener.mT - np.eye(width), axis=(1, 2)
        ).max()
        assert result.residual <= tol
        assert distance <= 2 * result.residual + 1e-9
        assert np.allclose(
            result.precisions.log_determinants, np.linalg.slogdet(optimum)[1], atol=9 * tol
        )
