import pickle
import tracemalloc
from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

from ridgefusion import FusedMixture, FusedQDA, InputError, estimate_precisions
from tests.helpers import METHODS, PENALTIES, blobs, dense_proba, fixed, moments

each_method = pytest.mark.parametrize("method", METHODS)


@each_method
@pytest.mark.parametrize("p", [5, 11, 12, 13, 40])
def test_predictions_follow_from_the_public_attributes(method, p):
    """With 12 rows, this crosses from the dense form to the low-rank one."""
    X, y = blobs(sizes=(4, 5, 3), p=p, gap=0.2)
    new = blobs(1, p=p, gap=0.2)[0]
    model = FusedQDA(**fixed(method), standardize=False).fit(X, y)
    dense = estimate_precisions(*moments(X, y), method, *PENALTIES[method]).precisions
    assert_allclose(model.precisions_, dense, atol=1e-5)
    assert_allclose(model.means_, [X[y == c].mean(axis=0) for c in range(3)], atol=1e-12)
    expected = dense_proba(new, model.means_, dense, [4 / 12, 5 / 12, 3 / 12])
    assert_allclose(model.predict_proba(new), expected, atol=1e-4)
    assert_allclose(model.precision_block([3, 0]), dense[:, [[3], [0]], [3, 0]], atol=1e-5)


def test_rda_at_full_fusion_is_lda():
    X, y = blobs(gap=0.4)
    ours = FusedQDA("rda", 0, 1).fit(X, y).predict_proba(X)
    assert_allclose(ours, LinearDiscriminantAnalysis("lsqr").fit(X, y).predict_proba(X), atol=1e-9)


@cache
def tuned(method):
    return FusedQDA(method, cv=3).fit(*blobs(gap=0.5, p=4))


@each_method
@pytest.mark.parametrize("change", ["rows", "classes", "columns", "units"])
def test_a_tuned_model_is_invariant(method, change):
    X, y = blobs(gap=0.5, p=4)
    rng = np.random.default_rng(0)
    rows = rng.permutation(len(y)) if change == "rows" else np.arange(len(y))
    names = np.array([2, 0, 1] if change == "classes" else [0, 1, 2])
    other = {"columns": X[:, ::-1], "units": X * [1e-9, -3, 1e9, 1] + [0, 0, 0, 1e6]}.get(change, X)
    plain, changed = tuned(method), FusedQDA(method, cv=3)
    changed.fit(other[rows], names[y[rows]])
    assert_allclose(changed.surface_.scores, plain.surface_.scores, rtol=1e-3)
    assert_allclose(changed.predict_proba(other)[:, names], plain.predict_proba(X), atol=1e-5)


AWKWARD = {
    "constant": lambda X, y: np.column_stack([X, np.full(len(y), 0.1)]),
    "duplicate": lambda X, y: np.column_stack([X, X[:, 0]]),
    "constant in a class": lambda X, y: np.column_stack(
        [X, np.where(y == 0, 0.3, np.sin(X[:, 0] * 99))]
    ),
    "separating": lambda X, y: np.column_stack([X, y * 0.1]),
    "separating alone": lambda X, y: y[:, None] * 0.1,
    "tiny": lambda X, y: X * 1e-9,
    "huge": lambda X, y: X * 1e9,
    "offset": lambda X, y: X + 1e9,
    "single": lambda X, y: X[:, :1] + 10 * y[:, None],
}


@each_method
@pytest.mark.parametrize("standardize", [True, False])
@pytest.mark.parametrize("kind", AWKWARD)
def test_awkward_numbers_give_a_sound_model(method, standardize, kind):
    X, y = blobs(sizes=(40, 40), p=3, gap=3)
    X = AWKWARD[kind](X, y)
    model = FusedQDA(method, standardize=standardize, cv=2).fit(X[::2], y[::2])
    proba = model.predict_proba(X[1::2])
    assert model.converged_
    assert model.score(X[1::2], y[1::2]) >= 0.95
    assert_allclose(proba.sum(axis=1), 1)
    assert_array_equal(model.predict(X[1::2]), proba.argmax(axis=1))
    assert np.linalg.eigvalsh(model.precisions_).min() > 0


def test_absurdly_distant_rows_still_get_probabilities():
    model = FusedQDA(**fixed("ridge")).fit(*blobs())
    far = np.outer([1e10, 1e200, -1e308], np.ones(5))
    assert_allclose(model.predict_proba(far).sum(axis=1), 1)


