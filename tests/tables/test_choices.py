"""Every alternative to a guess is shown, and every refusal has a way forward."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import ridgefusion as rf
from ridgefusion import InputError
from ridgefusion.tables import context_of
from tests.tables.writing import cls, read, warnings_of, workbook

RNG = np.random.default_rng(0)
N = 36
X = RNG.uniform(1, 9, size=(N, 3)).round(3)
FRAME = pd.DataFrame(X, columns=["crp", "il6", "tnf"])
Y, ROW = np.array([*"uv"] * 18), np.arange(N)
TABLE = FRAME.assign(**{"class": Y})
QUICK = {"method": "rda", "models": 1, "repeats": 1, "n_jobs": 1, "progress": False}


def choices(table):
    return context_of(table).choices.as_dict()


def asked(table):
    return [note for note in table.notes if note.code == "choices"]


def csv(frame, **look):
    return frame.to_csv(index=False, **look).encode()


def refusal(data, **options):
    with pytest.raises(InputError) as caught:
        read(data, **options)
    return caught.value


def test_a_plain_table_raises_no_question():
    table = read(TABLE.assign(age=RNG.integers(20, 80, N), id=[f"m{i}" for i in ROW]))
    assert not asked(table)
    assert choices(table) == {
        "label": {"taken": "class", "guessed": True, "alternatives": []},
        "subject": {"taken": None, "guessed": True, "alternatives": []},
        "transpose": {"taken": False, "guessed": True, "alternatives": [True]},
    }


@pytest.mark.parametrize("name", ["class", "Blood Group", "sex", "plate", "patient", "notes", "q"])
@pytest.mark.parametrize("values", [ROW % 3, np.array([*"abc"])[ROW % 3]], ids=["codes", "words"])
def test_no_name_hides_a_possible_label_or_makes_one_certain(name, values):
    frame = FRAME.assign(status=Y)
    frame.insert(1, name, values)
    table = read(frame)
    found, (line,) = choices(table)["label"], asked(table)
    assert {found["taken"], *found["alternatives"]} == {name, "status"}
    assert {name, "status"} <= {*line.columns}
    assert not warnings_of(table)
    other = read(frame, **line.remedies[0].changes)
    assert (other.label, choices(other)["label"]["guessed"]) == (found["alternatives"][0], False)


@pytest.mark.parametrize("name", ["donor", "cell type", "batch", "visit", "q"])
def test_no_name_hides_a_possible_subject(name):
    found = choices(read(TABLE.assign(patient_id=ROW // 2, **{name: ROW // 4})))["subject"]
    assert {found["taken"], *found["alternatives"]} == {"patient_id", name}


def test_numbers_of_the_design_are_named_and_can_be_left_out():
    numbers = {"StaffNumber": RNG.permutation(900)[:N], "k": np.cumsum(RNG.integers(1, 5, N))}
    numbers |= {"Time point": RNG.integers(5, size=N), "m": ROW % 6 * 2.5}
    frame = TABLE.assign(**numbers, count=RNG.poisson(30, N))
    assert [*context_of(read(frame)).choices.numbers] == [*numbers]
    off = read(frame, roles={"k": "ignored"})
    assert [*context_of(off).choices.numbers] == [*numbers]  # so that it can be switched on again
    assert "“k”" not in asked(off)[0].partition("Used as features")[2]


def test_hidden_repeats_that_the_user_owns_to_reach_the_verdict():
    frame = TABLE.assign(crp=X[:, 0] + 6 * (Y == "u"))
    assert rf.analyze(frame, **QUICK).warnings == []
    report = rf.analyze(frame, independent=False, **QUICK)
    assert [note.code for note in report.warnings] == ["possible_subjects"]
    assert "one individual" in report.verdict
    assert "independent=False" in report.script


def test_the_command_and_the_report_give_the_same_choices(command, save):
    path = save(TABLE.assign(relapse=ROW // 18))
    err = command("inspect", path)[2]
    assert "[Classify by “relapse”: --label relapse]" in err
    found = json.loads(command("inspect", path, "--json")[1])["choices"]
    assert found == rf.analyze(path, **QUICK).to_dict()["choices"]
    assert found["label"]["alternatives"] == ["relapse"]


def test_the_limit_on_classes_counts_those_that_are_kept():
    labels = [*Y, *Y, *Y, *(f"sp{i}" for i in range(108))]
    frame = pd.DataFrame(RNG.normal(size=(216, 3))).add_prefix("x").assign(species=labels)
    with pytest.raises(InputError, match="110 classes") as caught:
        rf.analyze(frame, "species", **QUICK)
    report = rf.analyze(frame, "species", **caught.value.remedies[0].changes, **QUICK)
    assert report.to_dict()["classes"] == ["u", "v"]


@pytest.mark.parametrize("heading", ["", "class\n"])
@pytest.mark.parametrize("turned", [False, True])
def test_labels_are_joined_by_order_only_when_the_user_says_so(heading, turned):
    data = csv(FRAME.T if turned else FRAME, header=False)
    labels = (heading + "\n".join(Y)).encode()
    (remedy,) = refusal(data, labels=labels).remedies
    table = read(data, labels=labels, **remedy.changes)
    assert_array_equal(table.X, X)
    assert_array_equal(table.y, Y)


@pytest.mark.parametrize("labels", [Y[1:], [*Y, "u"], ["class", *Y[1:]]])
def test_order_is_no_way_when_the_lengths_differ(labels):
    labels = "\n".join(labels).encode()
    assert not refusal(csv(FRAME), labels=labels).remedies
    assert "but the table has 36" in str(refusal(csv(FRAME), labels=labels, by_order=True))


def test_the_first_label_in_order_may_be_missing():
    table = read(csv(FRAME), labels="\n".join(["NA", *Y[1:]]).encode(), by_order=True)
    assert table.y.tolist() == [None, *Y[1:]]


def test_labels_in_order_are_not_given_to_the_test_rows():
    report = rf.analyze(
        csv(FRAME), labels="\n".join(Y).encode(), by_order=True, test=TABLE[:9], **QUICK
    )
    assert report.to_dict()["n_test"] == 9


def test_numbers_in_any_column_can_be_the_key():
    ids = RNG.permutation(5000)[:N]
    table = read(FRAME.assign(Group=ids), labels=pd.DataFrame({"sample": ids, "dx": Y})[::-1])
    assert (table.features, table.y.tolist()) == ([*FRAME], Y.tolist())


def test_a_key_that_is_not_found_is_offered_and_can_be_named():
    data, sheet = csv(FRAME.assign(tube=ROW + 0.5)), pd.DataFrame({"dx": Y, "vial": ROW + 0.5})
    offered = [each.changes for each in refusal(data, labels=sheet[::-1]).remedies]
    assert offered[0] == {"key": "tube=vial"}
    table = read(data, labels=sheet[::-1], key="tube=vial")
    assert (table.features, table.y.tolist()) == ([*FRAME], Y.tolist())
    assert read(data, labels=sheet, like=table).y.tolist() == Y.tolist()


def test_a_named_key_wins_and_an_unknown_one_is_refused():
    old, new = ([f"{kind}{i}" for i in ROW] for kind in "ab")
    data, sheet = (
        FRAME.assign(old=old, new=new),
        pd.DataFrame({"old": old, "new": new[::-1], "dx": Y}),
    )
    assert read(data, labels=sheet, key="old").y.tolist() == Y.tolist()
    assert read(data, labels=sheet, key="new").y.tolist() == Y[::-1].tolist()
    assert "No column “tube” joins" in str(refusal(data, labels=sheet, key="tube"))
    assert "no labels file" in str(refusal(data, key="old"))


def offer(table, option):
    return next(r.changes for note in table.notes for r in note.remedies if option in r.changes)


def test_the_labels_may_stand_on_another_sheet():
    ids = [f"m{i}" for i in ROW]
    rows = [[name, *values] for name, values in zip(ids, X.tolist(), strict=True)]
    about = [["id", "dx"], *zip(ids[::-1], Y[::-1], strict=True)]
    book = workbook(Data=[["id", *FRAME], *rows], About=about)
    assert read(book, **offer(read(book), "labels_sheet")).y.tolist() == Y.tolist()
    assert "another sheet" in str(refusal(book, labels_sheet="Data"))
    assert "no sheet “Else”" in str(refusal(book, labels_sheet="Else"))


def test_a_table_without_a_label_can_be_turned_to_find_one():
    names = [f"{'Lesion' if i % 2 else 'Healthy'}{i}" for i in range(8)]
    data = pd.DataFrame(RNG.random((8, 8)), [f"Marker{i}" for i in range(8)], names).to_csv()
    turning = offer(read(data), "transpose")
    table = read(data, **turning, **offer(read(data, **turning), "label"))
    assert table.classes == {"Healthy": 4, "Lesion": 4}


def test_samples_that_the_sheet_omits_may_be_named_like_numbers():
    names = [f"LAB{i}.7{i}" if i % 2 else f"100{i}.7{i}" for i in range(9)]
    counts = pd.DataFrame(RNG.poisson(20, (30, 9)), [f"otu{i}" for i in range(30)], names)
    sheet = pd.DataFrame({"id": names[1::2], "dx": [*"uuvv"]})
    assert read(counts.to_csv(), labels=sheet).ids.tolist() == names


def test_tallies_before_numbered_samples_are_no_samples():
    runs = [f"run_{i}.raw" for i in range(8)]
    matrix = pd.DataFrame(RNG.lognormal(9, size=(30, 8)), columns=runs)
    front = pd.DataFrame({"Protein": [f"P{i}" for i in range(30)], "N.Seen": RNG.poisson(9, 30)})
    assert read(csv(front.join(matrix))).ids.tolist() == runs


def test_a_line_of_words_does_not_turn_the_summaries_above_it_into_samples():
    data = TABLE.set_axis([f"m{i}" for i in ROW]).to_csv() + "\nLOD,1,2,3,\nScaling,none,own,own,\n"
    assert_array_equal(read(data).X, X)


def test_a_sheet_may_list_the_test_rows_too():
    data = FRAME.assign(id=[f"m{i}" for i in ROW])
    sheet = data[["id"]].assign(dx=Y)
    for end, count in ((N, 0), (N - 2, 1)):
        report = rf.analyze(data[:24], labels=sheet, test=data[24:end], **QUICK)
        found = [note for note in report.warnings if note.code == "unmatched_samples"]
        assert ["lists 2 samples" in note for note in found] == [True] * count


def test_months_in_a_stata_file_are_dates_and_no_feature():
    file, months = io.BytesIO(), pd.date_range("2020-01", periods=N, freq="MS")
    FRAME.assign(dx=Y, seen=months).to_stata(file, convert_dates={"seen": "tm"}, write_index=False)
    table = read(file.getvalue())
    assert table.features == [*FRAME]
    assert context_of(table).side["seen"].dt.month.tolist() == months.month.tolist()


@pytest.mark.parametrize("option", ["key", "labels_sheet"])
def test_a_cls_file_has_no_key_and_no_sheet(option):
    assert "joined by its order" in str(refusal(csv(FRAME), labels=cls(Y), **{option: "id"}))
