"""Results that come from the study's design get a warning, and real ones do not."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import ridgefusion as rf
from benchmarks.studies import Study
from ridgefusion.notes import at_level
from ridgefusion.splits import batch_folds, block_folds
from ridgefusion.stats.association import associate, indicators
from ridgefusion.stats.intervals import newcombe
from tests.helpers import ROOT

QUICK = {"method": "rda", "scaling": "log", "n_features": "all", "repeats": 1, "n_jobs": 1}


def analyzed(frame, **options):
    return rf.analyze(frame, "class", **QUICK | options)


def doubts(report):
    return [note for note in report.warnings if note.code in ("confounded", "replicates")]


@pytest.mark.parametrize(
    ("kind", "seed", "code", "columns", "is_settled"),
    [
        ("cohort", 0, "confounded", ("origin",), True),
        ("plates", 3, "confounded", ("tray",), True),
        ("date", 2, "confounded", ("measured",), None),
        ("order", 0, "confounded", (), None),
        ("age", 0, "confounded", ("age",), False),
        ("dilution", 1, "confounded", (), True),
        ("replicates", 0, "replicates", (), True),
        ("shuffled replicates", 1, "replicates", (), True),
        ("windows", 2, "replicates", (), True),
    ],
)
def test_a_fault_is_named_and_its_remedy_leads_to_a_result(kind, seed, code, columns, is_settled):
    frame = Study(seed).artefact(kind)
    report = analyzed(frame)
    (note,) = [each for each in doubts(report) if each.code == code]
    assert (report.beats_baseline, note.columns) == (True, columns)
    assert "Better than guessing" not in str(report)
    assert bool(note.remedies) == (is_settled is not None)
    for remedy in note.remedies:
        after = analyzed(frame, **remedy.changes)
        # Leaving age out cannot undo its effect on the measurements, so that warning stays.
        assert not after.beats_baseline if is_settled else doubts(after)


def test_holding_out_days_does_not_excuse_classes_that_were_measured_in_turn():
    report = analyzed(Study(2).artefact("date"), roles={"measured": "batch"})
    assert "cannot be told apart from “measured”" in report.verdict


@pytest.mark.parametrize("effect", [0, 2])
def test_a_category_in_the_model_is_named_only_if_the_measurements_add_nothing(effect):
    rng, y = np.random.default_rng(0), np.arange(80) % 2
    frame = pd.DataFrame(rng.normal(size=(80, 4)) + effect * y[:, None] / 2).add_prefix("m")
    frame["class"], frame["smoker"] = y, np.where(y ^ (rng.random(80) < 0.15), "yes", "no")
    report = analyzed(frame)
    assert report.beats_baseline
    assert [note.columns for note in doubts(report)] == [("smoker",)] * (effect == 0)


def test_a_table_of_categories_alone_is_not_confounded_by_its_own_features():
    rng, y = np.random.default_rng(0), np.arange(120) % 2
    answers = np.where(y[:, None] ^ (rng.random((120, 4)) < 0.25), "yes", "no")
    report = analyzed(pd.DataFrame(answers).add_prefix("q").assign(**{"class": y}))
    assert (report.beats_baseline, doubts(report)) == (True, [])


def test_a_real_effect_beside_harmless_columns_gets_no_warning():
    reports = [analyzed(Study(seed).real(3)[0]) for seed in range(6)]
    assert sum(report.beats_baseline for report in reports) >= 4
    assert sum(len(report.design) for report in reports) > 20
    assert [note for report in reports for note in doubts(report)] == []


def test_a_file_that_is_sorted_by_a_real_factor_gets_no_warning():
    rng, kind, y = np.random.default_rng(0), np.arange(150) // 50, np.arange(150) % 2
    X = rng.normal(size=(150, 4)) + 2 * rng.normal(size=(3, 4))[kind] + 1.5 * y[:, None]
    report = rf.analyze(X, y, **QUICK)
    assert (report.beats_baseline, report.warnings) == (True, [])


def test_the_warning_stays_with_a_saved_model(command, save, tmp_path):
    frame = Study(0).artefact("cohort")
    analyzed(frame, out=tmp_path)
    found = json.loads(command("predict", tmp_path / "model.ridgefusion", save(frame), "--json")[1])
    assert "“origin” alone can explain" in found["measured"]["verdict"]
    assert ("confounded", ["origin"]) in [(f["code"], f["columns"]) for f in found["findings"]]
    assert "Better than guessing" not in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("n_plates", [2, 6])
def test_a_real_effect_survives_holding_out_its_batches(n_plates):
    rng, plate = np.random.default_rng(0), np.arange(72) * n_plates // 72
    y = (plate + (np.arange(72) % 4 == 0)) % 2
    X = rng.normal(size=(72, 10)) + 0.5 * rng.normal(size=(6, 10))[plate] + 1.5 * y[:, None]
    frame = pd.DataFrame(X).add_prefix("m").assign(**{"class": y, "plate": plate})
    report = analyzed(frame, roles={"plate": "batch"})
    batches = report.to_dict()["batches"]
    assert (report.verdict, len(batches)) == ("Better than guessing.", n_plates)
    assert sum(each["errors"] for each in batches) == round(72 * report.error)


@pytest.mark.parametrize("seed", range(20))
def test_folds_test_each_row_once_and_part_no_batch_or_subject(seed):
    rng = np.random.default_rng(seed)
    subjects = rng.integers(30, size=80)
    codes, batches = subjects % 2, (rng.integers(4, size=80) if seed % 2 else subjects // 4)
    by_batch = batch_folds(codes, batches, subjects, 5, seed)
    for splits in (by_batch, block_folds(codes, np.arange(80), np.arange(80), 5)):
        assert sorted(np.concatenate([test for _, test in splits])) == list(range(80))
    for train, test in by_batch:
        assert not {*batches[train]} & {*batches[test]}
        assert not {*subjects[train]} & {*subjects[test]}


def test_the_link_with_the_class_is_the_analysis_of_variance():
    rng, codes = np.random.default_rng(0), np.arange(45) % 3
    values, scores = rng.normal(size=45) + 0.4 * codes, rng.normal(size=(45, 3))
    found = associate(values[:, None], codes, scores, indicators(np.zeros(45)))
    expected = stats.f_oneway(*(values[codes == code] for code in range(3)))
    assert found.with_class == pytest.approx(expected.pvalue)


def test_the_interval_of_the_auc_holds_the_true_area():
    rng, true = np.random.default_rng(0), stats.norm.cdf(1.5 / np.sqrt(2))
    cases, others = rng.normal(1.5, size=(400, 12, 1)), rng.normal(size=(400, 1, 25))
    ends = np.array([newcombe(area, 12, 25) for area in (cases > others).mean(axis=(1, 2))])
    assert 0.93 <= np.mean((ends[:, 0] <= true) & (true <= ends[:, 1])) <= 0.985


def test_six_pairs_give_their_exact_p_value():
    subjects, y = np.arange(24) // 4, np.arange(24) % 2
    X = np.random.default_rng(0).normal(size=(24, 4)) + 8 * y[:, None]
    report = rf.analyze(X, y, groups=subjects, **QUICK)
    assert report.to_dict()["verdict_p_value"] == 1 / 64
    assert "the lowest possible in a study this small" in str(report)


def test_small_studies_repeat_their_folds_and_show_the_spread(frame):
    options = QUICK | {"repeats": "auto", "folds": 2}
    small, large = (rf.analyze(each, **options) for each in (frame, ROOT / "sample_data/wine.csv"))
    assert [len(each.to_dict()["repeat_errors"]) for each in (small, large)] == [3, 1]
    assert (len(small.predictions), "Single repeats gave" in str(small)) == (60, True)


def test_controls_and_low_blanks_offer_what_settles_them():
    rng, names = np.random.default_rng(0), np.repeat(["case", "control", "QC"], [24, 24, 6])
    X = np.exp(rng.normal(size=(54, 12)) - 3 * (names == "case")[:, None] * (np.arange(12) < 3))
    X[X < 0.2] = np.nan
    report = rf.analyze(X, names, **QUICK)
    remedies = {note.code: note.remedies[0].changes for note in report.warnings if note.remedies}
    assert (remedies["controls"], remedies["low_blanks"]) == (
        {"without": ["QC"]},
        {"missing": "low"},
    )
    before = rf.analyze(X, names, without="QC", **QUICK)
    after = rf.analyze(X, names, without="QC", missing="low", **QUICK)
    assert (after.warnings, after.error < before.error / 2) == ([], True)


def test_the_warning_of_controls_names_only_those_that_are_left():
    names = np.repeat(["case", "control", "QC", "blank"], [12, 12, 6, 5])
    X = np.random.default_rng(0).normal(size=(35, 3))
    (note,) = [n for n in rf.analyze(X, names, without="QC", **QUICK).notes if n.code == "controls"]
    assert "classes: “blank”, with 5 rows" in note
    assert note.remedies[0].changes == {"without": ["blank"]}


def test_the_manual_explains_every_warning():
    source = "".join(path.read_text("utf-8") for path in ROOT.glob("ridgefusion/**/*.py"))
    codes = set(re.findall(r'\bwarning\(\s*"(\w+)"', source))
    listed = re.findall(r"^\| `(\w+)` \|", (ROOT / "docs/warnings.md").read_text("utf-8"), re.M)
    assert codes - {*listed} == set()
    assert [code for code in listed if f'"{code}"' not in source] == []


@pytest.mark.parametrize("kind", ["sparse", "low counts"])
def test_few_or_tied_values_in_a_wide_table_are_no_leak_and_no_slip(kind):
    rng = np.random.default_rng(0)
    X = rng.lognormal(8, 1.5, size=(12, 3000))
    if kind == "sparse":
        X[:, :1500][rng.random((12, 1500)) < 0.7] = np.nan
    else:
        X[:, :1500] = rng.poisson(0.4, size=(12, 1500))
        X[:, 0] = np.arange(12) < 4
    frame = pd.DataFrame(X).add_prefix("g").assign(label=np.repeat(list("abc"), 4))
    assert {note.code for note in at_level("warning", rf.read_table(frame).notes)} <= {"skewed"}


@pytest.mark.parametrize(("value", "level"), [(1e5, "remark"), (1e9, "warning")])
def test_a_peak_in_a_wide_table_is_a_slip_only_beyond_every_other_column(value, level):
    X = np.random.default_rng(0).normal(10, 1, size=(24, 300)) * np.logspace(1, 6, 300)
    X[3, 0] = value
    table = rf.read_table(pd.DataFrame(X).add_prefix("g").assign(label=["a", "b"] * 12))
    assert [note.level for note in table.notes if note.code == "extreme_values"] == [level]
