"""Optimality conditions, checked without the solvers' own measures."""

from itertools import combinations, product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import isotonic_regression, linprog
from sklearn.covariance import graphical_lasso
from sklearn.exceptions import ConvergenceWarning

from ridgefusion import FusedQDA, InputError, estimate_precisions
from ridgefusion.core.methods.fgl_prox import fused_prox
from ridgefusion.simulation.trials import Case
from tests.helpers import METHODS, PENALTIES, blobs, moments

DECADES = 10.0 ** np.arange(-8, 9, 2)


def newton_correction(covariances, counts, precisions, shrinkage, fusion):
    """The relative size of an exact Newton step on the paper's objective, by brute force.

    It works on the mean of the Θ_c and on contrasts between them, so that a huge λ2 cannot
    swamp the rest.
    """
    n_classes, p, _ = precisions.shape
    inverses = np.linalg.inv(precisions)
    turn = np.linalg.qr(np.column_stack([np.ones(n_classes), np.eye(n_classes)[:, 1:]]))[0].T
    pulls = np.r_[0, np.full(n_classes - 1, n_classes * fusion)]
    own = counts[:, None, None] * (covariances - inverses) + shrinkage * precisions
    contrasts = np.tensordot(turn, precisions - precisions[0], 1)
    gradient = np.tensordot(turn, own, 1) + pulls[:, None, None] * contrasts
    hessian = np.kron(np.diag(pulls + shrinkage), np.eye(p * p))
    for column, count, inverse in zip(turn.T, counts, inverses, strict=True):
        hessian += count * np.kron(np.outer(column, column), np.kron(inverse, inverse))
    step = np.linalg.solve(hessian, gradient.ravel()).reshape(precisions.shape)
    whiteners = np.linalg.inv(np.linalg.cholesky(precisions))
    return np.abs(whiteners @ np.tensordot(turn.T, step, 1) @ whiteners.mT).max()


@pytest.mark.parametrize(
    ("sizes", "p"), [((20, 30), 4), ((3, 4), 9), ((3, 9, 4, 5), 6), ((6, 2), 1)]
)
def test_ridge_reaches_the_optimum_at_every_extreme(sizes, p):
    covariances, counts = moments(*blobs(1, sizes, p))
    for shrinkage, fusion in product(DECADES, DECADES):
        fit = estimate_precisions(covariances, counts, "ridge", shrinkage, fusion)
        assert fit.converged
        assert newton_correction(covariances, counts, fit.precisions, shrinkage, fusion) < 1e-6


@pytest.mark.parametrize("method", ["ridge", "fgl"])
@pytest.mark.parametrize(("edge", "near"), [(0, 1e-9), (np.inf, 1e9)])
def test_the_edges_are_the_limits(method, edge, near):
    data = moments(*blobs())
    at_edge, nearby = (estimate_precisions(*data, method, 0.7, each) for each in (edge, near))
    assert_allclose(at_edge.precisions, nearby.precisions, atol=1e-5)


def test_a_stalled_coordinate_descent_says_so():
    data = moments(*Case("dense1", 50).start(0, 0)[0].draw(np.random.default_rng(0), 15))
    with pytest.warns(ConvergenceWarning, match=r"after \d+ iterations its residual is \d"):
        fit = estimate_precisions(*data, "ridge", 1e-4, 1e4, solver="coordinate")
    best = estimate_precisions(*data, "ridge", 1e-4, 1e4)
    assert not fit.converged
    assert not np.allclose(fit.precisions, best.precisions, rtol=1e-4)


@pytest.mark.parametrize("method", ["ridge", "fgl"])
def test_an_iteration_cap_is_reported_and_the_result_is_still_usable(method):
    with pytest.warns(ConvergenceWarning):
        fit = estimate_precisions(*moments(*blobs(p=20)), method, 0.01, 0.5, max_iter=1)
    assert not fit.converged
    assert "did not converge" in fit.notes[-1]
    assert np.linalg.eigvalsh(fit.precisions).min() > 0


def subgradient_gap(gradient, values, shrinkage, fusion):
    """How far one entry's gradient is from the penalty's subdifferential, by linear programming."""
    unit = np.eye(len(values))
    terms = [(shrinkage, row) for row in unit]
    terms += [(fusion, a - b) for a, b in combinations(unit, 2)]
    bounds = [(-1, 1) if row @ values == 0 else (np.sign(row @ values),) * 2 for _, row in terms]
    matrix = np.array([weight * row for weight, row in terms]).T
    slack = -np.ones((len(values), 1))
    return linprog(
        np.r_[np.zeros(len(terms)), 1],
        A_ub=np.block([[matrix, slack], [-matrix, slack]]),
        b_ub=np.r_[-gradient, gradient],
        bounds=[*bounds, (0, None)],
    ).fun


