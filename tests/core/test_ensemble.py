import doctest
from importlib import import_module

import joblib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import log_softmax, ndtri
from scipy.stats import rankdata
from sklearn.base import clone
from sklearn.metrics import log_loss
from sklearn.utils.estimator_checks import check_estimator

from ridgefusion import InputError
from ridgefusion.core import limits
from ridgefusion.core.preprocessing.columns import Ordered
from ridgefusion.core.preprocessing.ranks import Ranks
from ridgefusion.estimators import FusedClassifier, FusedEnsemble, FusedMixture, FusedQDA, fitted_of
from ridgefusion.figures.ensemble import member_weights
from ridgefusion.fitting.contributions import contributions
from ridgefusion.inspection.describe import describe_model, member_title
from ridgefusion.options.settings import Settings
from tests.helpers import blobs


def quick(**options):
    return FusedEnsemble("rda", cv=2, **options)


def counts(seed=0, n=66, p=70):
    """Three classes of counts, at depths that differ a hundredfold."""
    rng, y = np.random.default_rng(seed), np.arange(n) % 3
    means = np.exp(rng.normal(size=(n, p)) / 2 + 0.8 * np.eye(3, p).repeat(5, axis=1)[y, :p])
    return rng.poisson(means * 10 ** rng.uniform(0.5, 2.5, (n, 1))).astype(float), y


@pytest.fixture(scope="module")
def model():
    return quick().fit(*counts())


def test_scikit_learn_accepts_it():
    results = check_estimator(quick(n_models=2), on_skip=None)
    assert sum(result["status"] == "passed" for result in results) > 40


def test_it_is_the_weighted_mean_of_ordinary_members(model):
    (X, y), new = counts(), counts(1)[0]
    logs = [each.predict_log_proba(new) for each in model.estimators_]
    mean = log_softmax(np.tensordot(model.weights_, logs, 1), axis=1)
    assert_allclose(model.predict_log_proba(new), mean, atol=1e-12)
    assert (len(logs), model.weights_.sum()) == (8, pytest.approx(1))
    assert (np.diff(model.weights_) <= 0).all()
    assert_array_equal(model.support_, np.any([e.support_ for e in model.estimators_], axis=0))
    leader, last = model.estimators_[0], model.estimators_[-1]
    assert_array_equal(model.precisions_, leader.precisions_)
    assert (model.scaling_, model.surface_) == (leader.scaling_, leader.surface_)
    alone = clone(last).fit(X, y)
    assert_allclose(alone.mahalanobis(new), last.mahalanobis(new), rtol=1e-6)
    assert np.abs(alone.predict_proba(new) - np.exp(logs[-1])).mean() < 0.02


def test_counts_of_uneven_depth_are_read_as_shares(model):
    assert model.scaling_ == "shares"
    assert model.score(*counts(1, n=300)) > 0.85


def test_explanations_add_up_to_the_log_probabilities(model):
    new = counts(1)[0]
    new[0, :30], new[1, 3] = np.nan, -5
    logs, parts = model.predict_log_proba(new), model.contributions(new)
    assert_allclose(parts.sum(axis=2) + model.intercepts(new), logs, atol=1e-9)
    why, each = contributions(fitted_of(model), new, np.exp(logs)), np.arange(len(new))
    gaps = logs[each, why.chosen] - logs[each, why.runner_up]
    assert_allclose(why.pushes.sum(axis=1) + why.rest + why.constant, gaps, atol=1e-5)
    assert np.isfinite(model.predict_log_proba(np.full((1, 70), 1e308))).all()


def test_it_is_described_and_drawn(model):
    titles = [member_title(each) for each in model.estimators_]
    (bars,) = member_weights(model).figure.data
    assert (list(bars.y), list(bars.x)) == (titles, model.weights_.tolist())
    assert len(set(titles)) == 8
    assert "8 models" in describe_model(Settings(goal="best"), model)
    assert "models" not in describe_model(Settings(goal="best"), model.estimators_[0])


