import gzip
import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from ridgefusion import InputError, read_table
from ridgefusion.tables import limits
from tests.helpers import ROOT
from tests.tables.writing import (
    lines,
    notes,
    read,
    saved,
    warnings_of,
    with_column,
    with_labels,
    workbook,
    zipped,
)

X = np.array([[1.5, 20.25], [2.5, 10.5], [0.5, 40.75], [4.5, 30.5], [3.5, 60.25], [6.5, 50.5]])
Y = list("uvuvuv")
FRAME = pd.DataFrame(X, columns=["a", "b"]).assign(kind=Y)
CLEAN = FRAME.to_csv(index=False)
HEADER, *ROWS = CLEAN.splitlines()


FORMS = {
    "pandas": FRAME.to_csv(),
    "pandas, saved twice": pd.read_csv(io.StringIO(FRAME.to_csv())).to_csv(),
    "pandas without names": FRAME.set_axis(range(3), axis=1).to_csv(index=False),
    "pandas without names, with an index": FRAME.set_axis(range(3), axis=1).to_csv(),
    "pandas, turned": FRAME.T.to_csv(),
    "pandas, printed": FRAME.to_string(),
    "pandas to Excel": saved(FRAME.to_excel),
    "R write.table": lines(
        '"a" "b" "kind"', *(f'"{i + 1}" ' + r.replace(",", " ") for i, r in enumerate(ROWS))
    ),
    "R write.csv2": FRAME.to_csv(sep=";", decimal=","),
    "doubled tabs": lines(HEADER, ROWS[0].replace(",", ",,", 1), *ROWS[1:]).replace(",", "\t"),
    "a commented header": "# " + CLEAN.replace(",", " "),
    "a separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "padded titles": "My study,,\nYear,2024,\n,,\n" + CLEAN,
    "a line of units": lines(HEADER, "(mm),(kg),", *ROWS),
    "a grouping line": "size,,\n" + CLEAN,
    "footnotes": CLEAN + ",,\nSource: our lab\n# done\n",
    "a total": CLEAN + "19,212.75,Total\n",
    "the header again": lines(HEADER, *ROWS[:3], HEADER, *ROWS[3:]),
    "spaces after commas": CLEAN.replace(",", ", "),
    "trailing commas": lines(HEADER, *(row + "," for row in ROWS)),
    "whole lines quoted": lines(*(f'"{line}"' for line in [HEADER, *ROWS])),
    "whole lines in one Excel column": workbook(S=[[line] for line in [HEADER, *ROWS]]),
    "a line break in a name": CLEAN.replace("a,", '"a\n(mm)",', 1),
    "doubled carriage returns": CLEAN.replace("\n", "\r\r\n"),
    "a DOS end mark": CLEAN + "\x1a",
    "gzip": gzip.compress(CLEAN.encode()),
    "classes as the header": lines(
        "gene," + ",".join(Y),
        *(f"{n}," + ",".join(map(str, c)) for n, c in zip("ab", X.T, strict=True)),
    ),
    "sparse ARFF": lines(
        "@attribute a real",
        "@attribute b real",
        "@attribute c {u,v}",
        "@data",
        *(f"{{0 {a}, 1 {b}{', 2 v' * (c == 'v')}}}" for (a, b), c in zip(X, Y, strict=True)),
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_table(form):
    table = read(FORMS[form])
    assert_array_equal(table.X, X)
    assert table.y.tolist() == Y


@pytest.mark.parametrize(
    ("form", "note"),
    [
        ("padded titles", "Skipped 2 lines above the table, starting with “My study”"),
        ("a total", "line 8"),
        ("pandas, turned", "are in columns"),
    ],
)
def test_what_is_passed_over_is_noted(form, note):
    assert note in notes(read(FORMS[form]))


def test_paths_and_open_files(tmp_path):
    path = tmp_path / "t.csv"
    path.write_text(CLEAN)
    for source in (path, str(path), io.StringIO(CLEAN), io.BytesIO(CLEAN.encode())):
        assert_array_equal(read_table(source).X, X)


@pytest.mark.parametrize(
    ("encoding", "labels"),
    [
        ("cp1252", ["Äpfel", "crème"]),
        ("cp1250", ["żółty", "biały"]),
        ("cp1251", ["здоровый", "больной"]),
        ("cp932", ["りんご", "みかんの木"]),
        ("cp932", ["正常", "腫瘍"]),
        ("gbk", ["对照", "处理"]),
        ("cp949", ["정상", "종양"]),
        ("cp950", ["健康", "腫瘤"]),
        ("cp1250", ["zdravý", "těžký"]),
        ("cp1253", ["υγιής", "ασθενής"]),
        ("cp1254", ["sağlıklı", "hasta"]),
        ("cp1257", ["sveikas", "vėžys"]),
        ("mac_roman", ["crème", "pêche"]),
    ],
)
def test_code_pages(encoding, labels):
    table = read(with_labels(labels * 3).encode(encoding))
    assert table.y[:2].tolist() == labels
    assert "not UTF-8" in notes(table)


@pytest.mark.parametrize(
    ("encoding", "labels"), [("gbk", "男女"), ("cp1257", ["kraujas", "plaučių"])]
)
def test_a_doubtful_code_page_shows_its_rivals(encoding, labels):
    data = with_labels([*labels] * 3).encode(encoding)
    table = read(data)
    (doubt,) = warnings_of(table)
    assert labels[1] in doubt
    readings = [table, *(read(data, **remedy.changes) for remedy in doubt.remedies)]
    assert [each.y[1] for each in readings].count(labels[1]) == 1


@pytest.mark.parametrize("name", ["µg/L", "T (°C)", "Größe", "año", "m²"])
def test_one_western_name_raises_no_doubt(name):
    table = read(CLEAN.replace("a,", f"{name},", 1).encode("cp1252"))
    assert (table.features[0], warnings_of(table)) == (name, [])


def test_one_stray_byte_does_not_spoil_utf_8():
    table = read(with_labels(["crème", "pêche"] * 3).encode().replace(b"a,b", b"a\xb0,b"))
    assert (table.features[0], table.y[0]) == ("a°", "crème")


def test_numeric_blank_and_repeated_headers():
    spectra = lines(
        "400,402,404,406,kind",
        *(f"{a},{b},{b * 2},{a * 3},{c}" for (a, b), c in zip(X, Y, strict=True)),
    )
    assert read(spectra).features == ["400", "402", "404", "406"]
    table = read(spectra.replace("400,402,404,406", "x,,x,x (2)"))
    assert table.features == ["x", "column 2", "x (2)", "x (2) (2)"]
    assert "Repeated column names" in notes(table)


def test_unordered_numbers_far_from_the_data_are_a_header():
    rows = np.random.default_rng(0).random((12, 3)).round(3)
    table = read(
        lines(
            "oil,512.3,88.1,301.7",
            *(f"{'uv'[i % 2]},{a},{b},{c}" for i, (a, b, c) in enumerate(rows)),
        )
    )
    assert table.features == ["512.3", "88.1", "301.7"]
    assert "taken as the header" in notes(table)


def test_a_header_one_short_leaves_the_right_column_unnamed():
    label_first = [",".join(np.roll(row.split(","), 1)) for row in ROWS]
    for rows, end in ((ROWS, "last"), (label_first, "first")):
        table = read(lines("a,b", *rows))
        assert (table.features, table.y.tolist()) == (["a", "b"], Y)
        assert f"the {end} column has none" in notes(table)


@pytest.mark.parametrize("classes", [["Y", "N"], ["tumor", "normal"], ["Group A", "Group B"]])
def test_scores_beside_a_class_with_a_telling_name_are_not_turned(classes):
    scores = np.random.default_rng(0).integers(3, size=(30, 6))
    rows = [",".join([classes[i % 2], *map(str, row)]) for i, row in enumerate(scores)]
    assert_array_equal(read(lines("tissue,q1,q2,q3,q4,q5,q6", *rows)).X, scores)


@pytest.mark.parametrize("header", [None, True])
@pytest.mark.parametrize(
    "names", [["a", "b"], ["a"], ["400", "410", "420", "430"], ["a", "b", "2020"]]
)
@pytest.mark.parametrize("name", ["u", "U"])
def test_a_header_stays_though_one_of_its_names_is_also_a_value(name, names, header):
    values = np.hstack([X, X[::-1] / 7])[:, : len(names)]
    text = pd.DataFrame(values, columns=names).assign(**{name: Y}).to_csv(index=False)
    table = read(text, header=header)
    assert (table.features, table.label) == (names, name)
    assert_array_equal(table.X, values)


@pytest.mark.parametrize("corner", [["nm", "1/cm"], ["", ""], ["kind", ""]])
@pytest.mark.parametrize("digits", [2, 6])
def test_a_second_numeric_header_is_no_sample(corner, digits):
    nm, values = np.arange(1000, 1400, 10), np.random.default_rng(0).normal(size=(12, 40))
    axes = [[corner[0], *nm], [corner[1], *(f"{1e7 / each:.{digits - 1}E}" for each in nm)]]
    rows = [*axes, *(["uv"[i % 2], *row] for i, row in enumerate(values.tolist()))]
    table = read(lines(*(";".join(map(str, row)) for row in rows)))
    assert_array_equal(table.X, values)
    assert table.features[0] == "1000"
    assert "The header has 2 rows" in notes(table)


def test_rising_curves_are_samples_and_no_header():
    values = np.random.default_rng(0).random((12, 20)).cumsum(axis=1)
    table = read(pd.DataFrame(values).assign(kind=Y * 2).to_csv(index=False, header=False))
    assert_array_equal(table.X, values)


@pytest.mark.parametrize("header", [True, False])
def test_a_table_of_words_keeps_all_its_rows(header):
    rng = np.random.default_rng(0)
    pools = {"price": ["high", "low"], "doors": ["2", "4", "4", "more"], "boot": ["big", "small"]}
    frame = pd.DataFrame({name: rng.choice(pool, 30) for name, pool in pools.items()})
    text = frame.assign(verdict=Y * 5).to_csv(index=False, header=header)
    assert read(text, categories=True, label="4").y.tolist() == Y * 5


def test_a_slip_in_the_first_row_does_not_make_it_a_header():
    table = read(lines("1.5x,20.25,u", *ROWS[1:]))
    assert table.y.tolist() == Y


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,234.5", "12,345,678", "7"], [1234.5, 12345678, 7]),
        (["1.234,5", "1.234", "0,5"], [1234.5, 1234, 0.5]),
        (["1 234,5", "1\xa0000", "2'500"], [1234.5, 1000, 2500]),
        (["−3", "(4.5)", "1.0D+02"], [-3, -4.5, 100]),
        (["$1,200.50", "12%", "+.5e1"], [1200.5, 12, 5]),
        (["１２．５", "3", "4"], [12.5, 3, 4]),
        (["950", "1,200", "2,750"], [950, 1200, 2750]),
    ],
)
def test_dressed_numbers(cells, values):
    assert_allclose(read(with_column("c", cells * 3)).X[:3, 2], values)


