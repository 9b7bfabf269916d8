"""A results folder holds one run."""

import os
from pathlib import Path

import pytest

from benchmarks.chance import noise_table
from ridgefusion import InputError, analyze
from ridgefusion.report.folder import Folder
from ridgefusion.validation import testing

QUICK = ["--method", "rda", "--shrinkage", 0.5, "--fusion", 0.5]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_second_run_removes_our_stale_files_and_only_those(command, frame, save, tmp_path):
    path, out = save(frame), tmp_path / "out"
    command("classify", path, *QUICK, "--predict", path, "--out", out)
    (out / "notes.txt").write_text("mine")
    (out / "assignments.csv").write_text("mine too")
    first = contents(out).keys() - {"notes.txt", "assignments.csv", "reproduce.py"}
    assert len(first) == 8
    err = command("compare", path, "--methods", "lda", "--repeats", 2, "--out", out)[2]
    assert contents(out).keys() == {
        "comparison.csv",
        "reproduce.py",
        "notes.txt",
        "assignments.csv",
    }
    removed = next(line for line in err.splitlines() if "Removed" in line)
    assert all(name in removed for name in first)
    assert "left there: assignments.csv" in err
    command("cluster", path, *QUICK, "--out", out)
    command("classify", path, *QUICK, "--out", out)
    assert not contents(out).keys() & {"comparison.csv", "assignments.csv"}


def test_an_earlier_result_that_is_now_an_input_stays(command, frame, save, tmp_path):
    command("classify", save(frame), *QUICK, "--predict", save(frame), "--out", tmp_path)
    Folder(tmp_path, [str(tmp_path / "predictions.csv")]).write({"report.html": bytes})
    assert contents(tmp_path).keys() == {"table.csv", "predictions.csv", "report.html"}


@pytest.mark.parametrize("failing", range(6))
def test_a_failure_at_any_step_leaves_the_earlier_run_whole(tmp_path, monkeypatch, failing):
    old = {"surface.csv": b'\xef\xbb\xbf"shrinkage","fusion","score"', "report.html": b"old"}
    Folder(tmp_path, []).write({name: old[name].__bytes__ for name in old})
    steps, replace = iter(range(99)), Path.replace

    def step(result):
        if next(steps) == failing:
            raise OSError(28, "No space left on device")
        return result()

    monkeypatch.setattr(Path, "replace", lambda *paths: step(lambda: replace(*paths)))
    new = dict.fromkeys(["report.html", "features.csv"], lambda: step(b"new".__bytes__))
    with pytest.raises(InputError, match="No space left"):
        Folder(tmp_path, []).write(new)
    assert contents(tmp_path) == old


@pytest.mark.parametrize("obstacle", ["locked", "a folder"])
def test_an_obstacle_is_one_line_before_any_fit(
    command, frame, save, tmp_path, monkeypatch, obstacle
):
    target, opener = tmp_path / "held_out.csv", Path.open
    target.touch() if obstacle == "locked" else target.mkdir()

    def as_under_excel(path, *arguments, **options):
        if path == target and path.is_file():
            raise PermissionError(13, "Permission denied", os.fspath(path))
        return opener(path, *arguments, **options)

    monkeypatch.setattr(Path, "open", as_under_excel)
    monkeypatch.setattr(testing, "plan_fit", None)
    status, out, err = command("classify", save(frame), "--out", tmp_path)
    assert (status, out, err.count("\n"), "held_out.csv" in err) == (1, "", 1, True)
    assert ("Excel" in err) == (obstacle == "locked")


@pytest.mark.parametrize("evaluate", ["holdout", "cv"])
def test_the_last_features_to_be_named_are_enough_for_the_saved_model(tmp_path, evaluate):
    table = noise_table((1, 1), 200, "rows", 0)
    report = analyze(table, n_features=5, method="rda", evaluate=evaluate, repeats=1)
    changed = [note for note in report.save(tmp_path) if note.code == "changed_panel"]
    assert len(changed) == (evaluate == "holdout")
    panel = changed[0].columns if changed else report.features.query("in_model")["feature"]
    assert len(report.predict(table[[*panel]])) == len(table)
