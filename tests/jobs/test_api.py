"""``analyze``, ``cluster`` and ``compare``: one call gives what the command gives."""

import doctest
import inspect
import json
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose
from sklearn.metrics import roc_auc_score

import ridgefusion as rf
from benchmarks.chance import noise_table
from ridgefusion.cli.parser import build_parser
from tests.helpers import ROOT, report_of

QUICK = {"method": "rda", "folds": 3, "repeats": 1, "scaling": "standard", "n_jobs": 1}
FLAGS = ["--method", "rda", "--folds", 3, "--repeats", 1, "--scaling", "standard", "--jobs", 1]


def test_every_form_of_the_same_rows_gives_the_same_result(frame, save):
    frame = frame.drop(columns="id")
    patients = np.arange(60) // 2
    X, y, named = frame[list("abcd")], frame["label"], frame.assign(who=patients)
    reports = [
        rf.analyze(save(named), role={"who": "subject"}, **QUICK),
        rf.analyze(named, "label", groups="who", **QUICK),
        rf.analyze(pl.from_pandas(named), groups="who", **QUICK),
        rf.analyze(rf.read_table(frame), groups=patients, **QUICK),
        rf.analyze(frame, y, groups=patients, **QUICK),
        rf.analyze(X, list(y), groups=pl.Series(patients), **QUICK),
        rf.analyze(X.to_numpy(), y.to_numpy(), groups=patients, **QUICK),
    ]
    for report in reports:
        assert (report.to_dict()["subjects"], len(report.features)) == (30, 4)
        assert_allclose(
            report.predictions.filter(like="P("), reports[0].predictions.filter(like="P(")
        )


def test_noise_with_repeated_patients_does_not_flatter():
    frame = noise_table((1, 1), 40, "subjects", 1)
    X, y = frame.filter(like="x").to_numpy(), frame["label"]
    grouped, bare = rf.analyze(X, y, groups=frame["subject"], **QUICK), rf.analyze(X, y, **QUICK)
    assert (grouped.error > 0.35, grouped.beats_baseline) == (True, False)
    assert [note.code for note in bare.warnings] == ["replicates"]
    assert "Warning: " in repr(bare)
    assert "Better than guessing" not in repr(bare)


def test_the_report_is_the_commands(command, frame, save, tmp_path):
    path = save(frame[frame["label"] != "cedar"])
    report = rf.analyze(path, **QUICK)
    _, out, err = command("analyze", path, *FLAGS)
    assert f"{report}\n" == err + out
    assert out.startswith("44 rows, 4 features, 2 classes in “label”")
    printed = command("analyze", path, *FLAGS, "--json", "--out", tmp_path / "a")[1]
    assert json.loads(printed) == report.to_dict()
    assert [each["text"] for each in report.to_dict()["findings"]] == report.notes
    report.save(tmp_path / "b")
    for name in ("held_out.csv", "features.csv", "model.ridgefusion"):
        assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()
    held = report.predictions
    assert report.error == np.mean(held["actual"] != held["predicted"])
    assert report.auc == pytest.approx(roc_auc_score(held["actual"], held["P(beech)"]))
    assert report.auc_interval[0] < report.auc < report.auc_interval[1]
    assert all(figure.data for figure in report.figures.values())
    assert str(pickle.loads(pickle.dumps(report))) == str(report)
    assert "uncoded" not in {note.code for note in report.notes}


def test_the_model_saw_every_row_and_predicts_any_form(frame, save):
    report = rf.analyze(frame, evaluate="holdout", **QUICK)
    assert_allclose(report.model.priors_, np.array([20, 24, 16]) / 60)
    X = frame[list("abcd")]
    expected = report.model.predict_proba(X.to_numpy())
    for new in (save(frame.iloc[:, ::-1]), pl.from_pandas(X), X.to_numpy()):
        assert_allclose(report.predict(new).filter(like="P("), expected)


