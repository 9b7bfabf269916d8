"""Suggesting rows, noticing a class with no labels, and the file of added labels."""

import json

import numpy as np
import pandas as pd
import pytest

import ridgefusion as rf
from ridgefusion.cli import main
from ridgefusion.data.dataset import select
from ridgefusion.data.labelling import labels_frame
from ridgefusion.data.samples import SAMPLES
from ridgefusion.jobs.job import Request
from ridgefusion.jobs.label_curve import DRAWS, LabelCurve
from ridgefusion.jobs.suggest import spot_check_sentence
from ridgefusion.options.settings import Settings
from ridgefusion.report.sheets import to_csv
from ridgefusion.stats import coverage
from ridgefusion.stats.coverage import bare_group, embedded

WINE = SAMPLES["wine"].table()
QUICK = {"method": "rda", "shrinkage": 0.3, "fusion": 0.5, "folds": 2, "n_jobs": 1}


def blobs(sizes=(20, 20, 20), gap=5.0):
    kind = np.repeat(np.arange(len(sizes)), sizes)
    X = np.random.default_rng(0).normal(size=(len(kind), 6)) + gap * np.eye(6)[kind]
    return pd.DataFrame(X.round(3), columns=[f"m{j}" for j in range(6)]), kind


def test_with_no_labels_each_cluster_gets_a_row_at_its_place_in_the_file(tmp_path, capsys):
    frame, kind = blobs()
    frame.insert(0, "sample", [f"s{row}" for row in range(len(frame))])
    frame.iloc[0, 1:] = np.nan  # which the reader leaves out
    rows = rf.suggest(frame, n=3)
    assert list(rows) == ["row", "id", "reason"]
    assert sorted(kind[rows["row"]]) == [0, 1, 2]
    assert list(frame["sample"][rows["row"]]) == list(rows["id"])

    frame.assign(label=["a", "a", *[""] * 58]).to_csv(tmp_path / "t.csv", index=False)
    assert main(["suggest", str(tmp_path / "t.csv"), "-n", "100", "--json"]) == 0
    listed = [each["row"] for each in json.loads(capsys.readouterr().out)["suggestions"]]
    assert sorted(listed) == [*range(2, 60)]


def test_with_labels_the_rows_between_two_classes_are_suggested():
    frame, kind = blobs((40, 40), gap=3)
    rows = rf.suggest(frame, np.where(np.arange(80) % 10 == 0, kind, None), n=6)
    from_border = (frame["m0"] - frame["m1"]).abs()
    assert not (rows["row"] % 10 == 0).any()
    assert from_border[rows["row"][1:]].mean() < from_border.mean() / 2
    with pytest.raises(rf.InputError, match="Every row has a label"):
        rf.suggest(frame, kind)


def test_one_label_a_class_is_enough():
    frame, kind = blobs(gap=8)
    y = np.where(np.arange(60) % 20 == 0, kind, None)
    report = rf.cluster(frame, y, algorithm="crossfit", n_jobs=1)
    assert list(report.assignments["class"]) == list(kind)
    assert list(report.assignments.query("source == 'given'").index) == [0, 20, 40]
    assert [note.code for note in report.warnings] == ["few_rows"]


def test_a_cultivar_with_no_labels_is_noticed_marked_and_suggested():
    is_third = WINE.y == "cultivar 3"
    y = np.where((np.arange(178) % 4 == 0) & ~is_third, WINE.y, None)
    report = rf.cluster(WINE.X, y, **QUICK)
    marked = report.assignments["unlabelled_group"]
    assert [note.level for note in report.notes if note.code == "unlabelled_group"] == ["warning"]
    assert is_third[marked].mean() > 0.85
    assert marked[is_third].mean() > 0.85
    assert "may be of a class that has no label" in str(report)
    assert "may be another class" in report.verdict
    assert "Group with no label" in [each.name for each in report.figures["assignments"].data]
    assert is_third[rf.suggest(WINE.X, y)["row"][:3]].all()


