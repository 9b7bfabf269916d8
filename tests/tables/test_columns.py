"""Categories, limits, zeros, and what scikit-learn gets."""

import json
import shlex
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.model_selection import StratifiedKFold, check_cv

from ridgefusion import InputError, read_table
from ridgefusion.cli.parser import build_parser
from ridgefusion.cli.reading import flags_for, read_options
from ridgefusion.tables import ReadOptions, schema_of
from tests.tables.writing import (
    lines,
    notes,
    read,
    warnings_of,
    with_column,
    with_labels,
)

nan = np.nan


def column(name, values, **options):
    table = read(with_column(name, values), **options)
    return table, table.X[:, 2:]


def test_categories_are_off_until_the_remedy_turns_them_on():
    table, _ = column("smoker", ["Yes", "no", "yes", "No", "", "NA"] * 4)
    [remedy] = next(note for note in table.notes if "“smoker”" in note).remedies
    assert table.features == ["a", "b"]
    table, coded = column("smoker", ["Yes", "no", "yes", "No", "", "NA"] * 4, **remedy.changes)
    assert table.features == ["a", "b", "smoker"]
    assert_array_equal(coded[:6, 0], [1, 0, 1, 0, nan, nan])
    assert read("a,b,smoker\n1,2,Y\n1,2,FALSE", like=table).X[:, 2].tolist() == [1, 0]


def test_levels_are_coded_as_pandas_does_and_kept_for_new_rows():
    values = ["None", "mild", "bad"] * 8
    table, coded = column("pain", values, categories=True)
    assert_array_equal(coded, pd.get_dummies(values))
    assert table.features[2:] == ["pain = None", "pain = bad", "pain = mild"]
    schema = asdict(schema_of(table))
    assert json.loads(json.dumps(schema)) == schema
    new = read(lines("pain,b,a", "MILD,2,1", "awful,2,1"), like=table)
    assert_array_equal(new.X, [[1, 2, 0, 0, 1], [1, 2, nan, nan, nan]])
    assert "1 new level, “awful”" in notes(new)
    with pytest.raises(InputError, match="lack 1 column that the model uses: “pain”"):
        read("a,b\n1,2", like=table)


def test_numbers_are_a_category_only_when_told():
    assert column("ward", [1, 2, 7] * 8, categories=True)[0].features[2:] == ["ward"]
    table, _ = column("ward", [1, 2, 7] * 8, roles={"ward": "category"})
    assert table.features[2:] == ["ward = 1", "ward = 2", "ward = 7"]
    assert read("a,b,ward\n1,2,7.0", like=table).X.tolist() == [[1, 2, 0, 0, 1]]
    with pytest.raises(InputError, match="“ward” has 1 level"):
        column("ward", [1] * 24, roles={"ward": "category"})


@pytest.mark.parametrize(
    ("name", "values"),
    [("comment", ["ok", "redo", "ok"] * 8), ("batch", "xyz" * 8), ("c", ["1.5", "low", "low"] * 8)],
)
def test_remarks_batches_and_spoilt_measurements_are_not_coded(name, values):
    assert column(name, values, categories=True)[0].features == ["a", "b"]


def test_a_table_of_categories_alone():
    text = lines(
        "colour,tall,class",
        *(f"{'rgb'[i % 3]},{'yn'[i % 4 // 2]},{'uv'[i % 2]}" for i in range(24)),
    )
    with pytest.raises(InputError, match="turn on categories"):
        read(text)
    table = read(text, categories=True)
    assert table.X.shape == (24, 4)
    assert read("tall,colour\ny,b", like=table).X.tolist() == [[1, 0, 0, 1]]


def test_limits():
    cells = ["<0.1", "< 0.5", "≤2", "<1e-2", ">100", "<LOD", "BDL", "n.d.", *["0.3", "4.5"] * 4]
    table, values = column("c", cells)
    assert_allclose(values[:8, 0], [0.05, 0.25, 1, 0.005, 100, 0.15, 0.15, nan])
    assert "“<0.1” is read as 0.05" in notes(table)
    assert_allclose(read("a,b,c\n1,2,<LOD\n1,2,<4", like=table).X[:, 2], [0.15, 2])
    commas = lines(
        "a;c;class", *(f"{i},5;{'<0,100' if i else '2,5'};{'uv'[i % 2]}" for i in range(8))
    )
    assert_allclose(read(commas).X[:2, 1], [2.5, 0.05])


def test_bands_are_classes_and_not_limits():
    assert read(with_labels(["<50", ">=50"] * 6)).classes == {"<50": 6, ">=50": 6}


@pytest.mark.parametrize("cell", ["12%", "$12"])
def test_a_late_unit_is_noted(cell):
    assert "12% is read as 12" in notes(column("c", [*np.arange(60) * 0.37, cell])[0])


def test_zeros_that_look_missing():
    glucose = np.random.default_rng(0).normal(120, 20, 60).round() * (np.arange(60) % 10 > 0)
    table, values = column("glucose", glucose)
    [remedy] = next(note for note in table.notes if "may mean “missing”" in note).remedies
    assert_array_equal(values[:, 0], glucose)
    for changes in (remedy.changes, {"zeros_as_missing": ["Glucose"]}):
        table, values = column("glucose", glucose, **changes)
        assert_array_equal(np.isnan(values[:, 0]), glucose == 0)
        assert_array_equal(read("a,b,glucose\n0,1,0", like=table).X, [[0, 1, nan]])


def test_ordinary_zeros_pass():
    rng = np.random.default_rng(0)
    normal = rng.normal(size=60)
    for values in (
        rng.poisson(3, 60),
        np.maximum(normal, 0),
        (normal - normal.min()) / np.ptp(normal),
    ):
        assert "Zeros" not in notes(column("c", values)[0])


