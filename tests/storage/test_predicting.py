"""From a result to a model file, and from that to new rows' classes."""

import argparse
import io
import json
import shlex

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from ridgefusion import FusedQDA, read_table, save_model
from ridgefusion.cli.reading import add_reading_flags, flags_for, read_options
from ridgefusion.data.dataset import select
from ridgefusion.jobs.classify import classify
from ridgefusion.jobs.cluster import cluster
from ridgefusion.jobs.predict import FAR, Predictor
from ridgefusion.jobs.refit import train_predictor
from ridgefusion.options.settings import Settings
from ridgefusion.storage import model_bytes, read_model
from ridgefusion.storage.schema_members import least_schema_format
from ridgefusion.tables import ReadOptions, schema_of
from tests.helpers import blobs
from tests.tables import test_shapes as shapes

FIXED = {"shrinkage": 1.0, "fusion": 1.0}


def trained(frame, job=classify, **settings):
    result = job(select(read_table(frame, categories=True)), Settings(**FIXED, **settings))
    return result, train_predictor(result)


@pytest.fixture
def predict(command, save, tmp_path):
    def run(predictor, rows, *flags):
        if predictor:
            (tmp_path / "m").write_bytes(model_bytes(predictor))
        path = save(rows) if isinstance(rows, pd.DataFrame) else rows
        status, out, err = command("predict", tmp_path / "m", path, *flags)
        assert status == 0, err
        return json.loads(out) if "--json" in flags else (pd.read_csv(io.StringIO(out)), err)

    return run


@pytest.mark.parametrize("goal", ["paper", "best"])
@pytest.mark.parametrize("evaluation", ["cv", "holdout"])
def test_the_model_has_seen_every_label(goal, evaluation, frame, predict):
    result, predictor = trained(frame, goal=goal, evaluation=evaluation)
    assert (predictor.model is result.model) == (evaluation == "cv")
    assert_allclose(predictor.model.priors_, [20 / 60, 24 / 60, 16 / 60])
    new = frame.drop(columns="label").iloc[:9, ::-1].copy()
    new.loc[8, list("abcd")] *= 1000
    found = predict(predictor, new, "--json")
    assert_allclose(found["probabilities"], predictor.model.predict_proba(new[list("abcd")].values))
    assert (found["ids"], found["far"]) == (new["id"].tolist(), [False] * 8 + [True])
    assert found["measured"]["error"] == result.evaluation.error_rate
    assert "Far from every class: 1 row" in found["warnings"][-1]


def test_any_form_of_file_gives_the_same_csv(frame, predict, tmp_path):
    frame = frame.assign(site=np.resize(["north", "south", "east"], 60))
    _, predictor = trained(frame, goal="best")
    plain, said = predict(predictor, frame)
    assert list(plain)[:2] == ["id", "predicted"]
    assert f"own label in {(plain['predicted'] != frame['label']).sum()} of 60" in said
    frame.to_excel(tmp_path / "rows.xlsx", index=False)
    frame.to_csv(tmp_path / "rows.txt", sep=";", decimal=",", encoding="utf-16", index=False)
    frame.set_index("id").T.to_csv(tmp_path / "turned.csv")
    for name in ("rows.xlsx", "rows.txt", "turned.csv"):
        pd.testing.assert_frame_equal(predict(None, tmp_path / name)[0], plain)
    assert predict(None, predictor.example())[0]["predicted"].tolist() == predictor.classes


def test_the_warnings_travel_with_the_model(frame, predict):
    frame["label"] = np.random.default_rng(0).permutation(frame["label"])
    _, predictor = trained(frame, goal="best")
    assert "Warning: Model: No better than guessing" in predict(predictor, frame)[1]


def test_a_perfect_score_on_the_training_rows_is_doubted():
    noise = pd.DataFrame(np.random.default_rng(0).normal(size=(24, 60))).add_prefix("f")
    noise["label"] = ["u", "v"] * 12
    _, notes = trained(noise, evaluation="cv")[1].predict_table(read_table(noise))
    assert [note.level for note in notes if "label in 0 of 24" in note] == ["warning"]


def test_rows_that_are_mostly_blank_are_doubted(frame):
    _, notes = trained(frame)[1].predict(np.array([[1, np.nan, np.nan, np.nan]]), np.array(["r"]))
    assert [note.level for note in notes if "missing in 1 row" in note] == ["warning"]