@pytest.mark.parametrize("design", ["even", "uneven", "by subject"])
def test_labels_of_every_class_seldom_raise_the_alarm(design, monkeypatch):
    monkeypatch.setattr(coverage, "_SHUFFLES", 99)
    rng, (frame, kind) = np.random.default_rng(1), blobs((40, 40, 40))
    subjects = np.arange(120) // (4 if design == "by subject" else 1)
    X = frame.to_numpy() + 2 * (design == "by subject") * rng.normal(size=(120, 6))[subjects]
    shares, alarms = np.where(kind == 0, 0.8, 0.15) if design == "uneven" else 0.3, 0
    points = embedded(X)
    for _ in range(40):
        codes = np.where(rng.random(120)[subjects] < shares, kind, -1)
        alarms += bare_group(points, codes, subjects).is_beyond_chance
    assert alarms <= 5  # at a true 5%, more would happen once in 70 times


def test_a_large_table_is_thinned_and_its_group_is_found_among_all_rows(monkeypatch):
    monkeypatch.setattr(coverage, "_MOST_WALKED", 150)
    frame, kind = blobs((200, 200, 200), gap=8)
    codes = np.where((np.arange(600) % 10 == 0) & (kind < 2), kind, -1)
    group = bare_group(embedded(frame.to_numpy()), codes)
    assert group.is_beyond_chance
    assert np.bincount(kind[group.rows], minlength=3) / 200 == pytest.approx([0, 0, 1], abs=0.15)


def test_added_labels_are_read_back_and_refused_for_rows_that_have_moved():
    frame = blobs()[0]
    given = {0: "=a", 25: "<b>, “x”", 59: "=a"}
    added = to_csv(labels_frame(rf.read_table(frame), given))
    table = rf.read_table(frame, labels=added)
    assert {row: table.y[row] for row in np.flatnonzero(table.is_labelled)} == given
    assert (table.label, table.features) == ("class", [*frame])
    assert "chosen_rows" in [note.code for note in table.notes]
    for other, reason in ((frame[::-1], "row 1 has"), (frame[:30], "between 1 and 30")):
        with pytest.raises(rf.InputError, match=reason):
            rf.read_table(other, labels=added)
    with pytest.raises(rf.InputError, match="needs three columns"):
        rf.read_table(frame, labels=b"table_row,m0,class\nfirst,1,a\n")


def test_added_labels_go_beside_a_sample_sheet():
    frame, kind = blobs((6, 6))
    names = [f"s{row}" for row in range(12)]
    matrix = frame.set_axis(names).T.reset_index(names="gene")
    sheet = pd.DataFrame({"sample": names, "group": np.array(["ill", "well"])[kind]})
    sheet.loc[[2, 9], "group"] = None
    added = to_csv(labels_frame(rf.read_table(matrix, labels=sheet), {2: "new"}))
    table = rf.read_table(matrix, labels=[sheet, added])
    assert (table.classes, table.y[2]) == ({"ill": 5, "new": 1, "well": 5}, "new")


def test_a_clean_spot_check_of_twenty_leaves_what_the_binomial_does():
    assert f"0% to {1 - 0.025 ** (1 / 20):.0%} of all" in spot_check_sentence(0, 20)


def test_the_curve_repeats_the_clustering_over_seeds_and_the_steps_end_at_its_result():
    settings = Settings(method="rda", shrinkage=0.3, fusion=0.5)
    draws = LabelCurve().run(Request(select(WINE), settings), 1, None)
    assert draws.groupby("share").size().tolist() == [DRAWS] * 4
    report = rf.cluster(WINE.X, WINE.y, hide=0.9, seed=2, **QUICK)
    found, draw = report.to_dict(), draws.query("share == 0.9").iloc[2]
    assert draw["with_unlabelled"] == pytest.approx(report.error)
    assert draw["alone"] == pytest.approx(found["errors_labeled_only"] / found["n_hidden"])
    model = report.model
    assert list(model.classes_[model.label_history_[model.n_iter_]]) == list(model.transduction_)


@pytest.mark.parametrize(
    ("comma", "end"), [(",", "\r"), (", ", "\n"), (",", ",\n"), (",", "\n \n")]
)
def test_a_labels_file_survives_an_editor(frame, comma, end):
    lines = ["table_row,id,kind", "1,r0,ash", "3,r2,elm", ""]
    sheet = end.join(lines).replace(",", comma).encode()
    table = rf.read_table(frame.drop(columns="label"), labels=sheet)
    assert [*table.y[:4]] == ["ash", None, "elm", None]
