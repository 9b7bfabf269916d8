import joblib
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.exceptions import ConvergenceWarning

from ridgefusion import FusedMixture, FusedQDA
from ridgefusion.core.methods import METHODS as REGISTRY
from ridgefusion.splits import Splitter, tuning_folds
from tests.helpers import METHODS, PENALTIES, blobs, fixed

each_method = pytest.mark.parametrize("method", METHODS)


def thirds(n):
    index = np.arange(n)
    return [(index[index % 3 != k], index[index % 3 == k]) for k in range(3)]


def score_by_hand(model, criterion, X, y, scale):
    if criterion == "error":
        return (model.predict(X) != y).sum()
    if criterion == "brier":
        return ((model.predict_proba(X) - np.eye(3)[y]) ** 2).sum()
    total = 0
    for label, precision in enumerate(model.precisions_):
        spread = X[y == label] - X[y == label].mean(axis=0)
        log_determinant = np.linalg.slogdet(precision)[1] + 2 * np.log(scale).sum()
        total += np.sum(spread @ precision * spread) - len(spread) * log_determinant
    return total


@each_method
@pytest.mark.parametrize("criterion", ["likelihood", "error", "brier"])
@pytest.mark.parametrize("p", [4, 35])
def test_a_score_equals_separate_fits_that_never_saw_the_held_out_rows(method, criterion, p):
    X, y = blobs(p=p, gap=0.3)
    X[0] *= 5  # would show in the scaling if it leaked
    shrinkage, fusion = PENALTIES[method]
    tuned = FusedQDA(method, [shrinkage, 2 * shrinkage], [fusion, 2 * fusion])
    tuned.set_params(criterion=criterion, cv=thirds(len(y))).fit(X, y)
    total = 0
    for train, held in thirds(len(y)):
        model = FusedQDA(**fixed(method)).fit(X[train], y[train])
        scale = np.sqrt(((X[train] - model.means_[y[train]]) ** 2).mean(axis=0))
        total += score_by_hand(model, criterion, X[held], y[held], scale)
    expected = total if criterion == "likelihood" else total / len(y)
    assert tuned.surface_.scores[0, 0] == pytest.approx(expected, rel=1e-3)


@each_method
@pytest.mark.parametrize("seed", range(3))
def test_the_automatic_grid_holds_both_edges_and_brackets_the_best(method, seed):
    X, y = blobs(seed, p=10)
    model = FusedQDA(method, cv=3, standardize=False).fit(X * 10.0 ** (3 * seed - 3), y)
    surface = model.surface_
    i, j = np.unravel_index(np.nanargmin(surface.scores), surface.scores.shape)
    assert (surface.fusion[0], surface.fusion[-1]) == (0, REGISTRY[method].fusion.highest)
    assert 0 < i < len(surface.shrinkage) - 1 or model.shrinkage_ == 1
    assert surface.scores[i, surface.fusion == model.fusion_] == surface.scores[i, j]
    assert model.shrinkage_ == surface.shrinkage[i]


def test_the_grid_grows_far_past_where_it_starts():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(60, 1)) + 1e-2 * rng.normal(size=(60, 12))
    model = FusedQDA(cv=3).fit(X, np.arange(60) % 2)
    assert model.surface_.shrinkage[0] < model.shrinkage_ < 1e-5


@each_method
def test_the_valley_search_finds_the_same_score_with_fewer_cells(method):
    X, y = blobs(p=10)
    full, valley = (FusedQDA(method, cv=3, search=s).fit(X, y).surface_ for s in ("grid", "valley"))
    assert np.nanmin(valley.scores) == pytest.approx(np.nanmin(full.scores), rel=1e-3)
    assert np.isfinite(valley.scores).sum() < np.isfinite(full.scores).sum()


def test_ties_in_error_are_broken_by_likelihood():
    X, y = blobs(gap=20)
    grid = {"shrinkage": [10, 0.1, 1], "fusion": [0, 10]}
    by_error = FusedQDA(criterion="error", **grid).fit(X, y)
    by_likelihood = FusedQDA(**grid).fit(X, y)
    assert not by_error.surface_.scores.any()
    assert by_error.shrinkage_ == by_likelihood.shrinkage_
    assert by_error.fusion_ == by_likelihood.fusion_


def test_points_that_did_not_converge_are_marked_and_passed_over():
    model = FusedQDA(shrinkage=[1e-3], fusion=[0, 0.1, np.inf], max_iter=1, cv=3).fit(*blobs(p=20))
    assert_array_equal(model.surface_.converged, [[True, False, True]])
    assert model.fusion_ != 0.1
    assert "1 of 3 grid points did not converge, and were passed over." in model.notes_


def test_choosing_a_point_that_did_not_converge_is_not_silent():
    with pytest.warns(ConvergenceWarning):
        model = FusedQDA(shrinkage=[1e-3], fusion=[0.1], max_iter=1, cv=3).fit(*blobs(p=20))
    assert not model.converged_
    assert "had to be chosen" in model.notes_[0]


def test_a_wild_value_that_ruins_the_likelihood_is_pointed_out():
    X, y = blobs(sizes=(40, 60, 30), gap=1.5)
    X[0, 0] = 1e4
    assert "tune by the Brier score" in FusedQDA().fit(X, y).notes_[-1]
    assert FusedQDA(criterion="brier").fit(X, y).score(X, y) > 0.9


def test_a_singular_point_scores_infinity():
    model = FusedQDA("rda", [0, 0.5], [0], cv=3).fit(*blobs(p=30))
    assert model.surface_.scores[0, 0] == np.inf
    assert model.shrinkage_ == 0.5


@pytest.mark.parametrize(
    ("smallest", "folds", "note"),
    [(10, 5, ""), (7, 3, "3 folds instead of 5"), (3, 3, "training mean"), (2, 2, "training mean")],
)
def test_small_classes_reduce_the_folds(smallest, folds, note):
    model = FusedQDA().fit(*blobs(sizes=(20, smallest)))
    assert model.surface_.n_folds == folds
    assert note in " ".join(model.notes_)


def test_folds_share_out_every_class_evenly():
    X, y = blobs(sizes=(11, 23, 12))
    splits = tuning_folds(Splitter(X, y), 5, paired=True, labelled_only=True).splits
    sizes = np.array([np.bincount(y[held]) for _, held in splits])
    assert np.ptp(sizes, axis=0).max() == 1
    assert sorted(np.concatenate([held for _, held in splits])) == list(range(len(y)))
    assert all(not set(train) & set(held) for train, held in splits)


@pytest.mark.parametrize("estimator", [FusedQDA, FusedMixture])
def test_progress_ends_complete_and_raising_from_it_stops_the_fit(estimator):
    calls = []
    estimator(cv=2).fit(*blobs(), progress=lambda *call: calls.append(call))
    done, totals = np.array(calls).T
    assert len(calls) > 5
    assert (np.diff(done) >= 0).all()
    assert (done[:-1] < totals[:-1]).all()
    assert done[-1] == totals[-1]

    def stop(done, total):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        estimator(n_jobs=2).fit(*blobs(), progress=stop)


@pytest.mark.parametrize("backend", ["threading", "loky"])
def test_workers_change_nothing(backend):
    X, y = blobs()
    with joblib.parallel_config(backend=backend):
        parallel = FusedQDA(n_jobs=2).fit(X, y)
    assert_allclose(parallel.surface_.scores, FusedQDA().fit(X, y).surface_.scores, rtol=1e-12)
