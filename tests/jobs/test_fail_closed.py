"""A check on the design never falls silent, and only the user can excuse a column."""

import numpy as np
import pandas as pd
import pytest

import ridgefusion as rf
from ridgefusion.checks.design import design_sentence
from ridgefusion.tables import context_of

QUICK = {"method": "rda", "shrinkage": 0.5, "fusion": 0.5, "scaling": "standard"}
QUICK |= {"n_features": "all", "repeats": 1, "folds": 3, "n_jobs": 1, "progress": False}
Y = np.arange(48) % 2

pytestmark = pytest.mark.usefixtures("shared_fits")


def study(moved=Y, classes=("case", "control"), y=Y, **side):
    """The measurements follow ``moved``."""
    X = np.random.default_rng(0).normal(size=(len(y), 6)) + 1.5 * np.asarray(moved)[:, None]
    return pd.DataFrame(X).add_prefix("m").assign(label=np.array(classes)[y], **side)


def analyzed(frame, **options):
    return rf.analyze(frame.to_csv(index=False).encode(), "label", **QUICK | options)


def notes(report, code):
    return [note for note in report.notes if note.code == code]


def confounders(report):
    return [name for note in notes(report, "confounded") for name in note.columns]


NAMES = [("case", "control"), ("A", "B"), ("0", "1"), ("yes", "no"), ("group a", "group b")]


@pytest.mark.parametrize("seed", range(24))
def test_renaming_or_spoiling_one_cell_never_removes_a_warning(seed):
    rng, kind = np.random.default_rng(seed), ("levels", "dates", "days", "age")[seed % 4]
    moved, name = Y, rng.choice(["plate", "group", "origin", "treatment"])
    if kind == "levels":
        values = np.array(NAMES[rng.integers(1, 4)], dtype=object)[Y]
    elif kind == "age":
        name, age = "age", np.random.default_rng(1).normal(45, 9, 48).round() + 15 * Y
        values, moved = age.astype(int).astype(str).astype(object), age / 10
    else:
        days = 100 * Y + (kind == "days") * np.arange(48)
        dates = pd.Timestamp("2024-01-01") + pd.to_timedelta(days, "D")
        values = dates.strftime(("%Y-%m-%d", "%d/%m/%Y")[rng.integers(2)]).to_numpy(object)
    classes, row = NAMES[rng.integers(len(NAMES))], rng.choice([0, rng.integers(48)])
    roles = {
        name: rng.choice(["covariate", "covariate", "ignored"]) if kind != "levels" else "covariate"
    }
    assert confounders(analyzed(study(moved, classes, **{name: values}), roles=roles)) == [name]
    values[row] = rng.choice(["unknown", "", "2024-03", "?", values[row - 1]])
    assert confounders(analyzed(study(moved, classes, **{name: values}), roles=roles)) == [name]


def test_only_the_classes_own_words_excuse_a_column():
    y = np.arange(48) % 4
    classes = ["wild type, fed", "mutant, fed", "wild type, fasted", "mutant, fasted"]
    frame = study(y, classes, y, genotype=np.where(y % 2, "Mutant", "Wild type"))
    assert confounders(analyzed(frame)) == []
    assert confounders(analyzed(frame.assign(genotype=np.where(y % 2, "mut", "w")))) == ["genotype"]


def test_one_class_on_a_plate_of_its_own_is_confounded():
    y = np.arange(48) % 3
    plate = np.where(y == 2, "P3", np.where(np.arange(48) < 24, "P1", "P2"))
    assert confounders(analyzed(study(2 * (y == 2), [*"abc"], y, plate=plate))) == ["plate"]


def test_a_dismissal_is_kept_everywhere_and_can_be_undone(command, tmp_path):
    frame = study(origin=np.where(Y, "north", "south"))
    (note,) = notes(analyzed(frame), "confounded")
    assert confounders(analyzed(frame, roles={"origin": "ignored"})) == ["origin"]
    report = analyzed(frame, **note.remedies[0].changes)
    (record,) = notes(report, "dismissed")
    assert (report.warnings, record.columns) == ([], ("origin",))
    assert "Not checked: “origin”" in design_sentence(report._result.held_out)
    assert confounders(analyzed(frame, **record.remedies[0].changes)) == ["origin"]
    report.save(tmp_path)
    assert record in (tmp_path / "report.html").read_text("utf-8")
    assert record in rf.load_model(tmp_path / "model.ridgefusion").notes_
    frame.to_csv(tmp_path / "new.csv", index=False)
    assert record in command("predict", tmp_path / "model.ridgefusion", tmp_path / "new.csv")[2]


