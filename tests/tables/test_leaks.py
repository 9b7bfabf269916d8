import numpy as np
import pandas as pd
import pytest

from ridgefusion import read_table
from ridgefusion.notes import at_level

N = 80
Y = np.arange(N) // 40
NOISE = np.random.default_rng(1).normal(size=N)
SLIPPED = np.where(np.arange(N) % 27 == 5, 1 - Y, Y)


def read(columns, header=True, y=Y, **options):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(N, 4)).round(3)).add_prefix("x")
    frame = frame.assign(**columns, **{"class": np.array(["well", "ill"])[y]})
    return read_table(frame.to_csv(index=False, header=header).encode(), **options)


@pytest.mark.parametrize(
    "name",
    ["Specimen_Number", "Recording", "repetition", "RUNORDER", "injection order", "Inj.No", "rep"],
)
def test_bookkeeping_stays_out(name):
    table = read({name: np.arange(N) * 7 % 9 + 1})
    assert len(table.features) == 4
    assert f"Left out as record-keeping columns: “{name}”." in table.notes


@pytest.mark.parametrize(
    "columns",
    [{"recording": NOISE}, {"birth_order": np.arange(N) % 3 + 1}, {"rep": np.arange(N) % 2}],
)
def test_measurements_with_such_names_stay_in(columns):
    assert len(read(columns).features) == 5


def test_a_nameless_count_within_each_class_is_bookkeeping():
    assert read({"n": np.arange(N) % 40 + 1}, header=False).roles["column 5"] == "ignored"


@pytest.mark.parametrize(
    ("name", "flipped"),
    [("testIndicator", 0), ("IS_TEST", 0), ("holdout flag", 0), ("in_training", 1), ("split", 1)],
)
def test_a_test_indicator_is_the_split(name, flipped):
    tested = np.arange(N) % 4 == 0
    table = read({name: tested ^ flipped})
    assert (table.is_test == tested).all()
    assert len(table.features) == 4


def test_a_test_result_is_a_feature_unless_told():
    columns = {"test_result": (np.arange(N) % 4 == 0) * 1}
    assert not read(columns).is_test.any()
    assert read(columns, roles={"test_result": "split"}).is_test.sum() == 20


@pytest.mark.parametrize(
    ("values", "y"),
    [
        (Y * 2 + 2, Y),
        (SLIPPED, Y),
        (Y + NOISE / 50, Y),
        (np.array(["no", "yes"])[SLIPPED], Y),
        (NOISE, (NOISE > 0) * 1),
        (Y * np.exp(NOISE), Y),
    ],
    ids=["copy", "slips", "noise", "words", "cut from it", "zero when well"],
)
def test_a_restated_label_is_named_and_can_be_ignored(values, y):
    [note] = at_level("warning", read({"c": values}, y=y, categories=True).notes)
    assert "“c”" in note
    mended = read({"c": values}, y=y, categories=True, **note.remedies[0].changes)
    assert (len(mended.features), at_level("warning", mended.notes)) == (4, [])


@pytest.mark.parametrize("levels", ["pqrs", "ppqq", ["", "", "II", "III"]])
def test_words_whose_every_level_lies_in_one_class_stay_out_unless_told(levels):
    columns = {"c": np.array(list(levels))[2 * Y + np.arange(N) % 2]}
    table = read(columns, categories=True)
    [note] = at_level("warning", table.notes)
    assert (note.code, note.columns, note.remedies, len(table.features)) == ("leak", ("c",), (), 4)
    assert len(read(columns, roles={"c": "category"}).features) > 4


def test_a_programs_records_stay_out_whatever_their_values():
    assert len(read({"diagnostics_Image_Mean": NOISE, "Metadata_Focus": NOISE}).features) == 4
    assert len(read({"diagnostic_score": NOISE, "fold": NOISE + 1}).features) == 6


def test_a_yes_or_no_column_is_neither_a_subject_nor_a_batch():
    table = read({"PID": (NOISE > 0) * 1, "CHIP": (NOISE > 1) * 1})
    assert (table.groups, table.features[4:]) == (None, ["PID", "CHIP"])


def test_a_check_that_says_valid_is_no_split():
    assert not read({"qc": np.where(NOISE > 0, "valid", "")}).is_test.any()


@pytest.mark.parametrize("values", [NOISE + 5 * Y, (NOISE + 2 * Y > 1) * 1, np.arange(N) == 3])
def test_a_good_or_a_rare_feature_is_no_leak(values):
    assert not at_level("warning", read({"c": values * 1}).notes)


def test_chance_in_a_wide_table_is_no_leak():
    frame = pd.DataFrame(np.random.default_rng(0).integers(2, size=(20, 3000))).add_prefix("snp")
    frame["snp0"] = [1, *[0] * 9, *[1] * 10]
    table = read_table(frame.assign(label=np.repeat(["a", "b"], 10)))
    assert not at_level("warning", table.notes)
