"""The numbers behind the charts, against dense formulas."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.metrics import precision_recall_fscore_support, roc_auc_score
from threadpoolctl import ThreadpoolController

from ridgefusion import read_table
from ridgefusion.data.dataset import select
from ridgefusion.figures.shrinkage import eigenvalues
from ridgefusion.figures.style import Palette
from ridgefusion.inspection.projection import MOST_POINTS, model_view, principal_view
from ridgefusion.inspection.spectra import spectra
from ridgefusion.jobs.classify import classify
from ridgefusion.options.settings import Settings
from ridgefusion.stats.evaluation import Evaluation
from ridgefusion.validation import runtime
from tests.helpers import METHODS, blobs, fixed, moments


def fitted(method, p, sizes=(8, 9, 7)):
    X, y = blobs(sizes=sizes, p=p)
    table = read_table(pd.DataFrame(X).add_prefix("x").assign(label=y).to_csv(index=False).encode())
    return classify(select(table), Settings(**fixed(method), standardize=False))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("p", [1, 4, 30])
def test_eigenvalues_links_and_ellipses_match_the_dense_matrices(method, p):
    result = fitted(method, p)
    dataset, precisions = result.dataset, result.model.precisions_
    found, covariances = (
        spectra(result.dataset, result.train, [result.model]),
        np.linalg.inv(precisions),
    )
    sample = moments(dataset.X[result.train], dataset.codes[result.train])[0]
    assert_allclose(found.sample, np.linalg.eigvalsh(sample)[:, ::-1], atol=1e-9)
    assert_allclose(found.estimates[method], np.linalg.eigvalsh(covariances)[:, ::-1], rtol=1e-8)
    assert_allclose(result.fitted.scaled_precisions(np.arange(p))[0], precisions, atol=1e-9)
    assert p > 4 or eigenvalues(found, Palette(dataset.classes), [0]).figure.layout.xaxis.dtick == 1
    view = model_view(dataset, result.fitted)
    assert view.points.shape == (24, 2)
    if p < 20:
        axes = np.linalg.lstsq(dataset.X - dataset.X[0], view.points - view.points[0])[0]
        assert_allclose([each for _, each in view.shapes], axes.T @ covariances @ axes, atol=1e-8)


def test_the_features_that_differ_most():
    result = fitted("ridge", 40)
    precisions = result.model.precisions_
    gaps = precisions - precisions.mean(axis=0)
    gaps -= np.median(np.linalg.eigvalsh(gaps), axis=1)[:, None, None] * np.eye(40)  # the tails
    assert set(result.fitted.telling_columns(5)) == set(np.argsort(-(gaps**2).sum(axis=(0, 2)))[:5])


def test_very_many_rows_are_thinned_and_it_says_so():
    dataset = fitted("rda", 2, sizes=(3000, 3000)).dataset
    view = principal_view(dataset)
    assert len(view.points) == MOST_POINTS
    assert "4,000 of the 6,000" in view.caveat


def test_scores_agree_with_scikit_learn():
    rng = np.random.default_rng(0)
    truth, proba = rng.integers(3, size=50), rng.dirichlet([1, 1, 1], size=50)
    evaluation = Evaluation(list("abc"), truth, proba)
    precision, recall, *_ = precision_recall_fscore_support(truth, proba.argmax(axis=1))
    assert_allclose(evaluation.per_class()[["precision", "recall"]].T, [precision, recall])
    assert evaluation.roc_curves()[1][2] == pytest.approx(roc_auc_score(truth == 1, proba[:, 1]))
    groups = evaluation.calibration()
    assert groups["right"] @ groups["rows"] == pytest.approx(50 - evaluation.errors)


def test_fifteen_classes_have_fifteen_colours_and_symbols():
    markers = [Palette(range(15)).marker(str(name)) for name in range(15)]
    assert (
        len({each["color"] for each in markers}) == len({each["symbol"] for each in markers}) == 15
    )


def test_the_machine_is_timed_on_one_blas_thread(monkeypatch):
    threads = set()
    blas = ThreadpoolController().select(user_api="blas")
    monkeypatch.setattr(
        np.linalg, "eigh", lambda _: threads.update(each["num_threads"] for each in blas.info())
    )
    runtime._unit_seconds.__wrapped__()
    assert threads <= {1}
