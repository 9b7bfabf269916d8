"""What is particular to each format. test_properties.py round-trips them all."""

import bz2
import gzip
import io
import lzma
import pickle
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.sparse
from numpy.testing import assert_array_equal

from ridgefusion import InputError
from ridgefusion.tables import limits
from tests.helpers import ROOT
from tests.tables.writing import (
    feature_rows,
    gct,
    geo,
    libsvm,
    lines,
    mat,
    matrix,
    maxquant,
    notes,
    read,
    saved,
    tabbed,
    warnings_of,
    workbook,
    zipped,
)

X = np.random.default_rng(0).uniform(1, 9, size=(8, 5)).round(3)
Y, CODES = [*"uuuuvvvv"], [0] * 4 + [1] * 4
SAMPLES, GENES = [f"GSM{i}" for i in range(101, 109)], [f"{j}_at" for j in range(5)]
FRAME = pd.DataFrame(X, columns=GENES).assign(kind=Y)
CSV = FRAME.to_csv(index=False).encode()


def assert_whole(table, y=Y):
    assert_array_equal(table.X, X)
    assert table.y.tolist() == y


PACKED = {
    "bzip2": bz2.compress(CSV),
    "xz": lzma.compress(CSV),
    "a Mac's zip": zipped({"d/": "", "d/t.csv": CSV, "__MACOSX/d/._t.csv": "x", "README": "x"}),
    "gzip in a zip": zipped({"t.csv.gz": gzip.compress(CSV)}),
    "a workbook in a zip": zipped({"t.xlsx": saved(FRAME.to_excel)}),
}


@pytest.mark.parametrize("form", PACKED)
def test_packed_tables(form):
    assert_whole(read(PACKED[form]))


def test_a_zip_of_several_names_them():
    data = zipped({"train.csv": CSV, "test.csv": "a,b"})
    with pytest.raises(InputError, match=r"several files, “train\.csv” and “test\.csv”"):
        read(data)
    assert_whole(read(data, sheet="train.csv"))


