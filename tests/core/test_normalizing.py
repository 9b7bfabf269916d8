"""Rows brought to one level, and blanks below a detection limit."""

import io
import json
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.model_selection import KFold

from ridgefusion import FusedClassifier, FusedMixture, FusedQDA, InputError, load_model
from ridgefusion.core.preprocessing.columns import Ordered
from ridgefusion.core.preprocessing.normalizer import Normalizer
from ridgefusion.storage import SavedModel, model_bytes

QUICK = {"shrinkage": 1.0, "fusion": np.inf}


def amounts(seed=0, n=40, p=12):
    rng, y = np.random.default_rng(seed), np.arange(n) % 2
    return np.exp(3 + 0.3 * rng.normal(size=(n, p)) + 0.6 * np.outer(y, np.arange(p) < 2)), y


def format_and_copy(model):
    content = model_bytes(SavedModel(model))
    manifest = json.loads(zipfile.ZipFile(io.BytesIO(content)).read("manifest.json"))
    return manifest["format"], load_model(content)


@pytest.mark.parametrize("kind", ["total", "quotient"])
def test_dilution_changes_no_prediction(kind):
    (X, y), (new, _) = amounts(), amounts(1)
    new[::3, 4] = np.nan
    dilution = np.random.default_rng(2).lognormal(size=(len(X), 1))
    plain = FusedClassifier(normalize=kind, cv=KFold(4), **QUICK).fit(X, y)
    diluted = FusedClassifier(normalize=kind, cv=KFold(4), **QUICK).fit(X * dilution, y)
    assert_allclose(diluted.predict_proba(new / dilution), plain.predict_proba(new), atol=1e-6)
    number, loaded = format_and_copy(plain)
    assert (number, loaded.normalize) == (2, kind)
    assert_array_equal(loaded.predict_proba(new), plain.predict_proba(new))


def test_levels_follow_their_definitions():
    X, _ = amounts()
    totals = X.sum(axis=1, keepdims=True)
    shares = X / totals * np.median(totals)
    assert_allclose(Normalizer.learn("total", X).apply(X), shares)
    quotients = np.median(shares / np.median(shares, axis=0), axis=1, keepdims=True)
    assert_allclose(Normalizer.learn("quotient", X).apply(X), shares / quotients)


@pytest.mark.parametrize("kind", ["total", "quotient"])
def test_categories_blanks_and_empty_rows_stay_as_they_are(kind):
    X, y = amounts()
    X[:, -1], X[0], X[1], X[2, :5] = y, np.nan, 0, np.inf
    normalized = Normalizer.learn(kind, X).apply(X)
    assert_array_equal(normalized[:, -1], X[:, -1])
    assert_array_equal(normalized[:2], X[:2])
    assert_allclose(normalized[2, 5:], X[2, 5:], rtol=0.4)
    assert np.isfinite(FusedClassifier(normalize=kind, **QUICK).fit(X, y).predict_proba(X)).all()


def test_what_cannot_be_normalized_is_refused():
    (X, y), model = amounts(), FusedClassifier(normalize="total", **QUICK)
    for rows, words in ((X - 20, "negative value"), (X > 20, "two features")):
        with pytest.raises(InputError, match=words):
            model.fit(rows, y)
    with pytest.raises(InputError, match="negative value"):
        model.fit(X, y).predict(-X)
    with pytest.raises(InputError, match="total, quotient"):
        model.set_params(normalize="sum").fit(X, y)


def test_the_low_fill_lies_below_every_value():
    rows = np.array([[4, 0, -3, -2, 0], [np.nan, 8, 5, -2, 0], [6, 2, np.nan, np.nan, 0]])
    fill = Ordered.of(rows).below_lowest()
    assert fill[0] == 2
    assert (fill < np.nanmin(rows, axis=0)).all()


@pytest.mark.parametrize("kind", [FusedClassifier, FusedQDA, FusedMixture])
def test_blanks_below_a_limit_keep_their_signal(kind):
    X, y = amounts(n=120, p=4)
    X[:, :2][X[:, :2] < 30] = np.nan
    low, median = (kind(missing=m, **QUICK).fit(X[:60], y[:60]) for m in ("low", "median"))
    assert low.score(X[60:], y[60:]) > median.score(X[60:], y[60:]) + 0.05
    filled = np.where(np.isnan(X), np.nanmin(X[:60], axis=0) / 2, X)
    number, loaded = format_and_copy(low)
    assert_allclose(loaded.predict_proba(X), low.predict_proba(filled))
    assert (number, format_and_copy(median)[0]) == (2, 1)


def test_no_cv_means_the_default_and_lengths_must_agree():
    X, y = amounts()
    model = FusedClassifier(cv=None, **QUICK).fit(X, y)
    assert_array_equal(model.predict_proba(X), FusedClassifier(**QUICK).fit(X, y).predict_proba(X))
    for call in (
        lambda: model.score(X, y[1:]),
        lambda: model.score(X, y, np.ones(3)),
        lambda: model.score(X, y, 0 * y),
        lambda: model.fit(X, y[1:]),
        lambda: model.fit(X, y, groups=y[1:]),
        lambda: FusedMixture().fit(X, y[1:]),
        lambda: model.predict(X[:, 1:]),
    ):
        with pytest.raises(InputError):
            call()