def test_missing_values_take_the_training_median_only_when_asked():
    X, y = blobs()
    X[0, 1], X[3, 1] = np.nan, np.inf
    with pytest.raises(InputError, match="2 cells"):
        FusedQDA().fit(X, y)
    model = FusedQDA(**fixed("ridge"), missing="median").fit(X, y)
    filled = np.where(np.isfinite(X), X, np.median(X[np.isfinite(X[:, 1]), 1]))
    expected = FusedQDA(**fixed("ridge")).fit(filled, y).predict_proba(filled[:4])
    assert_allclose(model.predict_proba(X[:4]), expected)


def test_max_features_keeps_the_most_variable():
    X, y = blobs(gap=0.3)
    X[:, [1, 3]] *= 50
    model = FusedQDA(**fixed("fgl"), max_features=2).fit(X, y)
    expected = FusedQDA(**fixed("fgl")).fit(X[:, [1, 3]], y).predict_proba(X[:, [1, 3]])
    assert_allclose(model.predict_proba(X), expected)
    assert_allclose(dense_proba(X, model.means_, model.precisions_, model.priors_), expected)
    assert "2 most variable" in model.notes_[0]


@pytest.mark.parametrize("estimator", [FusedQDA, FusedMixture])
@pytest.mark.parametrize("method", ["ridge", "rda"])
def test_wide_data_never_builds_a_square_matrix(estimator, method):
    X, y = np.random.default_rng(0).normal(size=(16, 20_000)), np.arange(16) % 2
    tracemalloc.start()
    model = estimator(method, cv=2, search="valley").fit(X, y)
    model.predict(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100e6
    with pytest.raises(InputError, match="precision_block"):
        _ = model.precisions_


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"priors": [0.5, 0.5]}, "3 positive numbers"),
        ({"criterion": "auc"}, "likelihood, error, brier"),
        ({"shrinkage": []}, "empty"),
        ({"shrinkage": "best"}, "above 0"),
        ({"cv": 1}, "at least 2 folds"),
        ({"cv": "five"}, "cv must be"),
        ({"cv": [([0, 1], [2])]}, "no training rows of class “1”"),
        ({"max_features": 0}, "max_features"),
    ],
)
def test_bad_settings_are_named(options, message):
    with pytest.raises(InputError, match=message):
        FusedQDA(**options).fit(*blobs())


def test_bad_labels_and_sizes_are_named():
    X, y = blobs()
    with pytest.raises(InputError, match="Class “9” has only 1"):
        FusedQDA().fit(X, np.r_[9, y[1:]])
    with pytest.raises(InputError, match="FusedMixture"):
        FusedQDA().fit(X, [np.nan, *map(str, y[1:])])
    with pytest.raises(InputError, match=r"at most 500 features.*Ridge fusion or RDA"):
        FusedQDA("fgl").fit(np.zeros((len(y), 501)), y)


@each_method
def test_scikit_learn_accepts_it(method):
    results = check_estimator(FusedQDA(method, cv=2, search="valley"), on_skip=None)
    assert sum(result["status"] == "passed" for result in results) > 40


@pytest.mark.parametrize("estimator", [FusedQDA, FusedMixture])
def test_frames_pipelines_clones_and_pickles(estimator):
    X, y = blobs()
    frame, labels = pd.DataFrame(X, columns=list("abcde")), pd.Series(y).map("class {}".format)
    if estimator is FusedMixture:
        labels[::3] = None
    model = clone(estimator(**fixed("ridge"))).fit(frame, labels)
    pipeline = make_pipeline(StandardScaler(), clone(model)).fit(frame, labels)
    assert list(model.feature_names_in_) == list("abcde")
    assert_allclose(pipeline.predict_proba(frame), model.predict_proba(frame), atol=1e-6)
    assert_array_equal(pickle.loads(pickle.dumps(model)).predict(frame), model.predict(frame))


def test_numbers_held_as_objects_are_labels():
    X, y = blobs(gap=9)
    with pytest.warns(UserWarning, match=r"table\.labelled\(\)"):
        model = FusedQDA(**fixed("rda")).fit(X, y.astype(object))
    assert model.score(X, y.astype(object)) == 1


def test_grid_search():
    grid = {"shrinkage": [0.1, 1e9], "fusion": [0, np.inf]}
    search = GridSearchCV(FusedQDA(), grid, cv=3).fit(*blobs())
    assert search.best_params_["shrinkage"] == 0.1