REFUSED = {
    "SAS": bytes(12) + b"\xc2\xea\x81\x60",
    "HDF5": b"\x89HDF\r\n\x1a\n" + bytes(99),
    "MATLAB 7.3": b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM",
    "pickle": pickle.dumps(FRAME),
    "NumPy": saved(lambda file: np.savez(file, X=X, y=CODES)),
    "Feather": saved(FRAME.to_feather),
    "OpenDocument": zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet"}),
    "GEO SOFT": b"^DATABASE = Geo\n!Database_name = GEO\n",
    "Matrix Market": b"%%MatrixMarket matrix coordinate integer general\n2 2 1\n1 1 5\n",
    "CLS file": b"4 2 1\n# u v\n0 0 1 1\n",
    "relational ARFF": b"@attribute bag relational\n@attribute t real\n@end bag\n@data\n'1\\n2'",
    "mwTab file holds no table": b"#METABOLOMICS WORKBENCH\nVERSION\t1\n",
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_known_format_is_refused_by_name(name):
    with pytest.raises(InputError, match=f"{name}.*; "):
        read(REFUSED[name])


def with_far_cell(place, value):
    book = openpyxl.load_workbook(io.BytesIO(saved(FRAME.to_excel)))
    book.active[place] = value
    book.active[place].number_format = "0.00"
    return saved(book.save)


def with_shared_text(text, n_rows):
    archive = zipfile.ZipFile(io.BytesIO(workbook(S=[[0]] * n_rows)))
    files = {name: archive.read(name).replace(b't="n"', b't="s"') for name in archive.namelist()}
    return zipped(files | {"xl/sharedStrings.xml": f"<sst><si><t>{text}</t></si></sst>"})


HUGE = {
    "LIBSVM": b"1 1:2 3:4\n0 2:1 999999999:1\n",
    "sparse MATLAB": mat(X=scipy.sparse.csc_array((900_000, 900))),
    "sparse ARFF": lines(*(f"@attribute a{j} real" for j in range(999)), "@data", *["{}"] * 9999),
    "a far cell": with_far_cell("XFD1048576", 1),
    "Parquet": saved(pd.DataFrame(np.zeros((300_000, 1), dtype=bool), columns=["a"]).to_parquet),
}


@pytest.mark.parametrize("form", HUGE)
def test_a_small_file_cannot_grow_past_the_limits(monkeypatch, form):
    monkeypatch.setattr(limits, "MAX_CELLS", 200_000)
    with pytest.raises(InputError, match="more than"):
        read(HUGE[form])


@pytest.mark.parametrize(
    "data",
    [
        mat(compress=True, X=np.zeros((600, 600))),
        saved(pd.DataFrame({"a": ["x" * 9999] * 200}).to_parquet),
        bz2.compress(bytes(2**21)),
        with_shared_text("x" * 9999, 200),
    ],
    ids=["MATLAB", "Parquet", "bzip2", "workbook"],
)
def test_nothing_unpacks_past_the_limit(monkeypatch, data):
    monkeypatch.setattr(limits, "MAX_UNPACKED_MB", 1)
    with pytest.raises(InputError, match="unpacks to more"):
        read(data)


def test_a_sheet_that_is_too_large_does_not_stop_another():
    book = openpyxl.load_workbook(io.BytesIO(saved(FRAME.to_excel)))
    book.create_sheet("Far")["XFD1048576"] = 1
    assert_whole(read(saved(book.save)))


def test_a_far_cell_that_is_only_formatted_does_no_harm():
    assert_whole(read(with_far_cell("XFD1048576", None)))


@pytest.mark.parametrize(
    ("number_format", "scale"),
    [("0%", 100), ("0.00%", 100), ("0.0%;[Red]-0.0%", 100), ('0.0"%"', 1), (r"0\%", 1)],
)
def test_a_percentage_reads_as_it_is_shown(number_format, scale):
    shown = [12, 7, 29, 57.5, 1.234, 110]
    rows = [
        [],
        [None, "share", "class"],
        *([None, v / scale, "uv"[i % 2]] for i, v in enumerate(shown)),
    ]
    book = openpyxl.load_workbook(io.BytesIO(workbook(S=rows)))
    for cell in book["S"]["B"]:
        cell.number_format = number_format
    assert read(saved(book.save)).X[:, 0].tolist() == shown


def test_an_old_workbook_with_percentages_and_a_merged_label():
    table = read(gzip.decompress((ROOT / "tests/tables/percent.xls.gz").read_bytes()))
    assert table.X.tolist() == [[12, 0.12], [7, 0.07], [29, 0.29], [57.5, 0.575]]
    assert table.y.tolist() == [*"uuvv"]


def test_a_workbooks_error_cell_is_named():
    rows = [["a", "b", "class"], *zip([1.5, "#DIV/0!", *X[2:, 0]], X[:, 1], Y, strict=True)]
    assert "“#DIV/0!” (row 3)" in notes(read(workbook(S=rows)))


def test_cells_that_do_not_say_their_places():
    archive = zipfile.ZipFile(io.BytesIO(saved(lambda file: FRAME.to_excel(file, index=False))))
    files = {name: re.sub(rb' r="\w+"', b"", archive.read(name)) for name in archive.namelist()}
    assert_whole(read(zipped(files)))


def test_a_frames_index_names_the_rows_and_is_never_a_feature():
    assert read(FRAME.set_axis(SAMPLES)).ids.tolist() == SAMPLES
    for index in ([5, 3, 9, 1, 0, 7, 12, 2], [0, 1, 2, 3] * 2):
        assert_whole(read(FRAME.set_axis(index)))
    assert_whole(read(FRAME.set_index("kind")))
    assert_whole(read(FRAME.set_index("kind").T))


def test_a_frames_types():
    frame = pd.DataFrame(
        {
            "single": X[:, 0].astype("float32"),
            "count": pd.array([3, None, 9, 1, 12, 40, 7, 25], dtype="Int64"),
            "site": pd.Categorical([1, 2, 3, 1, 2, 3, 1, 2]),
            "when": pd.date_range("2020-01-01", periods=8),
            "class": [0.0, None, 0, 0, 1, 1, 1, 1],
        }
    )
    for source in (frame, saved(frame.drop(columns="site").to_parquet)):
        table = read(source)
        assert_array_equal(table.X, frame[["single", "count"]].to_numpy(float, na_value=np.nan))
        assert table.y.tolist() == [0, None, *CODES[2:]]


def test_a_frames_empty_row_is_noted():
    assert "row 9" in notes(read(FRAME.reindex(range(9))))


MATS = {
    "X and Y": mat(X=X, Y=np.array(CODES, dtype="uint8")[:, None]),
    "samples in columns": mat(fea=X.T, gnd=CODES),
    "sparse and compressed": mat(compress=True, X=scipy.sparse.csc_array(X), y=CODES),
    "a struct": mat(study={"data": X, "labels": CODES}),
    "one-hot labels": mat(X=X, Y=np.eye(2)[CODES]),
    "a cell array": mat(X=X, group=np.array(Y, dtype=object), weight=X[:, 0] * 2),
    "labels in the last column": mat(data=np.column_stack([X, CODES])),
}


@pytest.mark.parametrize("form", MATS)
def test_matlab(form):
    table = read(MATS[form])
    assert_array_equal(table.X, X)
    assert pd.factorize(table.y)[0].tolist() == CODES


def test_matlab_with_names_and_a_second_matrix():
    data = mat(
        Xtrain=X, ytrain=CODES, Xtest=X[2:6], ytest=CODES[2:6], genes=np.array(GENES, object)
    )
    table = read(data)
    assert_whole(table, CODES)
    assert table.features == GENES
    assert "left out: “Xtest” and “ytest”" in notes(table)
    assert read(data, sheet="Xtest").y.tolist() == CODES[2:6]


def test_a_sparse_matrix_with_wild_offsets_is_refused():
    offsets = np.arange(0, 41, 8, dtype="int32")
    wild = np.array([0, 10**9, 0, 0, 0, 0], dtype="int32")
    data = mat(X=scipy.sparse.csc_array(X)).replace(offsets.tobytes(), wild.tobytes())
    with pytest.raises(InputError, match="damaged"):
        read(data)


def test_parquet_lists_are_left_out():
    table = read(saved(FRAME.assign(tags=[[1, 2]] * 8).to_parquet))
    assert_whole(table)
    assert "lists or records, not single values: “tags”" in notes(table)


def test_libsvm_with_comments_and_queries():
    table = read("# made\n+1 qid:1 1:2.5 3:1 # a 4:4\n-1 qid:1 2:7\n-1 1:3 2:1e-2\n+1\n")
    assert table.X.tolist() == [[2.5, 0, 1], [0, 7, 0], [3, 0.01, 0], [0, 0, 0]]
    assert table.y.tolist() == [1, -1, -1, 1]


@pytest.mark.parametrize("line", ["0 2:7", "2:7", "0 1:0 2:7\n"])
def test_new_libsvm_rows_may_stop_early(line):
    known = read(libsvm(X, CODES, zero_based=False))
    assert read(line, like=known).X.tolist() == [[0, 7, 0, 0, 0]]


def test_times_of_day_are_not_libsvm():
    assert_whole(read(FRAME.assign(at="10:30").to_csv(sep=" ", index=False, header=False)))


def arff(*rows):
    head = (
        "@relation r\n@attribute x numeric % mm\n@attribute 'z z' real\n@attribute site {1,2,\n3}"
    )
    return lines(head, "@attribute class {'a b', c} % the label", "@data", *rows)


@pytest.mark.parametrize(
    "row",
    [
        "1.5,0,1,'a b' % 7, 8",
        "1.5, 0, 1, a b",
        '1.5 0 1 "a b"',
        "1.5\t0\t1\ta b",
        "1.5,0,1,'a b',{2}",
        "{0 1.5} % 1 7",
        "{0 1.5, 3 'a b'}, {0.5}",
    ],
)
def test_arff_rows(row):
    table = read(arff(row, "2,3,2,c", "4,?,3,c", "5,1,2,?"))
    assert_array_equal(table.X, [[1.5, 0], [2, 3], [4, np.nan], [5, 1]])
    assert (table.features, table.y.tolist()) == (["x", "z z"], ["a b", "c", "c", None])
    assert any("weights" in note for note in warnings_of(table)) == row.endswith(("2}", "5}"))


def test_arff_codes_are_categories():
    data = arff(
        *(f"{a},{b},{i % 3 + 1},{'c' if i % 2 else 'a b'}" for i, (a, b) in enumerate(X[:, :2]))
    )
    assert read(data).features == ["x", "z z"]
    assert "site = 2" in read(data, categories=True).features


@pytest.mark.parametrize(
    "header",
    [
        [
            "a\tb\tz\tclass\tdose\tw",
            "c\tcontinuous\t0 1\tc\tc\tc",
            "\t\tclass\tignore\tmeta\tweight",
        ],
        ["a,b,z,class,dose,w", "c,c,d,c,c,c", "unit=mm,,c,i,m,w"],
        ["C#a\tb\tcD#z\ti#class\tmC#dose\tw#w"],
    ],
)
def test_orange_states_the_roles(header):
    mark = "," if "," in header[0] else "\t"
    rows = [
        [a, b, code, i % 2, *rest]
        for i, ((a, b, _, *rest), code) in enumerate(zip(X, CODES, strict=True))
    ]
    table = read(lines(*header) + tabbed(*rows).replace("\t", mark))
    assert (table.features, table.label, table.y.tolist()) == (["a", "b"], "z", CODES)


def test_gct_of_the_wrong_size_raises_a_doubt():
    table = read(gct(X, SAMPLES, GENES, Y).replace("5\t8", "6\t8", 1))
    assert_whole(table)
    assert "announces 6 features" in warnings_of(table)[0]


def test_gct_that_was_opened_in_excel():
    rows = [["#1.2"], [5, 8], ["Name", "Description", *SAMPLES]]
    rows += [[name, 7, *values] for name, *values in feature_rows(X, GENES)]
    assert_whole(read(workbook(S=rows)), [None] * 8)


SEX = [f"sex: {sex}" for sex in "FM" * 4]
STATE = [f"disease state: {label}" for label in Y]


def test_geo_characteristics_are_found_by_their_names():
    mixed = [[*STATE[:3], *SEX[3:]], [*SEX[:3], *STATE[3:]], [f"age: {30 + i}" for i in range(8)]]
    data = geo(X, SAMPLES, GENES, characteristics=mixed)
    assert_whole(read(data))
    assert_whole(read(data, label="sex"), [*"FM"] * 4)
    assert_whole(read(geo(X, SAMPLES, GENES, None, [map("; ".join, zip(SEX, STATE, strict=True))])))


def test_geo_offers_the_groups_in_its_titles():
    titles = [f"{'AN'[code]}{i} {['tumour', 'healthy'][code]}" for i, code in enumerate(CODES)]
    data = geo(X, SAMPLES, GENES, titles, [SEX])
    assert "“sex” was taken as the class label; “name group” could be it too" in notes(read(data))
    assert read(data, label="name group").classes == {"healthy": 4, "tumour": 4}


def test_geo_without_measurements_serves_as_a_labels_file():
    titles = [f"lib{i}" for i in range(8)]
    data = geo(X[:, :0], SAMPLES, [], titles, [STATE]).encode()
    with pytest.raises(InputError, match="holds no measurements"):
        read(data)
    for names in (SAMPLES, titles):
        assert_whole(read(matrix(X, names, GENES), labels=data))


def test_geo_cut_short_raises_a_doubt():
    data = geo(X, SAMPLES, GENES, None, [STATE]).replace("!series_matrix_table_end", "")
    assert "is cut short" in warnings_of(read(data))[0]


@pytest.mark.parametrize("through_r", [False, True])
def test_maxquant(through_r):
    values = np.where(X < 2, 0, X)
    more = [["P9", "+", ""], ["P8", "", "+"], ["CON__P7", "", ""]]
    data = maxquant(values, [f"{label}{i}" for i, label in enumerate(Y)], GENES, more)
    data = "Table S1\n\n" + data
    table = read(
        data.replace(" ", ".").replace("\t", ",") if through_r else data, label="name group"
    )
    assert_array_equal(table.X, np.where(X < 2, np.nan, X))
    assert (table.features, table.y.tolist()) == (GENES, Y)
    assert "reversed decoys (1) and contaminants (2)" in notes(table)
    assert f"{(X < 2).sum()} zeros became missing" in notes(table)


@pytest.mark.parametrize("best", ["Reporter intensity corrected", "Intensity", "iBAQ"])
def test_maxquant_without_lfq(best):
    worse = {"Reporter intensity corrected": "Intensity", "Intensity": "iBAQ", "iBAQ": "Peptides"}
    header = [
        "Protein IDs",
        *(f"{kind} {name}" for kind in (worse[best], best) for name in SAMPLES),
    ]
    rows = [[name, *[7] * 8, *values] for name, *values in feature_rows(X, GENES)]
    assert_whole(read(tabbed(header, *rows)), [None] * 8)


def test_skipping_lines_asks_for_a_plain_table():
    table = read(gct(X, SAMPLES, GENES), skip=2, transpose=False, roles={"Description": "ignored"})
    assert_array_equal(table.X, X.T)


@pytest.mark.parametrize(("mark", "padding"), [("\t", ""), (",", ",,,,,")])
def test_an_export_in_sections(mark, padding):
    curves = [f"{well}{mark}{cycle}{mark}0.{cycle}" for well in range(8) for cycle in range(40)]
    top = ["* Instrument = X, 96 wells", "", f"[Setup]{padding}", f"Operator{mark}lab{padding}"]
    results = [f"[Results]{padding}", *FRAME.to_csv(sep=mark, index=False).splitlines(), ""]
    data = lines(*top, *results, f"[Curves]{padding}", mark.join(["well", "cycle", "rn"]), *curves)
    assert_whole(read(data))
    assert "section “Results”; the file also has “Setup” and “Curves”" in notes(read(data))
    assert len(read(data, sheet="Curves").X) == 320


def test_headings_inside_one_table_are_no_sections():
    header, *rows = CSV.decode().splitlines()
    assert_whole(read(lines(header, "[first]", *rows[:4], "[second]", *rows[4:])))


@pytest.mark.parametrize("write", [pd.DataFrame.copy, pd.DataFrame.to_parquet, pd.DataFrame.to_csv])
def test_the_limit_counts_only_the_named_columns_of_a_long_table(monkeypatch, write):
    long = FRAME.assign(run=SAMPLES, site=[*"ab"] * 4).melt(["run", "kind", "site"])
    data = write(long.assign(**{f"score {at}": np.arange(40.5, 80) for at in range(20)}))
    monkeypatch.setattr(limits, "MAX_CELLS", 400)
    with pytest.raises(InputError, match="name its sample, feature and value columns"):
        read(data)
    keys = {"long_sample": "run", "long_feature": "variable", "long_value": "Value"}
    table = read(data, label="kind", roles={"site": "batch"}, **keys)
    assert_whole(table)
    assert table.roles["site"] == "batch"
    assert "columns went unread: " in notes(table)
    assert "site" in read(data, label="kind", long_split="site", **keys).roles
