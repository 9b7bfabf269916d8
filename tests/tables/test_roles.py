import numpy as np
import pytest
from numpy.testing import assert_array_equal

from ridgefusion import InputError
from tests.tables.writing import delimited, lines, notes, read, with_column, with_labels

N = 24


@pytest.mark.parametrize(
    ("name", "values", "role"),
    [
        ("PatientID", [100 + i // 2 for i in range(N)], "subject"),
        ("tube", [f"T{i}" for i in range(N)], "id"),
        ("", range(N), "id"),
        ("n", range(1, N + 1), "id"),
        ("code", [1_000_000 + 7919 * min(i, 22) for i in range(N)], "id"),
        ("sample weight", [i * 17 % 50 for i in range(N)], "feature"),
        ("when", [f"2024-03-{i + 1:02}" for i in range(N)], "ignored"),
        ("when", [f"{i + 1}.03.2024" for i in range(N)], "ignored"),
        ("site", ["north", "south", "west"] * 8, "ignored"),
        ("level", [7] * N, "ignored"),
        ("part", ["Train", "train", "TEST"] * 8, "split"),
        ("is_train", [1, 1, 0] * 8, "split"),
    ],
)
def test_roles_are_guessed_and_noted(name, values, role):
    table = read(with_column(name, values, place="first"))
    assert table.roles == {
        name or "column 1": role,
        "a": "feature",
        "b": "feature",
        "class": "label",
    }
    assert role == "feature" or f"“{name or 'column 1'}”" in notes(table)
    if role == "id":
        assert table.ids.tolist() == [str(value) for value in values]
    if role == "split":
        assert table.is_test.tolist() == [False, False, True] * 8


def test_the_user_has_the_last_word():
    text = with_column("n", range(1, N + 1), place="first")
    assert read(text, roles={"n": "feature", "a": "ignored"}).features == ["n", "b"]
    assert read(with_column("site", "xyz" * 8), label="3").label == "site"
    assert len(read(text, header=False, label="4").y) == N
    with pytest.raises(InputError, match="no column “kind”; the columns are “n”"):
        read(text, label="kind")
    with pytest.raises(InputError, match="holds no numbers"):
        read(text, roles={"class": "feature"})


def test_without_names_the_label_is_the_edge_column_with_few_values():
    rng = np.random.default_rng(0)
    scores, label = rng.integers(1, 11, size=(60, 4)), rng.choice([2, 4], size=(60, 1))
    assert read(delimited(np.hstack([scores, label]))).label == "column 5"
    assert read(delimited(np.hstack([label, scores]))).label == "column 1"


def test_names_that_only_resemble_a_label_or_an_id():
    rows = np.random.default_rng(0).integers(9, size=(N, 3)).tolist()
    table = read(
        delimited(
            [["x", "y", "NO", "activity"], *([*row, "uv"[i % 2]] for i, row in enumerate(rows))]
        )
    )
    assert (table.features, table.label) == (["x", "y", "NO"], "activity")


def test_no_label_is_a_question():
    continuous = read(with_labels(np.arange(N) * 0.37 + 85, name="y"))
    assert continuous.label is None
    assert "No column looks like a class label" in notes(continuous)


@pytest.mark.parametrize(
    ("labels", "classes"),
    [
        ([-1, 1, -1, 1, ""], {"-1": 2, "1": 2}),
        (["1.0", "10.0", "2.0", "2", ""], {"1": 1, "2": 2, "10": 1}),
        (["cat", "cat", " Cat", "dog", "DOG ", "dog"], {"cat": 3, "dog": 3}),
        (["AA"] * 9 + ["Aa"] * 9 + ["aa", "BB"], {"AA": 9, "Aa": 9, "BB": 1, "aa": 1}),
        (["A", "a", "B"] * 2, {"A": 2, "B": 2, "a": 2}),
        (["M"] * 5 + ["m", "F", "F"], {"F": 2, "M": 6}),
        (["None", "Mild", "NA", "?"] * 2, {"Mild": 2, "None": 2}),
        (["NA", "AF", "SR"] * 2, {"AF": 2, "SR": 2}),
    ],
)
def test_labels(labels, classes):
    assert list(read(with_labels(labels)).classes.items()) == list(classes.items())


def test_a_merge_is_noted_and_can_be_undone():
    text = with_labels(["cat", "cat", "Cat", "dog", "dog"])
    assert "“Cat” into “cat”" in notes(read(text))
    assert read(text, exact_labels=True).classes == {"Cat": 1, "cat": 2, "dog": 2}


def test_a_mostly_blank_label_column_is_still_the_label():
    table = read(with_labels([""] * 10 + ["u", "v"] * 2 + [""] * 30, name="verdict"))
    assert (table.label, len(table.y), table.classes) == ("verdict", 44, {"u": 2, "v": 2})


def test_suspicious_features_are_pointed_out():
    assert "-999 in “c” (line 2)" in notes(read(with_column("c", [-999, *np.arange(N) * 0.3])))
    assert "could be Excel dates" in notes(read(with_column("c", range(45_000, 45_072, 3))))
    assert "“c” repeats “a”" in notes(read(with_column("c", [f"{i * 7 % 11}.5" for i in range(N)])))
    assert "Constant within every class: “c”" in notes(read(with_column("c", [0, 1] * 12)))


KNOWN = with_column("id", [f"k{i}" for i in range(N)], place="first")


@pytest.mark.parametrize(
    "text",
    ["b,extra,a,id\n2,x,1,new", "Title\nid;A;B\nnew;1,0;2,0", "id,new\na,1\nb,2", "new,1,2"],
)
def test_new_rows_match_by_name_in_any_form(text):
    new = read(text, like=read(KNOWN))
    assert_array_equal(new.X, [[1, 2]])
    assert new.ids.tolist() == ["new"]


def test_new_rows_keep_constant_columns_and_known_spellings():
    new = read(lines("a,b,class", "1,2,U", "1,,other", "1,3,"), like=read(KNOWN))
    assert_array_equal(new.X, [[1, 2], [1, np.nan], [1, 3]])
    assert new.y.tolist() == ["u", "other", None]


def test_missing_columns_of_new_rows_are_named():
    with pytest.raises(InputError, match="lack 1 column that the model uses: “b”"):
        read("a,c\n1,2", like=read(KNOWN))


@pytest.mark.parametrize(
    "text", ["7,1.5,2.5\n8,2.5,3.5", "u,1.5,2.5", "a,b\n1,5,2,5", "a,b\nu,1.5\nv,2.5"]
)
def test_new_rows_that_do_not_line_up_are_refused(text):
    with pytest.raises(InputError, match="new rows"):
        read(text, like=read(with_labels("uv" * 6)))


def test_new_rows_with_no_measurements_keep_their_lines():
    new = read("a,b\n1,2\n,\nNA,NA\n\n3,4\n,\n", like=read(KNOWN))
    assert new.ids.tolist() == ["1", "2", "3", "5"]
    assert np.isnan(new.X).all(axis=1).tolist() == [False, True, True, False]
    assert read("id,a,b\nn1,1,2\nn2,,\nMax,3,4", like=read(KNOWN)).ids.tolist() == [
        "n1",
        "n2",
        "Max",
    ]
