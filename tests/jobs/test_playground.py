"""Each preset's sentence is true of its numbers."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ridgefusion.simulation.playground import PRESETS
from ridgefusion.simulation.repeated import repeated
from ridgefusion.simulation.scene import Scene
from tests.helpers import METHODS

every_method = pytest.mark.parametrize("method", METHODS)


def scene(name, **changes):
    preset = PRESETS[name]
    return Scene(preset, **{"rows": preset.rows, "noise": preset.noise, "seed": 0, **changes})


def fit(name, method, seed=0, **sliders):
    start = {"shrinkage": PRESETS[name].shrinkage, "fusion": PRESETS[name].fusion}
    return scene(name, seed=seed).fit(method, **start | sliders)


def axes(outcome):
    """The short and the long half-axis of the first class's ellipse."""
    return np.sqrt(outcome.model.precisions.covariance_eigenvalues()[0, ::-1])


@every_method
def test_same_shape(method):
    fused = fit("same", method, fusion=1)
    assert fused.error < fit("same", method).error - 0.02
    assert_allclose(np.ptp(fused.model.precisions.matrices, axis=0), 0, atol=1e-6)


@every_method
def test_different_shapes(method):
    assert fit("different", method, fusion=0.5).error <= fit("different", method).error < 0.2
    assert fit("different", method, fusion=1).error == pytest.approx(0.5, abs=0.02)


@every_method
def test_ill_conditioned(method):
    before, after = fit("thin", method), fit("thin", method, shrinkage=0.5)
    assert after.error > 2 * before.error
    assert axes(after)[0] > 1.5 * axes(before)[0]
    if method != "fgl":
        assert (axes(after)[1] < 0.98 * axes(before)[1]) == (method == "rda")


@every_method
def test_very_few_rows(method):
    before = np.array([fit("few", method, seed).error for seed in range(10)])
    after = [fit("few", method, seed, shrinkage=0.6, fusion=0.6).error for seed in range(10)]
    assert np.ptp(before) > 0.1
    assert np.mean(after < before) >= 0.8


@every_method
def test_useless_features(method):
    assert scene("noise").plain_qda().error > 0.3
    assert scene("noise", noise=22).plain_qda().model is not None
    assert scene("noise", noise=23).plain_qda().model is None
    assert max(scene("noise", noise=n).fit(method, 0.75, 0.75).error for n in (20, 23)) < 0.06


@every_method
def test_repeated_subjects(method):
    found = [repeated(scene("subjects", seed=seed), method, 0.5, 0.5) for seed in range(4)]
    assert all(each.rows_at_random < each.new_subjects / 5 for each in found)
    gaps = [each.subjects_together - each.new_subjects for each in found]
    assert np.mean(gaps) == pytest.approx(0, abs=0.1)


def test_with_many_rows_plain_qda_nears_the_bayes_error():
    large = scene("different", rows=100)
    assert large.plain_qda().error == pytest.approx(large.bayes_error, abs=0.01)