def test_an_ambiguous_number_is_reported_and_can_be_settled():
    text = lines("a;class", "1,234;u", "2,500;v", "3,125;u", "9,750;v")
    assert "“1,234” in line 2 was taken as 1.234" in notes(read(text))
    assert read(text, decimal=".").X[0, 0] == 1234


def test_stray_cells_are_named_and_the_column_stays():
    cells = ["n/a", "?", "--", "#DIV/0!", "inf", "oops", *map(str, np.arange(14) * 0.37)]
    table = read(with_column("c", cells))
    assert np.isnan(table.X[:, 2]).tolist() == [True] * 6 + [False] * 14
    for line, cell in enumerate(cells[:6], start=2):
        assert f"“{cell}” (line {line})" in notes(table)


def test_sheets_and_merged_cells():
    rows = [
        ["class", "a"],
        ["u", 1.234],
        [None, 2.5],
        [None, 3],
        ["v", 4.5],
        [None, 5.5],
        [None, 0.1],
    ]
    data = workbook(["A2:A4", "A5:A7"], About=[["Read me"]], Data=rows)
    table = read(data)
    assert table.y.tolist() == list("uuuvvv")
    assert table.X[0, 0] == 1.234
    two = workbook(
        One=[["class", "a"], *zip(Y, X[:, 0], strict=True)],
        Two=[["class", "b"], *zip(Y, X[:, 1], strict=True)],
    )
    assert "also has “Two”" in notes(read(two))
    assert read(two, sheet="Two").features == ["b"]


