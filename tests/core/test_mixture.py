from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import multivariate_normal
from sklearn.exceptions import ConvergenceWarning

from ridgefusion import FusedMixture, FusedQDA, InputError
from tests.helpers import METHODS, PENALTIES, blobs, fixed

each_method = pytest.mark.parametrize("method", METHODS)


def partly_labelled(seed=0, p=4, gap=0.8):
    X, truth = blobs(seed, (24, 24, 24), p, gap)
    return X, np.where(np.arange(72) % 8 < 3, truth, np.nan), truth


def log_likelihood(model, X, y):
    parts = zip(model.priors_, model.means_, np.linalg.inv(model.precisions_), strict=True)
    joint = np.array([np.log(a) + multivariate_normal(m, s).logpdf(X) for a, m, s in parts]).T
    known = ~np.isnan(y)
    return joint[known, y[known].astype(int)].sum() + np.logaddexp.reduce(joint[~known], 1).sum()


@pytest.mark.parametrize("method", ["ridge", "fgl"])
@pytest.mark.parametrize(("seed", "p"), [(0, 3), (1, 6), (2, 10), (3, 75)])
def test_the_objective_never_rises_and_is_the_penalized_likelihood(method, seed, p):
    X, y, _ = partly_labelled(seed, p, gap=0.4)
    model = FusedMixture(**fixed(method), standardize=False).fit(X, y)
    history, theta = model.objective_history_, model.precisions_
    gaps = np.array([a - b for a, b in combinations(theta, 2)])
    sizes = {
        "ridge": [(theta**2).sum() / 2, (gaps**2).sum() / 2],
        "fgl": [np.abs(theta * (1 - np.eye(p))).sum(), np.abs(gaps).sum()],
    }
    assert np.diff(history).max() <= 1e-8 * abs(history[0])
    assert history[-1] < history[0]
    expected = np.dot(PENALTIES[method], sizes[method]) - 2 * log_likelihood(model, X, y)
    assert history[-1] == pytest.approx(expected, rel=1e-9)


@each_method
def test_known_labels_stay_and_the_rest_match_predict(method):
    X, y, truth = partly_labelled(gap=2)
    y[0] = 2  # a wrong label is kept
    model = FusedMixture(method, cv=2, search="valley").fit(X, y)
    known = ~np.isnan(y)
    assert_array_equal(model.transduction_[known], y[known])
    assert_allclose(model.label_distributions_[~known], model.predict_proba(X[~known]))
    assert (model.transduction_ == truth).mean() > 0.85


@each_method
def test_its_validation_score_equals_fits_that_never_saw_the_held_out_rows(method):
    X, y, _ = partly_labelled(gap=1.5)
    index = np.arange(len(y))
    folds = [(index[index % 2 != k], index[index % 2 == k]) for k in range(2)]
    shrinkage, fusion = PENALTIES[method]
    tuned = FusedMixture(method, [shrinkage, 2 * shrinkage], fusion, standardize=False, cv=folds)
    alone = FusedMixture(**fixed(method), standardize=False)
    expected = -sum(log_likelihood(alone.fit(X[a], y[a]), X[b], y[b]) for a, b in folds)
    assert tuned.fit(X, y).surface_.scores[0, 0] == pytest.approx(expected, rel=1e-3)


def test_tuning_on_the_labelled_rows_is_what_qda_would_do():
    X, y, _ = partly_labelled()
    known = ~np.isnan(y)
    mixture, qda = FusedMixture(tune_on="labeled").fit(X, y), FusedQDA().fit(X[known], y[known])
    assert_array_equal(mixture.surface_.scores, qda.surface_.scores)


@each_method
def test_with_every_label_known_it_is_qda(method):
    X, y = blobs(gap=0.5)
    mixture, qda = (each(**fixed(method)).fit(X, y) for each in (FusedMixture, FusedQDA))
    assert_allclose(mixture.predict_proba(X), qda.predict_proba(X), atol=1e-5)


@pytest.mark.parametrize("blank", [None, np.nan, "", pd.NA])
def test_blanks_are_unlabelled(blank):
    X, y, _ = partly_labelled()
    labels = [blank if np.isnan(each) else "abc"[int(each)] for each in y]
    model = FusedMixture(**fixed("rda")).fit(X, labels)
    known = ~np.isnan(y)
    assert list(model.classes_) == ["a", "b", "c"]
    assert model.score(X, labels) == np.mean(model.predict(X[known]) == model.transduction_[known])


def test_minus_one_is_a_class_unless_told():
    X, y = blobs()
    assert list(FusedMixture(**fixed("rda")).fit(X, y - 1).classes_) == [-1, 0, 1]
    assert list(FusedMixture(**fixed("rda"), unlabeled=-1).fit(X, y - 1).classes_) == [0, 1]


@each_method
def test_one_label_a_class_is_enough(method):
    X, truth = blobs(sizes=(20, 20), p=2, gap=15)
    y = np.full(40, np.nan)
    y[[0, 20]] = 0, 1
    assert_array_equal(FusedMixture(method, search="valley").fit(X, y).transduction_, truth)


def test_an_unfinished_em_says_so():
    with pytest.warns(ConvergenceWarning, match="after 2 iterations"):
        model = FusedMixture(**fixed("ridge"), em_max_iter=2).fit(*partly_labelled()[:2])
    assert not model.converged_


def test_no_labels_at_all():
    with pytest.raises(InputError, match="No row has a label"):
        FusedMixture().fit(np.eye(3), [None] * 3)