def test_the_peaks_of_sparse_counts_are_no_typing_errors():
    rng = np.random.default_rng(0)
    X = rng.lognormal(2, 2, size=(30, 100)).round() * (rng.random((30, 100)) < 0.15)
    X[:, :20] = rng.lognormal(2, 2, size=(30, 20)).round()
    table = read_table(pd.DataFrame(X).add_prefix("m").assign(label=[*"uv"] * 15))
    assert "logs may help" in notes(table)
    assert "typing error" not in notes(table)


def test_skewed_intensities_point_to_logs_and_not_to_blanking():
    X = np.random.default_rng(0).lognormal(8, 0.8, size=(12, 40))
    X[3, 5] *= 500
    table = read_table(pd.DataFrame(X.round()).add_prefix("m").assign(label=[*"uv"] * 6))
    assert all(words in notes(table) for words in ("logs may help", "ridgefusion analyze", "“m5”"))
    assert "blank" not in notes(table)


def test_an_id_is_refused_as_the_label():
    with pytest.raises(InputError, match="“id” is an id"):
        read(with_column("id", [f"s{i}" for i in range(24)]), label="id")


@pytest.mark.parametrize("twin", ["red\xa0oak-1", "red  oak-1", "red o\u200bak-1", "red oak–1"])
def test_labels_that_look_the_same_are_one_class(twin):
    table = read(with_labels(["red oak-1", "red oak-1", twin, "elm", "elm"]))
    assert table.classes == {"elm": 2, "red oak-1": 3}
    assert read(with_labels([twin]), like=table).y.tolist() == ["red oak-1"]


def test_vowels_keep_their_case():
    assert len(read(with_labels(["hid", "hId", "hEd", "hed"] * 3)).classes) == 4


@pytest.mark.parametrize("labels", [[1, 2], ["u", "v"]])
def test_labelled_rows_are_stratified(labels):
    X, y = read(with_labels([*labels * 5, ""])).labelled()
    assert (X.shape, y.tolist()) == ((10, 2), labels * 5)
    assert isinstance(check_cv(5, y, classifier=True), StratifiedKFold)


@pytest.mark.parametrize(
    "changes",
    [
        {"roles": {"it's a=b": "subject", "-x": "ignored"}},
        {"label": "name group", "transpose": False, "encoding": "gbk"},
        {"categories": True, "exact_labels": True, "zeros_as_missing": True},
        {"zeros_as_missing": ("$HOME", "b")},
    ],
)
def test_a_remedy_and_its_flags_give_the_same_options(changes):
    given = build_parser().parse_args(["inspect", "file", *shlex.split(flags_for(changes))])
    assert read_options(given) == ReadOptions().changed(changes)


@pytest.mark.parametrize(("flags", "features"), [([], 5), (["--no-categories"], 4)])
def test_best_predictions_turn_categories_on(command, save, frame, flags, features):
    path = save(frame.assign(smoker=["yes", "no"] * 30))
    out = command("analyze", path, "--models", 1, "--repeats", 1, "--folds", 2, *flags)[1]
    assert out.startswith(f"60 rows, {features} features")


def test_inspect_joins_labels_and_counts_subjects(command, save, frame):
    sheet = frame[["id", "label"]].assign(donor=[f"D{i // 2}" for i in range(60)])
    words = "inspect", save(frame.drop(columns="label")), "--labels", save(sheet, "sheet.csv")
    found = json.loads(command(*words, "--json")[1])
    assert (found["label"], found["subjects"], found["features"]) == ("label", 30, 4)
    assert "Subjects:   30 subjects, 2 rows each" in command(*words)[1]


@pytest.mark.parametrize(
    ("labels", "warns"), [(["EU", "AS", "NA"], True), (["ill", "well", "NA"], False)]
)
def test_na_among_codes_like_it_raises_a_doubt(labels, warns):
    assert any("“NA”" in note for note in warnings_of(read(with_labels(labels * 4)))) == warns
    table, _ = column("zone", labels * 8, categories=True)
    assert any("“NA”" in note for note in warnings_of(table)) == warns


@pytest.mark.parametrize(("top", "warns"), [("3+", True), ("3 or more", True), ("failed", False)])
def test_an_amount_that_counts_as_missing_raises_a_doubt(top, warns):
    table, values = column("children", [0, 1, 2, 4, 5, top] * 4)
    assert np.isnan(values).sum() == 4
    assert any(f"“{top}” (line 7)" in note for note in warnings_of(table)) == warns


@pytest.mark.parametrize(
    ("usual", "stray", "n_classes"),
    [
        ("healthy", "healthy.", 2),
        ("wild type", "Wild-type;", 2),
        ("healthy", "<b>healthy</b>", 2),
        ("ER", "ER-", 3),
        ("1-2", "12", 3),
    ],
)
def test_stray_punctuation_makes_no_class(usual, stray, n_classes):
    table = read(with_labels([usual, "sick"] * 6 + [stray] * 2))
    assert len(table.classes) == n_classes
    assert (f"“{stray}” into “{usual}”" in notes(table)) == (n_classes == 2)


def test_a_new_level_is_one_missing_value(command, save, frame):
    small = frame[[frame.select_dtypes(float).columns[0], "label"]].assign(
        size=np.arange(60) % 7 + 0.5, shop=[*"abcde"] * 12
    )
    new = save(small[:1].assign(shop="z"), "new.csv")
    quick = "--models", 1, "--repeats", 1, "--folds", 2, "--n-features", "all"
    said = "".join(command("analyze", save(small), "--predict", new, *quick)[1:])
    assert "1 new level" in said
    assert "Most of the values" not in said
