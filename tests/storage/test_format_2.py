"""format2/ holds a file that every later release must open. Once released, never write it again.

It is an ensemble of made-up counts, with shares, ranks, weights, low blanks and an outline.
"""

import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import log_softmax, softmax

from ridgefusion import load_model, read_table, save_model
from ridgefusion.estimators import FusedClassifier, FusedEnsemble, fitted_of
from ridgefusion.estimators.far import nearest_distances
from ridgefusion.storage import read_model
from tests.helpers import ROOT, blobs
from tests.storage.test_bad_files import npy, refusal, variants

pytestmark = pytest.mark.filterwarnings("error")

FOLDER = Path(__file__).parent / "format2"
MODEL = FOLDER / "model.ridgefusion"
EXPECTED = json.loads((FOLDER / "expected.json").read_text("utf-8"))
ROWS = np.array(EXPECTED["rows"], dtype=float)
with zipfile.ZipFile(MODEL) as opened:
    MEMBERS = {name: opened.read(name) for name in opened.namelist()}


def zipped(changes):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as made:
        for name, content in (MEMBERS | changes).items():
            if content is not None:
                made.writestr(name, content)
    return buffer.getvalue()


def is_far(saved, rows):
    return nearest_distances(fitted_of(saved.model), rows, saved.far) > saved.far


def test_it_loads_and_predicts_as_it_did():
    saved = read_model(MODEL)
    assert type(saved.model) is FusedEnsemble
    assert_allclose(saved.model.predict_proba(ROWS), EXPECTED["probabilities"], rtol=1e-9)
    assert is_far(saved, ROWS).tolist() == EXPECTED["far"]


def by_the_manual(folder):
    arrays = np.load(MODEL, allow_pickle=False)
    part = {name.removeprefix(folder): arrays[name] for name in arrays if name.startswith(folder)}
    x = np.where(np.isnan(ROWS), part["low"], ROWS)
    if "shares_profile" in part:
        divided = part["shares_divided"]
        x[:, divided] /= x[:, divided].sum(axis=1, keepdims=True) / part["shares_profile"].sum()
    x = x[:, part["used"]]
    if "knots" in part:
        x = np.array(list(map(np.interp, x.T, part["knots"].T, part["knot_scores"].T))).T
    else:
        x = np.clip(np.arcsinh(x / part["knees"]) if "knees" in part else x, *part["bounds"])
    z = (x - part["centre"]) / part["scale"]
    d = (((z - part["means"][:, None]) @ part["roots"]) ** 2).sum(axis=2).T
    scores = np.log(part["priors"]) + part["offsets"] + (part["log_determinants"] - d) / 2
    calibration = json.loads(part["fit.json"])["calibration"]
    widths = calibration["width"] + calibration["widening"] * d.min(axis=1, keepdims=True)
    gaps = scores.max(axis=1, keepdims=True) - scores
    return log_softmax(-calibration["power"] * np.log1p(gaps / widths), axis=1)


def test_the_manual_gives_the_same_probabilities_and_lists_every_member():
    weights = json.loads(MEMBERS["ensemble.json"])["weights"]
    logs = sum(w * by_the_manual(f"models/{i}/") for i, w in enumerate(weights, start=1))
    assert_allclose(softmax(logs, axis=1), EXPECTED["probabilities"], rtol=1e-8)
    manual = (ROOT / "docs" / "saved-models.md").read_text("utf-8")
    assert [name for name in MEMBERS if f"`{name.split('/')[-1]}`" not in manual] == []


def test_a_loaded_ensemble_is_the_live_one(tmp_path):
    X, y = blobs(sizes=(9, 8, 7), p=30, gap=0.5)
    frame = pd.DataFrame(np.exp(X)).add_prefix("g")
    live = FusedEnsemble(n_models=30, cv=2, normalize="quotient").fit(frame, y)
    save_model(live, tmp_path / "m")
    loaded = load_model(tmp_path / "m")
    assert_array_equal(loaded.contributions(frame), live.contributions(frame))
    assert_array_equal(loaded.weights_, live.weights_)
    for ours, theirs in zip([live, *live.estimators_], [loaded, *loaded.estimators_], strict=True):
        assert ours.get_params() == theirs.get_params()
        assert_array_equal(ours.predict_proba(frame), theirs.predict_proba(frame))
    with zipfile.ZipFile(tmp_path / "m") as archive:
        assert json.loads(archive.read("manifest.json"))["format"] == 2


NEW_ARRAYS = {
    name.split("/")[-1]: name
    for name in MEMBERS
    if any(word in name for word in ("knot", "shares", "low", "loadings", "far/means"))
}


@pytest.mark.parametrize("name", NEW_ARRAYS.values())
def test_a_wrong_array_is_refused_or_usable(name):
    good = np.load(io.BytesIO(MEMBERS[name]))
    for content in (None, npy(good[..., None]), npy(good + np.inf)):
        assert "is damaged" in refusal(zipped({name: content}))
    for values in (
        -good,
        good * 0,
        good[:-1],
        np.full(good.shape, 1e308),
        np.full(good.shape, 1e49),
    ):
        if not refusal(data := zipped({name: npy(values)})):
            saved = read_model(data)
            assert_allclose(saved.model.predict_proba(ROWS).sum(axis=1), 1)
            assert is_far(saved, ROWS).shape == (len(ROWS),)


def test_members_that_do_not_belong_together_are_refused():
    def edited(name, **values):
        return {name: json.dumps(json.loads(MEMBERS[name]) | values)}

    wrong = [
        {"ensemble.json": json.dumps(v)} for v in variants(json.loads(MEMBERS["ensemble.json"]))
    ]
    wrong += [
        {"ensemble.json": None},
        {"models/2/low.npy": None, **edited("manifest.json", members=[])},
        edited("ensemble.json", weights=[0.02] * 50),
        edited("estimator.json", estimator="FusedQDA"),
        edited("models/2/estimator.json", estimator="FusedEnsemble"),
        edited("models/2/fit.json", calibration=None),
        edited("models/2/fit.json", classes=["x", "y", "z"]),
        edited("far/fit.json", limit=0),
    ]
    assert all("is damaged" in refusal(zipped(changes)) for changes in wrong)


def test_a_panel_flags_rows_by_the_other_columns_unless_those_are_blank(tmp_path):
    rng, y = np.random.default_rng(0), np.arange(260) % 2
    X = rng.normal(size=(260, 3)) @ rng.normal(size=(3, 100)) / 2 + rng.normal(size=(260, 100))
    X[:, :10] += 2 * y[:, None]
    table = read_table(pd.DataFrame(X[:60]).add_prefix("g").assign(label=y[:60]))
    model = FusedClassifier("rda", "standard", 10, cv=2).fit(*table.labelled())
    save_model(model, tmp_path / "m", table)
    saved, usual = read_model(tmp_path / "m"), X[60:]
    strange = usual + 4 * (np.arange(100) >= 80)
    assert is_far(saved, strange).mean() > 0.95
    for present in (True, model.support_, model.support_ | (rng.random(usual.shape) < 0.3)):
        assert is_far(saved, np.where(present, usual, np.nan)).mean() < 0.02
    assert is_far(saved, np.where(model.support_, strange, np.nan)).mean() < 0.02