@pytest.mark.parametrize("seed", range(12))
def test_fgl_meets_its_subgradient_conditions(seed):
    rng = np.random.default_rng(seed)
    X, y = blobs(seed, rng.integers(3, 15, size=rng.integers(2, 7)), p=6)
    covariances, counts = moments(X * 10 ** rng.uniform(-1, 1, size=6), y)
    shrinkage, fusion = 10 ** rng.uniform(-1.5, 1, size=2)
    theta = estimate_precisions(covariances, counts, "fgl", shrinkage, fusion).precisions
    gradient = counts[:, None, None] * (covariances - np.linalg.inv(theta))
    spread = np.sqrt(np.einsum("cii->ci", covariances).max(axis=0))
    assert np.array_equal(theta, theta.mT)
    for i, j in zip(*np.triu_indices(6), strict=True):
        gap = subgradient_gap(gradient[:, i, j], theta[:, i, j], shrinkage * (i != j), fusion)
        assert gap < 1e-4 * spread[i] * spread[j]


def test_fgl_without_fusion_is_the_graphical_lasso_across_many_components():
    covariances, counts = moments(*blobs(3, (60, 60), p=70))
    fit = estimate_precisions(covariances, counts, "fgl", 36, 0)
    for ours, covariance in zip(fit.precisions, covariances, strict=True):
        theirs = graphical_lasso(covariance, 36 / 60, tol=1e-8, enet_tol=1e-12)[1]
        assert 70 < np.count_nonzero(ours) < 700
        assert_allclose(ours, theirs, atol=1e-5)


@pytest.mark.parametrize("n_classes", [2, 3, 4, 9])
def test_the_proximal_step_matches_sorting_and_isotonic_regression(n_classes):
    values = np.random.default_rng(n_classes).normal(size=(n_classes, 60)).round(1)
    ours = fused_prox(values, np.full(60, 0.2), np.full(60, 0.1))
    for column, result in zip(values.T, ours.T, strict=True):
        order = np.argsort(column)
        fused = isotonic_regression(column[order] - 0.1 * np.arange(1 - n_classes, n_classes, 2)).x
        assert_allclose(result[order], np.sign(fused) * np.maximum(abs(fused) - 0.2, 0), atol=1e-12)


@pytest.mark.parametrize("fusion", [0, 0.5, np.inf])
@pytest.mark.parametrize("flat_classes", [1, 3])
def test_fgl_with_a_feature_that_is_constant_within_classes(fusion, flat_classes):
    X, y = blobs()
    X[y < flat_classes, 0] = 0.1
    fit = estimate_precisions(*moments(X, y), "fgl", 1.0, fusion)
    assert fit.converged
    assert fit.precisions.max() < 1e3
    assert bool(fit.notes) == (fusion == 0 or flat_classes == 3)


@pytest.mark.parametrize(("method", "power"), [("ridge", 4), ("fgl", 2), ("rda", 0)])
@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_a_change_of_unit_only_rescales_the_penalties(method, power, unit):
    covariances, counts = moments(*blobs(sizes=(4, 5), p=12))
    plain = estimate_precisions(covariances, counts, method, *PENALTIES[method])
    penalties = np.array(PENALTIES[method]) * unit**power
    scaled = estimate_precisions(covariances * unit**2, counts, method, *penalties)
    assert_allclose(scaled.precisions * unit**2, plain.precisions, atol=1e-5)


@pytest.mark.parametrize("method", METHODS)
def test_one_class_is_allowed(method):
    covariances, counts = moments(*blobs(sizes=(20,)))
    fused = estimate_precisions(covariances, counts, method, *PENALTIES[method])
    alone = estimate_precisions(covariances, counts, method, PENALTIES[method][0], 0)
    assert_allclose(fused.precisions, alone.precisions, atol=1e-5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"method": "lda"}, "ridge, fgl, rda"),
        ({"shrinkage": 0}, "above 0"),
        ({"fusion": -1}, "from 0 to inf"),
        ({"fusion": np.nan}, "from 0 to inf"),
        ({"method": "rda", "shrinkage": 2}, "from 0 to 1"),
        ({"method": "rda", "solver": "newton"}, "no option solver"),
        ({"solver": "fast"}, "newton"),
        ({"tol": 0}, "above 0"),
        ({"counts": [3]}, "2 positive numbers"),
        ({"covariances": np.eye(2)}, r"\(C, p, p\)"),
        ({"covariances": [np.eye(2), -np.eye(2)]}, r"covariances\[1\] is not"),
        ({"covariances": np.full((2, 2, 2), np.nan)}, "NaN"),
        ({"covariances": np.ones((2, 2, 2)), "method": "rda", "shrinkage": 0}, "more shrinkage"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(InputError, match=message):
        estimate_precisions(**{"covariances": [np.eye(2)] * 2, "counts": [5, 5], **change})


@pytest.mark.parametrize("seed", range(8))
def test_fgl_converges_with_a_repeated_column_and_little_shrinkage(seed):
    X, y = blobs(sizes=(40, 40), p=3, gap=3, seed=seed)
    X = np.column_stack([X, X[:, 0]])
    assert FusedQDA("fgl", 0.000316, 1.0, standardize=False).fit(X[::2], y[::2]).converged_
