from dataclasses import dataclass

import joblib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import expit
from sklearn.metrics import log_loss
from sklearn.utils.estimator_checks import check_estimator

from benchmarks.cases import CASES, made_up
from ridgefusion import FusedClassifier, InputError
from ridgefusion.core.methods import METHODS as REGISTRY
from ridgefusion.core.methods.rda import RegularizedDiscriminant
from ridgefusion.estimators import as_chosen
from ridgefusion.notes import at_level
from tests.helpers import METHODS, blobs, fixed

each_method = pytest.mark.parametrize("method", METHODS)


def quick(**options):
    return FusedClassifier("rda", **options)


def test_scikit_learn_accepts_it():
    results = check_estimator(FusedClassifier(cv=2), on_skip=None)
    assert sum(result["status"] == "passed" for result in results) > 40


@pytest.mark.parametrize("case", CASES)
def test_the_made_up_cases_are_learnt_from_80_rows(case):
    X, y = made_up(case, seed=100)
    model = FusedClassifier().fit(X[:80], y[:80])
    assert model.score(X[80:], y[80:]) >= 0.87
    assert model.support_.sum() < X.shape[1]


def test_fgl_takes_a_wide_table_through_screening():
    X, y = made_up("shift", seed=0, n_features=600)
    model = FusedClassifier("fgl", cv=2).fit(X[:80], y[:80])
    assert model.support_.sum() <= 100
    assert model.score(X[80:], y[80:]) >= 0.87
    with pytest.raises(InputError, match="at most 500 features"):
        FusedClassifier("fgl", n_features="all").fit(X, y)


def test_noise_gets_no_confidence_however_many_features_are_screened():
    rng = np.random.default_rng(0)
    X, y = rng.normal(size=(260, 1000)), np.arange(260) % 2
    model = quick().fit(X[:60], y[:60])
    assert min(each.log_loss for each in model.candidates_) > 0.55
    assert log_loss(y[60:], model.predict_proba(X[60:])) < 0.8


def test_with_many_rows_the_probabilities_are_the_true_ones():
    rng = np.random.default_rng(0)
    y = (rng.random(12_000) < 0.3).astype(int)
    X = rng.normal(size=(len(y), 3)) + [2, 0, 0] * y[:, None]
    truth = expit(2 * X[:, 0] - 2 + np.log(0.3 / 0.7))
    assert np.abs(quick().fit(X, y).predict_proba(X)[:, 1] - truth).mean() < 0.01


def test_equal_priors_find_a_rare_class():
    recalls = []
    for seed in range(4):
        rng = np.random.default_rng(seed)
        y = np.r_[np.arange(120) < 8, np.arange(400) % 2].astype(int)
        X = rng.normal(size=(len(y), 150)) + 0.3 * y[:, None]
        right = quick(priors="equal").fit(X[:120], y[:120]).predict(X[120:]) == y[120:]
        recalls.append([right[y[120:] == code].mean() for code in (0, 1)])
    assert np.mean(recalls, axis=0).min() > 0.75


@each_method
def test_the_choice_is_the_lowest_cell_and_can_be_fitted_again(method):
    X, y = blobs(gap=0.6)
    model = FusedClassifier(method, cv=3).fit(X, y)
    surface, likelihood = model.surface_, model.likelihood_surface_
    chosen = np.ix_(surface.shrinkage == model.shrinkage_, surface.fusion == model.fusion_)
    assert surface.scores[chosen] == np.nanmin(surface.scores)
    assert_array_equal(np.isnan(surface.scores), np.isnan(likelihood.scores))
    assert np.isfinite(surface.scores).sum() >= 15
    assert [each.scaling for each in model.candidates_ if each.chosen] == [model.scaling_]
    assert_allclose(as_chosen(model).fit(X, y).predict_proba(X), model.predict_proba(X), atol=0.02)


@each_method
def test_fixed_penalties_are_kept_and_still_calibrated(method):
    X, y = blobs(gap=5)
    model = FusedClassifier(**fixed(method)).fit(X, y)
    assert {"method": method, "shrinkage": model.shrinkage_, "fusion": model.fusion_} == fixed(
        method
    )
    assert 0.9 < np.median(model.predict_proba(X).max(axis=1)) < 0.9999


@pytest.mark.parametrize("scaling", ["standard", "log", "none"])
def test_the_order_and_the_unit_of_the_data_do_not_matter(scaling):
    X, y = blobs(p=30, gap=0.5)
    rows, columns = (np.random.default_rng(0).permutation(size) for size in X.shape)
    other = X[:, columns] * 1e6
    first, second = (
        quick(scaling=scaling).fit(X, y),
        quick(scaling=scaling).fit(other[rows], y[rows]),
    )
    assert_allclose(first.predict_proba(X), second.predict_proba(other), atol=1e-6)