def test_a_row_without_measurements_keeps_its_line_and_gets_no_class(frame):
    report, new = rf.analyze(frame, **QUICK), frame[:3].drop(columns="label")
    new.loc[1, list("abcd")] = np.nan
    with pytest.warns(UserWarning, match="No class is given for 1 row.*“r1”"):
        found = report.predict(new)
    assert found["id"].tolist() == ["r0", "r1", "r2"]
    assert found["predicted"].isna().tolist() == found["confidence"].isna().tolist() == [0, 1, 0]


def test_a_threshold_and_a_prevalence_reach_the_saved_model(command, frame, save, tmp_path):
    frame = frame[frame["label"] != "cedar"]
    plain = rf.analyze(frame, **QUICK).predict(frame)["P(ash)"].to_numpy()
    rf.analyze(frame, positive="ash", threshold=0.02, prevalence=0.1, out=tmp_path / "o", **QUICK)
    found = json.loads(
        command("predict", tmp_path / "o/model.ridgefusion", save(frame), "--json")[1]
    )
    assert found["predicted"] == np.where(plain >= 0.02, "ash", "beech").tolist()
    assert np.any((plain >= 0.02) != (plain >= 0.5))
    odds = plain / (1 - plain) * (0.1 / 0.9) / (20 / 24)
    assert_allclose(np.array(found["probabilities"])[:, 0], odds / (1 + odds), atol=1e-9)


def test_a_panel_is_named_and_needs_only_its_own_columns(tmp_path):
    frame = noise_table((1, 1), 30, "rows", 0)
    frame[["x3", "x17"]] += 2 * frame[["label"]].to_numpy()
    panel = frame[["x17", "x3"]]
    report = rf.analyze(frame, n_features=2, predict=panel, out=tmp_path, **QUICK)
    named = report.features.query("in_model")["feature"]
    assert {*named} == {*report.to_dict()["in_model"]} == {*panel}
    expected = report.predict(frame).filter(like="P(")
    assert_allclose(report.predict(panel).filter(like="P("), expected)
    model = rf.load_model(tmp_path / "model.ridgefusion")
    assert_allclose(model.predict_proba(rf.read_table(panel, like=model.schema_).X), expected)
    with pytest.raises(rf.InputError, match="x17"):
        report.predict(frame.drop(columns="x17"))


def test_cluster_and_compare(frame):
    frame["a"] += 3 * pd.factorize(frame["label"])[0]
    partly = frame["label"].where(frame.index % 2 == 0)
    seen = []
    clusters = rf.cluster(
        frame[list("abcd")], partly, method="rda", folds=2, progress=lambda *each: seen.append(each)
    )
    assert clusters.predictions.index.tolist() == list(range(1, 60, 2))
    assert (clusters.error, clusters.beats_baseline) == (None, True)
    assert max(done / total for done, total in seen) > 0.9  # its check reports progress too
    compared = rf.compare(frame, methods=["lda", "baseline"], repeats=2)
    assert (compared.recommended, len(compared.splits)) == ("lda", 4)
    assert all(each.data for report in (clusters, compared) for each in report.figures.values())
    assert "Plotly.newPlot" in compared._repr_html_()


