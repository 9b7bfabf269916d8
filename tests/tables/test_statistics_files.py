"""SPSS, Stata and R files, and the process in which they are parsed."""

import bz2
import gzip
import lzma
import os
import struct
import time

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from ridgefusion import InputError
from ridgefusion.tables.formats import guards
from tests.tables.writing import notes, r_frame, r_object, rdata, rds, read, saved, spss

nan = np.nan
CODES = pd.DataFrame(
    {
        "size": [1.125, 2.5, -9, 4.75, 999, 6.5, 7.25, 8.5],
        "often": [1.0, 7, 3, 4, 2, 7, 5, 1],
        "region": [1.0, 2, 5, 5, 1, 2, 2, 1],
        "group": [1.0, 2] * 4,
    }
)
LABELS = {
    "often": {1: "never", 7: "always"},
    "region": {1: "north", 2: "east", 5: "west"},
    "group": {1: "well", 2: "très ill"},
}
KNOWN = CODES.replace({"size": {-9: nan, 999: nan}})
Y = ["well", "très ill"] * 4


def sav(frame=CODES, labels=LABELS, **options):
    missing = {"size": [{"lo": -9, "hi": -1}, 999]} if "size" in frame else {}
    return spss(frame, variable_value_labels=labels, missing_ranges=missing, **options)


def stata(version):
    options = {"write_index": False, "version": version, "value_labels": LABELS}
    return saved(lambda file: KNOWN.to_stata(file, **options))


def haven():
    columns = {"size": r_object(CODES["size"], na_values=[999.0], na_range=[-9.0, -1.0])}
    for name, labels in LABELS.items():
        coding = r_object([*map(float, labels)], names=[*labels.values()])
        columns[name] = r_object(CODES[name], labels=coding, class_=["haven_labelled"])
    return rds(r_frame(columns, 8))


FILES = {
    "sav": sav,
    "zsav": lambda: sav(compress=True),
    "Stata 10": lambda: stata(114),
    "Stata 14": lambda: stata(118),
    "haven": haven,
}


@pytest.mark.parametrize("form", FILES)
def test_value_labels_and_missing_codes(form):
    data = FILES[form]()
    table = read(data, label="group")
    assert (table.features, table.y.tolist()) == (["size", "often"], Y)
    assert_array_equal(table.X, KNOWN[table.features])
    assert "“often” (1 is “never”, 7 is “always”)" in notes(table)
    assert "Stata" in form or "declares 2 values of “size” missing" in notes(table)
    assert "region = west" in read(data, label="group", categories=True).features
    assert_array_equal(read(data, label="group", roles={"region": "feature"}).X, KNOWN.iloc[:, :3])
    for code in (5, "west"):
        assert read(data, label="region", missing_code=code).classes == {"east": 3, "north": 3}


def test_new_rows_that_happen_to_be_all_labelled_are_still_numbers():
    table = read(sav(CODES.drop(columns="size")), label="group")
    assert read(sav(CODES.drop(columns="size")[:2]), like=table).X.tolist() == [[1], [7]]


def test_an_unlabelled_code_or_a_repeated_word_leaves_the_classes_apart():
    labels = {"region": {1: "north", 2: "north"}}
    assert [*read(sav(labels=labels), label="region").classes] == ["5", "north (1)", "north (2)"]


@pytest.mark.parametrize(("last", "n_features"), [(4, 4), (9, 1)])
def test_a_questionnaires_items_are_numbers_unless_a_code_lies_apart(last, n_features):
    answers = {1: "never", 2: "seldom", 3: "often", last: "last"}
    items = {f"q{at}": np.roll([*answers] * 2, at) for at in range(3)}
    data = sav(CODES[["size", "group"]].assign(**items), dict.fromkeys(items, answers))
    assert len(read(data, label="group").features) == n_features


def test_a_portable_spss_file():
    assert_array_equal(read(spss(KNOWN, "por"), label="GROUP").X, KNOWN.iloc[:, :3])


X = np.random.default_rng(0).uniform(1, 9, size=(8, 3)).round(3)
SAMPLES, GENES = [f"s{at}" for at in range(8)], ["g1", "g2", "g3"]
FACTOR = r_object([2, 1] * 4, levels=["très ill", "well"], class_=["factor"])