def test_a_new_subject_is_not_far():
    X, y = blobs(sizes=(20, 20), p=60)
    rng, old = np.random.default_rng(0), np.arange(40) % 2 == 0
    rows = pd.DataFrame(rng.normal(X[old].repeat(6, axis=0), 0.05)).add_prefix("f")
    subjects = [f"s{each}" for each in np.arange(20).repeat(6)]
    _, predictor = trained(rows.assign(subject=subjects, label=y[old].repeat(6)), evaluation="cv")
    assert predictor.predict(X[~old], np.arange(20))[0][FAR].sum() <= 1


@pytest.mark.parametrize("goal", ["paper", "best"])
def test_two_labels_a_class_are_enough(goal):
    X, y = blobs(sizes=(30, 30), p=4, gap=4)
    labels = np.where(np.arange(60) % 30 < 2, np.array(["u", "v"])[y], None)
    _, live = trained(pd.DataFrame(X).add_prefix("f").assign(label=labels), cluster, goal=goal)
    predictor = Predictor.of(read_model(model_bytes(live)))
    found, _ = predictor.predict(np.vstack([X, X[:1] + 500]), np.arange(61))
    assert np.mean(found["predicted"][:60] == np.array(["u", "v"])[y]) > 0.9
    assert np.flatnonzero(found[FAR]).tolist() == [60]
    assert "no measured error" in predictor.track_record()


def test_a_clustering_gets_its_hidden_labels_back(frame):
    result, predictor = trained(frame, cluster, hide=0.5)
    assert predictor.model.transduction_.tolist() == frame["label"].tolist()
    assert predictor.measured.rows == result.hidden.sum()


@pytest.mark.parametrize("named", [True, False])
def test_a_model_saved_without_its_table(named, frame, predict, tmp_path):
    X = frame[list("abcd")] if named else frame[list("abcd")].to_numpy()
    model = FusedQDA(**FIXED).fit(X, frame["label"])
    save_model(model, tmp_path / "m")
    found = predict(None, frame[list("dcba" if named else "abcd")], "--json")
    assert found["predicted"] == model.predict(X).tolist()
    assert (set(found["far"]), found["measured"]) == ({None}, None)
    assert any("cannot flag" in note for note in found["notes"])


def test_a_refusal_is_one_line(frame, command, save, tmp_path):
    (tmp_path / "m").write_bytes(model_bytes(trained(frame)[1]))
    short = save(frame.drop(columns="c"))
    for words, fault in (
        ((tmp_path / "m", short), "“c”"),
        ((short, tmp_path / "m"), "not a saved"),
    ):
        status, out, err = command("predict", *words)
        assert (status, out, err.count("\n"), fault in err) == (1, "", 1, True)


@pytest.mark.parametrize("shape", ["long", "blocks after", "descriptions", "summaries"])
def test_a_saved_model_reads_new_files_in_the_training_files_shape(shape, tmp_path):
    study, write = shapes.study(0), shapes.SHAPES[shape]
    table = read_table(write(study).encode(), labels=study.sheet, missing_code=study.X[0, 0])
    model = FusedQDA(**FIXED).fit(np.nan_to_num(table.X), table.y)
    save_model(model, tmp_path / "m", table=table)
    stored, form = read_model(tmp_path / "m").schema, schema_of(table).form
    for name in ("long", "block", "header_row", "summaries", "missing_codes"):
        assert getattr(stored.form, name) == getattr(form, name)
    new = read_table(write(study.part(2)).encode(), like=stored)
    assert_allclose(new.X, table.X[:2])
    assert np.isnan(new.X[0, 0])
    assert least_schema_format(stored) == 2


def test_only_what_the_first_format_lacks_needs_the_second(frame):
    assert least_schema_format(schema_of(read_table(frame))) == 1
    assert least_schema_format(schema_of(read_table(frame, roles={"a": "covariate"}))) == 2


def test_the_flags_of_a_remedy_give_its_options():
    changes = {"missing_code": ("99", "-1e9"), "long": True, "long_value": "Peak area", "footer": 0}
    parser = argparse.ArgumentParser()
    add_reading_flags(parser)
    given = parser.parse_args(["file.csv", *shlex.split(flags_for(changes))])
    assert read_options(given) == ReadOptions(**changes)
