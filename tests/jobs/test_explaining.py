"""Which features, why this row, and the views of uneven classes."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.metrics import recall_score

from ridgefusion import read_table
from ridgefusion.data.dataset import select
from ridgefusion.decision import Decision
from ridgefusion.figures.classification import roc
from ridgefusion.figures.style import Palette
from ridgefusion.jobs.classify import classify
from ridgefusion.options.settings import Settings
from ridgefusion.stats.evaluation import Evaluation
from tests.helpers import METHODS, blobs, fixed


def analysed(X, y, **settings):
    frame = pd.DataFrame(X).add_prefix("g").assign(label=y)
    return classify(select(read_table(frame)), Settings(cv_repeats=1, **settings), 1, explain=True)


def correlated(rng, n_rows=100, n_features=200):
    X = rng.normal(size=(n_rows, 4)) @ rng.normal(size=(4, n_features)) / 2
    X += rng.normal(size=X.shape)
    return X / X.std(axis=0)


@pytest.mark.parametrize("seed", range(3))
def test_planted_features_are_found_and_described(seed):
    rng, y = np.random.default_rng(seed), np.arange(100) % 2
    X, planted = correlated(rng), rng.choice(200, 8, replace=False)
    X[np.ix_(y == 1, planted[:4])] += 1.5
    X[np.ix_(y == 0, planted[4:])] *= 3
    top = analysed(X, y, goal="best").importance.frame(12).set_index("feature")
    by_mean, by_spread = (
        top.filter([f"g{j}" for j in each], axis=0) for each in np.split(planted, 2)
    )
    assert len(by_mean) + len(by_spread) >= 7
    assert by_mean["direction"].str.startswith("higher in 1").all()
    assert by_spread["direction"].str.contains("wider in 0").all()
    assert pd.concat([by_mean, by_spread])["stability"].min() >= 0.6


@pytest.mark.parametrize("seed", range(3))
def test_no_feature_stands_out_in_noise(seed):
    result = analysed(correlated(np.random.default_rng(seed)), np.arange(100) % 2, goal="best")
    assert not result.importance.stands_out.any()
    assert result.importance.sentence().startswith("No feature stands out")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("width", [4, 60])
def test_a_rows_reasons_add_up_to_its_log_odds(method, width):
    result = analysed(*blobs(p=width, gap=0.2), evaluation="cv", **fixed(method))
    why, proba = result.contributions, result.evaluation.proba
    rows = np.arange(len(proba))
    assert why.chosen.tolist() == result.evaluation.predicted.tolist()
    odds = np.log(proba[rows, why.chosen] / proba[rows, why.runner_up])
    assert_allclose(why.pushes.sum(axis=1) + why.rest + why.constant, odds, rtol=1e-4, atol=1e-4)


@pytest.fixture
def evaluation():
    rng = np.random.default_rng(0)
    chance = rng.random(400)
    return Evaluation(["a", "b"], (rng.random(400) < chance) * 1, np.c_[1 - chance, chance])


def test_a_threshold_gives_scikit_learns_recalls(evaluation):
    recalls = recall_score(evaluation.truth, evaluation.proba[:, 1] >= 0.3, average=None)
    decision = Decision(1, threshold=0.3)
    point = roc(replace(evaluation, chosen=decision), Palette("ab"), decision).figure.data[1]
    assert (1 - point.x[0], point.y[0]) == pytest.approx(recalls)


def test_leaving_unsure_rows_undecided(evaluation):
    curve = evaluation.undecided_curve().set_index("decided")["accuracy"]
    surest = np.argsort(-evaluation.proba.max(axis=1))[:100]
    assert curve[400] == pytest.approx(1 - evaluation.error_rate)
    assert curve[100] == pytest.approx(np.mean((evaluation.truth == evaluation.predicted)[surest]))


def test_overconfidence_is_called_that(evaluation):
    assert "match the results" in evaluation.on_confidence()
    sharp = evaluation.proba**8 / (evaluation.proba**8).sum(axis=1, keepdims=True)
    assert "too sure" in Evaluation(["a", "b"], evaluation.truth, sharp).on_confidence()