def test_a_remedy_is_a_keyword_and_a_script_names_what_it_needs(frame):
    frame.loc[0, "label"] = "yew"
    with pytest.raises(rf.InputError, match=r"without=\['yew'\]") as refusal:
        rf.analyze(frame, **QUICK)
    report = rf.analyze(frame, **QUICK, **refusal.value.remedies[0].changes)
    assert str(report_of(report.script, data=frame)) == str(report)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"fold": 3}, "did you mean folds"),
        ({"folds": 1}, "from 2 upwards"),
        ({"folds": "many"}, "whole number"),
        ({"method": "svm"}, "one of 'ridge'"),
        ({"criterion": "brier"}, "goal='paper'"),
        ({"goal": "fame"}, "'best' or 'paper'"),
        ({"y": [0, 1]}, "each of the 60 rows"),
        ({"groups": [0, 1]}, "each of the 60 rows"),
        ({"y": "nope"}, "nope"),
        ({"threshold": 0.3}, "two classes"),
        ({"positive": "oak"}, "no class “oak”"),
        ({"permutations": -1}, "whole number"),
        ({"n_jobs": 0}, "workers"),
        ({"data": np.ones((9, 2))}, "no labels"),
        ({"data": np.ones(60), "y": np.arange(60) % 2}, "shape"),
        ({"data": [["a", "b"]], "y": [0]}, "array of numbers"),
    ],
)
def test_bad_arguments_name_their_cause(frame, given, cause):
    with pytest.raises(rf.InputError, match=cause):
        rf.analyze(**{"data": frame} | given)


@pytest.mark.parametrize("name", ["analyze", "cluster", "compare"])
def test_every_flag_is_a_keyword_with_its_explanation(name):
    call, commands = getattr(rf, name), build_parser()._subparsers._group_actions[0].choices
    keywords = inspect.signature(call).parameters
    flags = {each.option_strings[0][2:] for each in commands[name]._actions if each.option_strings}
    words = {flag.removeprefix("no-").replace("-", "_") for flag in flags - {"", "json"}}
    assert {rf.api._ALIASES.get(word, word) for word in words} <= keywords.keys()
    assert [each for each in keywords if each not in call.__doc__] == []


@pytest.mark.parametrize("name", rf.__all__)
def test_each_public_name_has_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    thing, runner = getattr(rf, name), doctest.DocTestRunner()
    results = runner.run(doctest.DocTestParser().get_doctest(thing.__doc__, {}, name, name, 0))
    assert (results.failed, results.attempted > 0) == (0, True)


def test_a_real_kernel_shows_progress_the_warning_and_the_charts(tmp_path, monkeypatch):
    from jupyter_client.manager import start_new_kernel

    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    cell = (
        "import ridgefusion as rf\nfrom benchmarks.studies import Study\n"
        f"rf.analyze(Study(0).artefact('cohort'), 'class', **{QUICK})"
    )
    manager, client = start_new_kernel()
    messages = []
    try:
        reply = client.execute_interactive(cell, timeout=120, output_hook=messages.append)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    assert reply["content"]["status"] == "ok", reply["content"].get("evalue")
    streams = [each["content"] for each in messages if each["msg_type"] == "stream"]
    assert {each["name"] for each in streams} == {"stdout"}
    assert "The analysis" in streams[0]["text"]
    shown = [each["content"]["data"] for each in messages if each["msg_type"] == "display_data"]
    assert (
        "<b>Warning:</b> The result is confounded. The classes differ in “origin”"
        in shown[0]["text/html"]
    )
    assert sum("application/vnd.plotly.v1+json" in each for each in shown) == 4


def test_importing_the_package_loads_nothing_slow():
    code = "import sys, ridgefusion.cli; print({'numpy', 'pandas', 'sklearn'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True, cwd=ROOT) == "set()\n"


def test_groups_beside_a_file_answer_the_question_on_subjects(frame, save):
    path = save(frame.assign(ward=[*"ab"] * 30))
    found = rf.analyze(path, groups=np.arange(60) // 2, **QUICK).to_dict()
    assert found["choices"]["subject"] == {"taken": "groups", "guessed": False, "alternatives": []}
    assert "“ward” could be it too" in " ".join(found["notes"])
    assert "different individual" not in " ".join(found["notes"])


def test_a_column_that_was_only_guessed_to_be_the_label_does_not_stop_suggestions(frame):
    table = frame[[*"abcd"]].assign(site=[*"ab"] * 30, ward=[*"xyz"] * 20)
    with pytest.raises(rf.InputError, match="Every row has a label") as refusal:
        rf.suggest(table)
    assert len(rf.suggest(table, n=4, **refusal.value.remedies[0].changes)) == 4
