"""The short cuts of the search, and the split of a score, against the plain formulas."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import minimize_scalar
from scipy.stats import multivariate_normal

from ridgefusion import FusedClassifier, FusedMixture, FusedQDA
from ridgefusion.core import candidates
from ridgefusion.core.calibration import Calibration, HeldScores, calibrate
from ridgefusion.core.edges import Training
from ridgefusion.core.methods import make_method
from ridgefusion.core.moments import class_weights
from ridgefusion.core.prediction import PredictionFold, Rows
from ridgefusion.core.preprocessing.space import Preprocessing, learn_space
from ridgefusion.core.validation import Rules
from ridgefusion.estimators import fitted_of
from ridgefusion.fitting import search
from tests.helpers import METHODS, PENALTIES, blobs, fixed


@pytest.mark.parametrize("name", ["ridge", "rda"])
@pytest.mark.parametrize("p", [4, 20, 70])
@pytest.mark.parametrize("soft", [False, True])
def test_a_folds_scores_equal_the_solvers_in_all_the_features(name, p, soft):
    X, y = blobs(p=p, gap=0.5)
    X[1] = X[2]  # the rows then span less than their number
    weights = 0.7 * class_weights(y, 3) + 0.1 if soft else class_weights(y, 3)
    train, held = np.flatnonzero(np.arange(len(y)) % 4), np.arange(0, len(y), 4)
    preprocessing, method = Preprocessing("log", guarded=True, even=soft), make_method(name)
    fold = PredictionFold.build(
        Rows(X, y, weights), train, held, Rules(3, preprocessing, "log_loss", None)
    )
    space, scaled = learn_space(X[train], y[train], replace(preprocessing, low_rank=False))
    moments = Training(scaled, weights[train], 0, soft).moments()
    cells = [(s, fusion) for fusion in (*method.edges, PENALTIES[name][1]) for s in (0.01, 0.5)]
    for cell, scores in zip(cells, fold.walk(method, cells).held.scores, strict=True):
        precisions = method.solve(moments, *cell).precisions
        distances = precisions.squared_distances(space.scaled(X[held]), moments.means)
        assert_allclose(scores.T, (precisions.log_determinants - distances) / 2, 1e-5)


@pytest.mark.parametrize("gap", [0.0, 1.0, 30.0])
def test_calibration_finds_the_best_power_and_keeps_the_winner(gap):
    rng = np.random.default_rng(0)
    codes = np.arange(60) % 3
    scores = 1e3 * (rng.standard_t(3, size=(60, 3)) + gap * np.eye(3)[codes])
    nearest = rng.chisquare(4, 60)
    held = HeldScores(scores.T[None], nearest[None], np.zeros((3, 60)), codes)
    (scored,) = calibrate(held, np.full(3, 1 / 3))
    found, doubt = scored.calibration, 0.5 / 62
    targets = np.where(np.eye(3)[codes], 1 - doubt, doubt / 2)

    def loss(power):
        logs = Calibration(found.width, found.widening, power).log_proba(scores, nearest)
        return -(targets * logs).sum(axis=1).mean()

    assert scored.loss == pytest.approx(loss(found.power))
    assert scored.loss == pytest.approx(minimize_scalar(loss, bounds=(0.01, 30)).fun, abs=1e-4)
    assert_array_equal(found.log_proba(scores, nearest).argmax(axis=1), scores.argmax(axis=1))


@pytest.mark.parametrize("estimator", [FusedQDA, FusedMixture, FusedClassifier])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("p", [4, 30])
def test_contributions_sum_to_the_raw_scores(estimator, method, p):
    X, y = blobs(sizes=(8, 9, 7), p=p)
    X[:, 1] = 5
    new = X[::3] + np.random.default_rng(0).normal(size=X[::3].shape)
    model = estimator(**fixed(method)).fit(X, y)
    fitted, parts = fitted_of(model), model.contributions(new)
    scores = fitted.scores_and_nearest(new)[0]
    assert_allclose(parts.sum(axis=2) + fitted.classes.constants(), scores)
    assert_array_equal(scores.argmax(axis=1), model.predict(new))
    assert not parts[:, :, ~model.support_].any()
    each, first, second = np.arange(8), np.arange(8) % 3, np.arange(8) // 3
    gaps = (parts[each, first] - parts[each, second])[:, model.support_]
    assert_allclose(fitted.gap_contributions(new, first, second), gaps, atol=1e-9)


@pytest.mark.parametrize("p", [4, 60])
def test_each_contribution_is_its_term_of_the_normal_density(p):
    X, y = blobs(p=p)
    model, new = FusedQDA(**fixed("ridge")).fit(X, y), blobs(1, p=p)[0][:5]
    for code, (mean, precision) in enumerate(zip(model.means_, model.precisions_, strict=True)):
        parts = model.contributions(new)[:, code]
        assert_allclose(parts, -(new - mean) * ((new - mean) @ precision) / 2, atol=1e-8)
        density = multivariate_normal(mean, np.linalg.inv(precision))
        assert_allclose(parts.sum(axis=1), density.logpdf(new) - density.logpdf(mean))


@pytest.mark.parametrize("estimator", [FusedQDA, FusedMixture, FusedClassifier])
def test_folds_that_are_rebuilt_to_save_memory_give_the_same_surface(estimator, monkeypatch):
    X, y = blobs()
    kept = estimator("rda", cv=2).fit(X, y)
    monkeypatch.setattr(candidates, "_KEPT_ENTRIES", 0)
    monkeypatch.setattr(search, "_KEPT_ENTRIES", 0)
    assert_array_equal(estimator("rda", cv=2).fit(X, y).surface_.scores, kept.surface_.scores)