def test_a_date_cannot_be_dismissed_by_a_button():
    frame = study(when=np.where(Y, "2024-01-05", "2024-06-05"))
    assert [note.remedies for note in notes(analyzed(frame), "confounded")] == [()]


def test_a_score_in_whole_numbers_is_a_leak_and_ignoring_it_ends_the_matter():
    score = np.random.default_rng(0).integers(12, size=120)
    frame = study(score / 4, [*"abcd"], score // 3, score=score)
    (note,) = notes(analyzed(frame), "leak")
    after = analyzed(frame, **note.remedies[0].changes)
    (record,) = notes(after, "dismissed")
    assert (note.columns, after.warnings, record.columns) == (("score",), [], ("score",))
    assert confounders(analyzed(frame, **record.remedies[0].changes)) == ["score"]


def test_every_side_column_has_a_finding_or_a_reason():
    side = {"file": [f"run {row}x.raw" for row in range(48)], "lab": "ours"}
    side |= {"stage": np.where(Y, "", "II"), "bmi": np.where(Y, np.nan, np.arange(48) + 20)}
    report = analyzed(study(**side), roles=dict.fromkeys(side, "covariate"))
    found = report.design.set_index("side_variable")["finding"]
    unchecked = {name for note in notes(report, "not_checked") for name in note.columns}
    assert {*found[found.str.startswith("Not checked")].index} == unchecked == {*side} - {"lab"}
    assert found["lab"] == "Is the same in all rows"
    assert "among the 2 side variables" in design_sentence(report._result.held_out)
    alone = design_sentence(analyzed(study())._result.held_out)
    assert "only the order of the rows could be checked" in alone


def test_ages_that_do_not_overlap_cannot_be_told_from_the_class():
    age = 30 + 30 * Y + np.random.default_rng(0).integers(7, size=48)
    assert confounders(analyzed(study(age=age), roles={"age": "covariate"})) == ["age"]


def test_many_plates_are_checked():
    rng, plate = np.random.default_rng(0), np.random.default_rng(1).permutation(280) // 4
    frame = pd.DataFrame(rng.normal(size=(280, 60)) + 2 * rng.normal(size=(70, 60))[plate])
    frame = frame.add_prefix("m").assign(label=plate % 2, plate=[f"P{each}" for each in plate])
    assert confounders(analyzed(frame)) == ["plate"]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["unknown", "31", "40", "52", ">89", "47"], [np.nan, 31, 40, 52, 89, 47]),
        (["4 years", "31 years", "n/a", "2 years", "8 years", "9"], [4, 31, np.nan, 2, 8, 9]),
    ],
)
def test_side_columns_are_typed_as_features_are(cells, expected):
    table = rf.read_table(
        study(Y[:6], y=Y[:6], dose=cells), label="label", roles={"dose": "covariate"}
    )
    np.testing.assert_equal(context_of(table).side["dose"].to_numpy(), expected)


@pytest.mark.parametrize("level", [0, 20])
def test_values_around_zero_cannot_be_diluted(level):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(48, 30)) + (rng.normal(size=48) + 2 * Y - 1)[:, None] + level
    assert len(notes(rf.analyze(X, Y, **QUICK), "confounded")) == bool(level)


@pytest.mark.parametrize("name", ["height", "hours of the run"])
def test_a_file_that_is_sorted_by_a_measurement_has_not_drifted(name):
    rng = np.random.default_rng(0)
    size = rng.normal(size=48) + 2.5 * Y
    frame = study(size, **{name: size}).sort_values(["label", name])
    doubts = {note.code for note in analyzed(frame).warnings} & {"confounded", "replicates"}
    assert bool(doubts) == (name != "height")
