"""Every cell of the explorer is what a direct fit at those penalties gives."""

import json
import re
from dataclasses import replace
from html import escape

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ridgefusion as rf
from ridgefusion.analysis import Analysis
from ridgefusion.data.dataset import select
from ridgefusion.data.inputs import Origin, frame_of
from ridgefusion.estimators import choices_of, fitted_of
from ridgefusion.exploring import exploration, explore_within, steps
from ridgefusion.figures.borders import fits_at
from ridgefusion.figures.explorer import view
from ridgefusion.jobs import explore
from ridgefusion.jobs.classify import Classify
from ridgefusion.jobs.ranking import Compare
from ridgefusion.jobs.running import Runner
from ridgefusion.options.settings import Settings
from ridgefusion.validation.plan import plan_for
from tests.helpers import blobs
from tests.jobs.test_playground import scene


def analysis_of(X, y, **settings):
    table = rf.read_table(frame_of(X).assign(label=y), label="label", transpose=False)
    settings = Settings(**{"folds": 3, "cv_repeats": 1} | settings)
    return Analysis(select(table), settings, Origin({}), Runner(1, progress=False))


def explored(analysis, by_hand=None):
    for own, job in steps(analysis, by_hand):
        own.get(job)
    return exploration(analysis, by_hand)


@pytest.mark.parametrize(
    ("p", "settings"),
    [
        (5, {"method": "ridge"}),
        (5, {"method": "fgl", "equal_priors": True}),
        (60, {"method": "rda", "evaluation": "cv"}),
        (60, {"method": "ridge", "goal": "best"}),
        (60, {"method": "rda", "goal": "best", "evaluation": "holdout", "n_models": 1}),
    ],
)
def test_a_cell_equals_a_direct_fit(p, settings):
    X, y = blobs(sizes=(8, 20, 13), p=p, gap=1.4 / p**0.5)
    analysis = analysis_of(X, y, **settings)
    found, plan = explored(analysis), plan_for(analysis.dataset, analysis.settings)
    drawn = view(found)
    (shrinkages, fusions), fixed = drawn["surface"]["values"], choices_of(found.model)
    assert len({tuple(each["calls"]) for each in drawn["points"] if "calls" in each}) > 1
    for point in drawn["points"][:: len(drawn["points"]) // 9]:
        x, row = map(int, point["at"])
        cell = {"shrinkage": float(shrinkages[row]), "fusion": float(fusions[x])}
        model = replace(analysis.settings, **fixed | cell).estimator()
        calls = model.fit(X[plan.final_rows], y[plan.final_rows]).predict(X)
        logs = np.log10(fitted_of(model).covariance_eigenvalues())
        assert_allclose(point["eigenvalues"], logs, atol=0.006)
        for train, test in plan.splits:
            calls[test] = model.fit(X[train], y[train]).predict(X[test])
        assert point["calls"] == calls.tolist()
        truth, called = y[plan.tested], calls[plan.tested]
        assert all(n == np.sum((truth == a) & (called == b)) for a, b, n in point["counts"])
        assert sum(n for *_, n in point["counts"]) == len(truth)
    assert np.flatnonzero(drawn["map"]["unseen"]).tolist() == plan.tested.tolist()


def test_on_noise_the_matrix_is_at_chance_though_features_are_chosen():
    rng, y, wrong = np.random.default_rng(0), np.arange(40) % 2, []
    for _ in range(6):
        settings = {"goal": "best", "method": "rda", "scaling": "standard", "n_features": 10}
        points = view(explored(analysis_of(rng.normal(size=(40, 500)), y, **settings)))["points"]
        wrong += [np.mean(np.array(each["calls"]) != y) for each in points if "calls" in each]
    assert 0.43 < np.mean(wrong) < 0.6


def test_the_labels_of_given_test_rows_change_nothing_that_it_shows():
    (X, y), drawn = blobs(), []
    is_test = np.arange(len(y)) % 4 == 0
    for shift in (0, 7):
        labels = y.copy()
        labels[is_test] = np.roll(y[is_test], shift)
        analysis = analysis_of(X, labels, method="rda", goal="best", n_models=1)
        analysis = replace(analysis, dataset=replace(analysis.dataset, is_test=is_test))
        drawn.append(view(explored(analysis)))
    assert drawn[0] == drawn[1]
    assert sum(drawn[0]["confusion"]["sizes"]) == np.count_nonzero(~is_test)


def test_a_costly_grid_is_coarse_and_a_typed_point_is_fitted_too(monkeypatch):
    monkeypatch.setattr(explore, "PART_SECONDS", (1e-9, 0.02))
    analysis = analysis_of(*blobs())
    explore_within(0, analysis)
    (only,) = view(exploration(analysis))["points"]
    assert "Tuning chose this point" in only["line"]
    drawn = view(explored(analysis, (0.123, 4.56)))
    assert len(drawn["points"]) == np.size(drawn["surface"]["colours"]) + 1
    assert drawn["points"][drawn["chosen"]]["line"].startswith("λ₁ = 0.123, λ₂ = 4.56")


def test_one_feature_unlabelled_rows_and_penalties_set_by_hand(frame, tmp_path):
    frame.loc[::4, "label"] = None
    frame = frame[["id", "a", "label"]]
    report = rf.analyze(frame, goal="paper", shrinkage=2, fusion=3, out=tmp_path)
    page = (tmp_path / "explorer.html").read_text("utf-8")
    assert page == report.explorer
    assert f'srcdoc="{escape(page)}"' in report._repr_html_(False)
    values = json.loads(re.search('id="values">(.*?)</script>', page)[1])
    drawn = values["views"]["ridge"]
    assert drawn["chosen"] != drawn["tuned"]
    assert all(drawn["map"]["unseen"][::4])
    assert "at penalties set by hand" in page
    assert "It holds no other measurements" in page
    assert str(frame["a"][1]) not in page


def test_a_picked_point_is_called_flattering_and_its_scaling_stays_out_of_a_comparison():
    tuned = analysis_of(*blobs(), goal="best", n_models=1, repeats=2)
    point = replace(tuned.settings, shrinkage=1.0, fusion=1.0, scaling="none")
    picked = replace(tuned, settings=point, searched=tuned.settings)
    assert "picked by eye" in picked.outcome(Classify()).headline
    assert "picked by eye" not in replace(picked, searched=None).outcome(Classify()).headline
    compared = picked.outcome(Compare(("lda",)))
    assert compared.settings == tuned.settings
    assert compared.result is tuned.finished(Compare(("lda",)))


def test_the_playgrounds_borders_are_those_of_its_models():
    drawn, places = scene("noise"), np.random.default_rng(0).uniform(-5, 5, size=(300, 2))
    (x, y), rows = places.T, np.pad(places, ((0, 0), (0, drawn.noise)))
    for name, fit in fits_at(drawn, (7, 4)).items():
        scores = np.column_stack([x**0, x, y, x * x, x * y, y * y]) @ np.transpose(
            fit["quadratics"]
        )
        assert_allclose(scores, drawn.fit(name, 0.35, 0.2).model.log_joint(rows), atol=1e-3)
