"""Figures that once flattered or misled, each against a plain formula."""

import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import ridgefusion as rf
from benchmarks.intervals import auc_coverage
from ridgefusion.data.dataset import select
from ridgefusion.inspection.differences import differences
from ridgefusion.report.folder import Folder
from ridgefusion.report.methods_text import methods_paragraph

QUICK = {"method": "rda", "repeats": 1, "folds": 2, "n_jobs": 1, "progress": False}


def compared(X, y, scale="auto", **side):
    frame = pd.DataFrame(X).add_prefix("x").assign(label=y, **side)
    table = rf.read_table(frame, label="label", roles=dict.fromkeys(side, "covariate"))
    return differences(select(table), scale=scale)


def test_a_small_class_that_varies_more_gets_welchs_test():
    y = (np.arange(40) < 5) * 1
    X = np.random.default_rng(0).normal(size=(40, 4)) * (1 + 4 * y[:, None]) + 6 * y[:, None]
    welch = stats.ttest_ind(X[:5], X[5:], equal_var=False).pvalue
    assert_allclose(compared(X, y).p_value, welch)


def test_zeros_and_ones_get_no_lower_p_value_than_fishers():
    y, x = (np.arange(60) < 3) * 1, (np.arange(60) < 7) * 1
    exact = stats.fisher_exact(pd.crosstab(x, y), "greater").pvalue
    assert compared(np.c_[x, np.arange(60) % 2], y).p_value[0] >= exact * (1 - 1e-9)


def test_the_interval_of_the_auc_holds_for_a_small_wide_class():
    assert auc_coverage(10, 90, 3, 0.75, trials=150) >= 0.91  # 93%, less one standard error


def test_fold_changes_stay_finite_under_adjustment():
    rng, y = np.random.default_rng(0), np.arange(40) % 2
    age = rng.normal(size=40) + 2 * y
    X = rng.poisson(np.exp(rng.normal(-2, 1, 200) + age[:, None] * rng.normal(size=200)))
    found = compared(X, y, age=age)
    held = np.all([found.dataset.X[y == code].any(axis=0) for code in (0, 1)], axis=0)
    assert np.isfinite(np.log(found.fold_change[held & found.amounts])).all()
    assert np.isin(found.fold_change[~held & found.amounts], [0, np.inf]).all()


@pytest.mark.parametrize(("heading", "sign"), [("Cq", -1), ("NPX", 1), ("log2 intensity", 1)])
def test_a_fold_change_is_never_a_ratio_of_logarithms(heading, sign):
    y = np.arange(12) % 2
    X = np.random.default_rng(0).normal(20, 0.3, (12, 6)) + sign * 3 * y[:, None]
    true = 2 ** (sign * (X[y == 1].mean(axis=0) - X[y == 0].mean(axis=0)))
    assert np.isnan(compared(X, y).fold_change).all()
    assert_allclose(compared(X, y, "ct" if sign < 0 else "log2").fold_change, true)
    wide = pd.DataFrame(X).add_prefix("g").assign(sample=[*"abcdefghijkl"], label=y)
    long = wide.melt(["sample", "label"], var_name="target", value_name=heading)
    assert_allclose(differences(select(rf.read_table(long, long_value=heading))).fold_change, true)


def test_the_methods_say_what_the_reader_did():
    rng = np.random.default_rng(0)
    runs = {
        f"{kind} s{n}": rng.lognormal(15, 1, 30)
        for kind in ("LFQ intensity", "iBAQ")
        for n in range(12)
    }
    frame = pd.DataFrame({"Protein IDs": [f"P{n}x" for n in range(30)], **runs, "Reverse": ""})
    frame.loc[0, "Reverse"], frame.loc[1, "LFQ intensity s0"] = "+", 0
    sheet = pd.DataFrame({"sample": [f"s{n}" for n in range(12)], "group": [*"ab"] * 6})
    text = methods_paragraph(rf.analyze(frame, labels=sheet, **QUICK)._outcome)
    for words in ("“LFQ intensity” columns", "reversed decoys (1)", "1 zero became missing"):
        assert words in text


def test_an_input_under_another_name_is_not_overwritten(tmp_path):
    """A second link stands for the other spelling, on a file system that ignores case."""
    (tmp_path / "Mine.csv").write_text("mine")
    os.link(tmp_path / "Mine.csv", tmp_path / "features.csv")
    Folder(tmp_path, [str(tmp_path / "Mine.csv")]).write({"features.csv": b"new".__bytes__})
    assert (tmp_path / "features.csv").read_text() == "mine"


@pytest.mark.parametrize("last", range(4))
def test_a_kill_leaves_a_whole_run_on_view_and_a_rerun_tidies_up(tmp_path, monkeypatch, last):
    def write(folder, content):
        Folder(folder, []).write(dict.fromkeys(["report.html", "features.csv"], content.__bytes__))

    out, killed, steps, replace = (
        tmp_path / "out",
        tmp_path / "killed",
        iter(range(9)),
        Path.replace,
    )
    write(out, b"old")

    def step(*paths):
        if next(steps) == last:
            shutil.copytree(out, killed)
        return replace(*paths)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", step)
        write(out, b"new")
    (whole,) = killed.glob("whole-run-*")
    assert [path.read_bytes() for path in whole.iterdir()] == [b"new"] * 2
    assert len({path.read_bytes() for path in killed.glob("[rf]*")}) <= 1
    write(killed, b"again")
    assert sorted(os.listdir(killed)) == sorted(os.listdir(out)) == ["features.csv", "report.html"]
