"""Each preset's sentence is true of its numbers."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ridgefusion.core.methods import make_method
from ridgefusion.core.surface import Surface
from ridgefusion.figures.surface import finding
from ridgefusion.simulation.grouped import confounded_batches, errors_of, repeated_subjects
from ridgefusion.simulation.playground import PRESETS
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
    studies = [repeated_subjects(scene("subjects", seed=seed)) for seed in range(4)]
    found = [errors_of(study, method, 0.5, 0.5) for study in studies]
    assert all(each.rows_at_random < each.new_groups / 5 for each in found)
    gaps = [each.groups_together - each.new_groups for each in found]
    assert np.mean(gaps) == pytest.approx(0, abs=0.1)


def test_confounded_batches_flatter_until_they_are_held_out():
    studies = [confounded_batches(scene("batches", seed=seed)) for seed in range(12)]
    found = [errors_of(study, "ridge", 0.5, 0.5) for study in studies]
    assert max(each.rows_at_random for each in found) < 0.15
    assert np.mean([each.groups_together for each in found]) == pytest.approx(0.5, abs=0.1)
    assert_allclose([each.new_groups for each in found], 0.5, atol=0.03)
    assert errors_of(confounded_batches(scene("batches", rows=3, noise=0)), "rda", 0, 0).converged


@pytest.mark.parametrize(
    ("scores", "said"),
    [
        ([[0.30, 0.31, 0.30], [0.31, 0.30, 0.30]], "The penalties do not matter"),
        ([[0.31, 0.30, 0.31], [0.90, 0.90, np.inf]], "Fusion does not matter"),
        ([[0.31, 0.30, 0.60], [0.90, np.nan, 0.90]], "The classes need no fusion"),
        ([[0.60, 0.30, 0.90], [0.90, 0.90, 0.31]], "One shape for all classes is enough"),
        ([[0.60, 0.30, 0.60], [0.90, 0.90, 0.90]], "A middle way"),
        ([[np.nan, np.nan, 0.60], [np.nan, np.nan, 0.90]], "not both tried"),
    ],
)
def test_tuning_says_what_the_whole_surface_shows(scores, said):
    axes = np.array([1.0, 10.0]), np.array([0, 1, np.inf])
    surface = Surface(*axes, np.array(scores), np.ones((2, 3), dtype=bool), "log_loss", 5)
    assert said in finding(surface, make_method("ridge"))


def test_with_many_rows_plain_qda_nears_the_bayes_error():
    large = scene("different", rows=100)
    assert large.plain_qda().error == pytest.approx(large.bayes_error, abs=0.01)