def test_any_workers_give_the_same_numbers():
    X, y = blobs(p=60, gap=0.3)
    alone = quick().fit(X, y)
    with joblib.parallel_config("loky"):
        shared = quick(n_jobs=2).fit(X, y)
    assert_array_equal(alone.predict_proba(X), shared.predict_proba(X))
    assert alone.candidates_ == shared.candidates_


@pytest.mark.parametrize("copies", [False, True])
def test_subjects_and_copies_do_not_flatter_it(copies):
    rng = np.random.default_rng(0)
    subjects = np.repeat(np.arange(24), 4)
    X = rng.normal(size=(24, 30))[subjects] + (0 if copies else rng.normal(size=(96, 30)) / 10)
    model = quick().fit(X, subjects % 2, groups=None if copies else subjects)
    assert np.nanmin(model.surface_.scores) > 0.4


def test_frames_with_gaps_categories_and_constants():
    X, y = blobs(gap=0.3)
    frame = pd.DataFrame(X, columns=list("abcde")).mask(np.abs(X) < 0.2)
    frame = frame.assign(
        one=y == 1, two=y == 2, same=3.0, empty=np.nan, once=np.arange(len(y)) == 0
    )
    model = FusedClassifier().fit(frame, y)
    assert model.score(frame, y) == 1
    assert list(model.feature_names_in_[~model.support_]) == ["same", "empty"]


@pytest.mark.parametrize("scaling", ["standard", "log", "none"])
def test_one_wild_cell_changes_little_and_is_reported(scaling):
    X, y = blobs(sizes=(40, 40))
    wild = X.copy()
    wild[3, 0] = -99999
    model = quick(scaling=scaling).fit(wild, y)
    assert model.score(X, y) >= quick(scaling=scaling).fit(X, y).score(X, y) - 0.03
    assert any("1 training cell" in note for note in model.notes_)
    assert np.isfinite(model.predict_log_proba(np.full((1, 5), 1e308))).all()


def test_small_classes_far_away_are_not_clipped_together():
    y = np.repeat([0, 1, 2], [90, 4, 4])
    X = np.random.default_rng(0).normal(size=(len(y), 2)) + 50 * y[:, None]
    assert quick(scaling="standard").fit(X, y).score(X, y) == 1


@each_method
@pytest.mark.parametrize("size", [2, 3])
def test_with_very_few_rows_it_stays_plain_and_says_so(method, size):
    X, y = blobs(sizes=(size + 20,) * 2, p=25)
    train = np.arange(len(y)) % (size + 20) < size
    model = FusedClassifier(method).fit(X[train], y[train])
    assert (model.scaling_, model.support_.all()) == ("standard", True)
    assert any("plain" in note for note in at_level("warning", model.notes_))
    assert model.score(X[~train], y[~train]) > 0.9


def test_a_new_method_needs_no_further_change(monkeypatch):
    @dataclass(frozen=True)
    class WithoutFormula(RegularizedDiscriminant):
        def shrunk_eigenvalues(self, values, mean, count, shrinkage):
            return None

    monkeypatch.setitem(REGISTRY, "new", WithoutFormula)
    X, y = blobs(p=60)
    assert FusedClassifier("new").fit(X, y).score(X, y) == 1


def test_progress_only_rises_and_ends_complete():
    calls = []
    quick().fit(*blobs(), progress=lambda *call: calls.append(call))
    done, total = np.array(calls).T
    assert (np.diff(done) >= 0).all()
    assert (done[:-1] < total[:-1]).all()
    assert done[-1] == total[-1]


@pytest.mark.parametrize(
    "bad", [{"scaling": "z"}, {"n_features": 0}, {"n_features": 2.5}, {"cv": 1}, {"fusion": -1}]
)
def test_bad_settings_are_named(bad):
    with pytest.raises(InputError, match=f"{next(iter(bad))}|folds"):
        FusedClassifier(**bad).fit(*blobs())


def test_a_feature_that_varies_in_one_row_only_is_not_called_constant():
    X, y = np.eye(12)[:, :1], np.arange(12) % 2
    assert quick().fit(X, y).support_.all()
    with pytest.raises(InputError, match="Every feature is constant"):
        quick().fit(X * 0, y)


def test_classes_without_any_spread_still_claim_the_rows_beside_them():
    y = np.arange(20) % 2
    model = FusedClassifier().fit(y[:, None] * 1.0, y)
    assert np.diag(model.predict_proba([[0.05], [0.95]])).min() > 0.7