def test_neither_workers_nor_order_nor_unit_matter(model):
    (X, y), new = counts(), counts(1)[0]
    with joblib.parallel_config("threading"):
        shared = quick(n_jobs=2).fit(X, y)
    assert_array_equal(shared.predict_proba(new), model.predict_proba(new))
    rows, columns = (np.random.default_rng(0).permutation(size) for size in X.shape)
    other = quick().fit(X[rows][:, columns] * 1024, y[rows])
    assert_allclose(
        other.predict_proba(new[:, columns] * 1024), model.predict_proba(new), atol=1e-6
    )


@pytest.mark.parametrize("options", [{"n_models": 1}, {"n_features": 2}, {"fusion": 0.5}])
def test_a_choice_by_hand_gives_the_one_model(options):
    X, y = blobs(gap=0.6)
    ours = quick(**options).fit(X, y)
    options.pop("n_models", None)
    single = FusedClassifier("rda", cv=2, **options).fit(X, y)
    assert ours.weights_.tolist() == [1]
    assert_allclose(ours.predict_proba(X), single.predict_proba(X), atol=1e-12)


def test_noise_in_subjects_gets_no_confidence():
    rng, subjects = np.random.default_rng(0), np.repeat(np.arange(30), 3)
    X = rng.normal(size=(30, 60))[subjects] + rng.normal(size=(90, 60)) / 10
    model = FusedEnsemble().fit(X, subjects % 2, groups=subjects)
    assert log_loss(np.arange(400) % 2, model.predict_proba(rng.normal(size=(400, 60)))) < 0.78


def test_frames_with_gaps_categories_and_constants():
    X, y = blobs(gap=0.3)
    frame = pd.DataFrame(np.exp(X), columns=list("abcde")).mask(np.abs(X) < 0.2)
    frame = frame.assign(one=y == 1, two=y == 2, same=3.0, empty=np.nan, once=np.arange(44) == 0)
    calls = []
    model = quick().fit(frame, y, progress=lambda *call: calls.append(call))
    assert model.score(frame, y) == model.estimators_[1].score(frame, y) == 1
    assert list(model.feature_names_in_[~model.support_]) == ["same", "empty"]
    assert calls == sorted(calls, key=lambda call: call[0])
    assert calls[-1][0] == calls[-1][1]


def test_the_limit_on_memory_holds_for_all_members(monkeypatch):
    monkeypatch.setattr(limits, "_ENSEMBLE_ENTRIES", 1000)
    model = quick().fit(*blobs(gap=0.5))
    assert (len(model.estimators_), model.weights_.sum()) == (3, pytest.approx(1))
    assert "fewer_models" in [note.code for note in model.notes_]


@pytest.mark.parametrize("bad", [{"n_models": 0}, {"n_models": "8"}, {"scaling": "shares"}])
def test_bad_settings_are_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        quick(**bad).fit(*blobs())


@pytest.mark.parametrize(("n", "error"), [(20, 1e-12), (400, 0.05)])
def test_ranks_are_normal_scores_of_the_mid_ranks(n, error):
    X = np.random.default_rng(0).lognormal(size=(n, 3))
    X[: n // 2, 1], X[:, 2] = 0, X[:, 2].round(1)
    ranks = Ranks.learn(Ordered.of(X))
    assert np.abs(ranks.apply(X) - ndtri((rankdata(X, axis=0) - 0.5) / n)).mean() < error
    assert_allclose(ranks.undo(ranks.apply(X))[:, 0], X[:, 0])
    assert_array_equal(ranks.apply(np.array([[-1e308] * 3, [1e308] * 3])), ranks.scores[[0, -1]])


@pytest.mark.parametrize("kind", [FusedQDA, FusedClassifier, FusedEnsemble, FusedMixture])
def test_cv_may_be_none_and_score_checks_the_lengths(kind):
    X, y = blobs()
    default, none = (kind("rda", shrinkage=0.3, fusion=[0, 1], cv=cv).fit(X, y) for cv in (5, None))
    assert_array_equal(none.surface_.scores, default.surface_.scores)
    with pytest.raises(InputError, match="one for each row"):
        none.score(X, y[1:])


@pytest.mark.parametrize(
    "name",
    [
        *(f"estimators.{each}" for each in ("qda", "classifier", "ensemble", "mixture")),
        *("covariances", "storage.api"),
    ],
)
def test_the_examples_in_the_docstrings_run(name):
    failed, tried = doctest.testmod(import_module(f"ridgefusion.{name}"))
    assert (failed, tried > 0) == (0, True)
