import numpy as np
import pytest

from ridgefusion.jobs.rivals import RIVALS, rival_proba


def chances(name, X, y, n=60):
    return rival_proba(RIVALS[name].make, X[:n], y[:n], None, X[n:], 0, False)


@pytest.mark.parametrize("name", ["lda", "naive-bayes", "logistic", "svm", "pls"])
def test_rivals_find_a_few_features_in_skewed_intensities(name):
    rng, y = np.random.default_rng(0), np.arange(400) % 2
    X = rng.normal(size=(len(y), 150))
    X[:, :6] += 1.5 * y[:, None]
    X[0, 0] = np.nan
    assert np.mean(chances(name, np.exp(2 * X), y).argmax(axis=1) != y[60:]) < 0.12


@pytest.mark.parametrize("name", ["logistic", "svm"])
def test_choosing_features_does_not_make_them_sure_of_noise(name):
    X, y = np.random.default_rng(0).normal(size=(200, 600)), np.arange(200) % 2
    assert np.median(chances(name, X, y).max(axis=1)) < 0.75