def r_matrix(values, *names):
    about = {"dimnames": r_object(tuple(map(r_object, names)))} if names else {}
    return r_object(values.ravel("F"), dim=[*values.shape], **about)


TABLE = r_frame({"m": r_matrix(X, SAMPLES, GENES), "kind": FACTOR}, SAMPLES)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_an_r_data_frame_with_a_matrix_inside(pack):
    table = read(pack(rds(TABLE)))
    assert_array_equal(table.X, X)
    assert (table.y.tolist(), table.ids.tolist(), table.features[0]) == (Y, SAMPLES, "m g1")


def test_the_types_of_r():
    absent = -(2**31)
    columns = {
        "count": r_object([3, absent, 9, 1, 12, 40, 7, 25]),
        "size": r_object(X[:, 0]),
        "day": r_object(np.repeat([18262.0, nan], 4), class_=["Date"]),
        "time": r_object(np.repeat([0.0, 3600], 4), class_=["POSIXct"], tzone=["Asia/Tokyo"]),
        "tags": r_object((r_object([1, 2]),) * 8),
        "kind": r_object([2, 1] * 3 + [absent, 1], levels=["a", "b"], class_=["factor"]),
    }
    data = rds(r_frame(columns, 8))
    table = read(data)
    assert_array_equal(table.X[:, 0], [3, nan, 9, 1, 12, 40, 7, 25])
    assert (table.features, table.y.tolist()) == (["count", "size"], [*"bababa", None, "a"])
    assert "not single values: “tags”" in notes(table)
    assert read(data, roles={"day": "id"}).ids[0] == "2020-01-01"
    assert [*read(data, label="time").classes] == ["1970-01-01 09:00:00", "1970-01-01 10:00:00"]


@pytest.mark.parametrize("matrix", [r_matrix(X, SAMPLES, GENES), r_matrix(X.T, GENES, SAMPLES)])
def test_an_r_matrix_takes_its_labels_from_a_vector_beside_it(matrix):
    for data in (rdata(x=matrix, y=FACTOR), rds(r_object((matrix, FACTOR), names=["x", "y"]))):
        table = read(data)
        assert_array_equal(table.X, X)
        assert (table.y.tolist(), table.ids.tolist(), table.features) == (Y, SAMPLES, GENES)


def test_raw_bytes_and_the_marks_of_fitted_models_do_not_spoil_a_workspace():
    raw = struct.pack(">ii", 24, 3) + b"abc"
    with_class = struct.pack(">ii", 24 | 512, 1) + b"z" + r_object([1], class_=["key"])[12:]
    model = r_object((struct.pack(">i", 250), struct.pack(">i", 252)), class_=["fit"])
    table = read(rdata(raw=raw, key=with_class, model=model, table=TABLE))
    assert_array_equal(table.X, X)
    assert "left out: “raw”, “key” and “model”" in notes(table)


def test_one_of_several_r_objects_is_chosen():
    data = rdata(small=r_frame({"a": r_object(X[:, 0]), "kind": FACTOR}, 8), large=TABLE)
    (remedy,) = next(note for note in read(data).notes if "“small”" in note).remedies
    assert read(data, **remedy.changes).features == ["a"]
    with pytest.raises(InputError, match="choose from “small” and “large”"):
        read(data, sheet="other")
    with pytest.raises(InputError, match="no data frame or matrix"):
        read(rds(FACTOR))


def test_a_stated_size_is_checked_before_any_row_is_read():
    data = sav()
    with pytest.raises(InputError, match="more than 1,100,000 rows"):
        read(data[:80] + struct.pack("<i", 10**9) + data[84:])
    with pytest.raises(InputError, match="cut short"):
        read(data[:-40])


def crash(data):
    os.abort()


def hang(data):
    time.sleep(600)


def test_a_parser_that_hangs_or_crashes_gives_one_line(monkeypatch):
    assert guards.parsed_apart(len, b"abc", "") == 3
    for parse, seconds in ((hang, 0.1), (crash, 60)):
        monkeypatch.setattr(guards, "_SECONDS", seconds)
        with pytest.raises(InputError, match=r"^It is damaged\.$"):
            guards.parsed_apart(parse, b"", "It is damaged.")
    assert guards.parsed_apart(len, b"abc", "") == 3