REFUSED = {
    "is empty": b" \n,,\n",
    "header but no rows": HEADER,
    "is an image": b"\x89PNG\r\n\x1a\n" + bytes(50),
    "binary data": bytes(range(256)),
    "not a workbook that can be opened": saved(FRAME.to_excel)[:900],
    "not an Excel workbook": zipped({"[Content_Types].xml": "", "word/document.xml": ""}),
    "only one class, “u”": with_labels("uuuuuu"),
    "Only one column": "1\n2\n3\n",
    "No column holds numbers": "a,b\nx,u\ny,v\nz,u",
    "HTML, XML or JSON": FRAME.to_json(orient="records"),
    "Line 3 has 4 cells where the others have 3": lines(HEADER, ROWS[0], "2,5,10.5,v", *ROWS[2:]),
    "Line 3 has 2 cells": lines(HEADER, ROWS[0], "10.5,v", *ROWS[2:]),
    "Line 3 opens a quotation mark": lines(HEADER, ROWS[0], '2.5,10.5,"v', *ROWS[2:]),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_is_one_sentence_with_its_cause(cause):
    with pytest.raises(InputError, match=cause) as caught:
        read(REFUSED[cause])
    assert ". " not in str(caught.value)


@pytest.mark.parametrize(
    ("limit", "value", "data", "message"),
    [
        ("MAX_FILE_MB", 0, CLEAN, "larger than"),
        ("MAX_UNPACKED_MB", 1, zipped({"xl/big.xml": bytes(2**21)}), "unpacks to more"),
        ("MAX_UNPACKED_MB", 1, zipped({"big.csv": bytes(2**21)}), "unpacks to more"),
        ("MAX_UNPACKED_MB", 1, gzip.compress(bytes(2**21)), "unpacks to more"),
        ("MAX_ROWS", 5, CLEAN, "more than 5 rows"),
        ("MAX_COLUMNS", 2, CLEAN, "more than 2 columns"),
        ("MAX_CELLS", 20, CLEAN, "more than 20 cells"),
    ],
    ids=lambda each: each if isinstance(each, str) and len(each) < 20 else "",
)
def test_limits(monkeypatch, limit, value, data, message):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=message):
        read(data)


def test_the_samples():
    libras, khan = (
        read_table(ROOT / "sample_data" / name) for name in ("libras.csv", "khan.csv.gz")
    )
    assert (libras.X.shape, set(libras.classes.values())) == ((360, 90), {24})
    assert libras.is_test.tolist() == ([True] * 6 + [False] * 18) * 15
    assert len(np.unique(libras.X, axis=0)) == 330
    assert (khan.X.shape, khan.is_test.sum(), len(khan.classes)) == ((83, 2308), 20, 4)
