"""format1/ holds a file that every release must open. Never write it again.

It is a calibrated model of a made-up wide table, with logs, clipping, a category and subjects.
"""

import json
import zipfile
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose
from scipy.special import softmax

from ridgefusion import FusedClassifier, load_model, read_table

FOLDER = Path(__file__).parent / "format1"
MODEL, NEW = FOLDER / "model.ridgefusion", FOLDER / "new.csv"
EXPECTED = json.loads((FOLDER / "expected.json").read_text("utf-8"))


def test_it_loads_and_predicts_as_it_did():
    model = load_model(MODEL)
    X = read_table(NEW, like=model.schema_).X
    assert (type(model), model.measured_.errors) == (FusedClassifier, EXPECTED["errors"])
    assert model.predict(X).tolist() == EXPECTED["predicted"]
    assert_allclose(model.predict_proba(X), EXPECTED["probabilities"], rtol=1e-9)


def test_the_command_reads_it(command):
    status, out, _ = command("predict", MODEL, NEW, "--json")
    found = json.loads(out)
    assert status == 0
    assert all(found[key] == EXPECTED[key] for key in ("classes", "predicted", "far"))
    assert_allclose(found["probabilities"], EXPECTED["probabilities"], rtol=1e-9)


def test_the_manuals_recipe_gives_the_same_probabilities():
    part = np.load(MODEL, allow_pickle=False)
    with zipfile.ZipFile(MODEL) as archive:
        calibration = json.loads(archive.read("fit.json"))["calibration"]
    x = read_table(NEW, like=load_model(MODEL).schema_).X
    x = np.where(np.isnan(x), part["fill"], x)[:, part["used"]]
    x = (np.clip(np.arcsinh(x / part["knees"]), *part["bounds"]) - part["centre"]) / part["scale"]
    inside = x @ part["basis"]
    z = np.c_[inside, np.linalg.norm(x - inside @ part["basis"].T, axis=1)]
    d = (((z - part["means"][:, None]) @ part["roots"]) ** 2).sum(axis=2).T
    t = (part["roots"][:, -1] ** 2).sum(axis=1)
    volumes = part["log_determinants"] + (x.shape[1] - z.shape[1]) * np.log(t)
    scores = np.log(part["priors"]) + part["offsets"] + (volumes - d) / 2
    widths = calibration["width"] + calibration["widening"] * d.min(axis=1, keepdims=True)
    gaps = scores.max(axis=1, keepdims=True) - scores
    proba = softmax(-calibration["power"] * np.log1p(gaps / widths), axis=1)
    assert_allclose(proba, EXPECTED["probabilities"], rtol=1e-8)
