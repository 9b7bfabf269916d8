"""Writing one table in the many ways that people and programs do."""

import csv
import io
import struct
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pyreadstat
import scipy.io
from sklearn.datasets import dump_svmlight_file

from ridgefusion import read_table


def read(text, **options):
    return read_table(text.encode() if isinstance(text, str) else text, **options)


def notes(table):
    return " ".join(table.notes)


def lines(header, *rows):
    return "\n".join([header, *rows]) + "\n"


def with_labels(labels, name="class"):
    return lines(
        f"a,b,{name}",
        *(f"{i * 7 % 11}.5,{i * 5 % 13}.25,{label}" for i, label in enumerate(labels)),
    )


def with_column(name, values, place="last"):
    """Two features, a class and the given column, which stands just before the class or first."""
    rows = [["a", "b", name, "class"]]
    rows += [
        [f"{i * 7 % 11}.5", f"{i * 5 % 13}.25", value, "uv"[i % 2]]
        for i, value in enumerate(values)
    ]
    return delimited([[row[2], *row[:2], row[3]] if place == "first" else row for row in rows])


def delimited(rows, separator=",", ending="\n", quoting=csv.QUOTE_MINIMAL):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=ending, quoting=quoting).writerows(rows)
    return text.getvalue()


def workbook(merge=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cells in merge:
        sheet.merge_cells(cells)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def random_table(rng):
    n, p = rng.integers(12, 40), rng.integers(1, 12)
    X = (rng.normal(size=(n, p)) * 10.0 ** rng.integers(-1, 6, size=p)).round(rng.choice([2, 4, 5]))
    if p > 2:
        X[rng.integers(n, size=3), rng.integers(2, size=3)] = np.nan
    pools = [
        ["a", "b"],
        ["Müller", "São Paulo", "x, y"],
        ["yes", "no"],
        [0, 1, 2],
        [-1, 1],
        ['5" nail', "it's"],
    ]
    pool = pools[rng.integers(len(pools))]
    y = [pool[code] for code in rng.permutation(np.arange(n) % len(pool))]
    stem = rng.choice(["x", "Größe ", "peak (mm) ", "a;b "])
    return X, y, [f"{stem}{j + 1}" for j in range(p)]


def in_a_random_form(rng, X, y, names):
    """The file's bytes, and whether it kept the names."""

    def pick(*options):
        return options[rng.integers(len(options))]

    kind, separator = pick("text", "text", "text", "text", "xlsx", "arff"), pick(*",;\t| ")
    if kind == "arff":
        return _arff(X, y, names), True
    comma, grouped, gap = (
        pick(False, False, True),
        pick(False, False, True),
        pick("", "NA", "?", "NaN"),
    )

    def number(value):
        if np.isnan(value):
            return gap or ("NA" if separator == " " else "")
        if kind == "xlsx":
            return float(value)
        text = f"{value:,.5f}" if grouped else f"{value:.5f}"
        return text.translate(str.maketrans(",.", ".,")) if comma else text

    named, first, turned = (
        pick(True, True, False),
        pick(True, False),
        len(names) > 1 and pick(False, False, True),
    )
    rows = [[*names, "class"]] * (named or turned)
    rows += [[*map(number, row), label] for row, label in zip(X, y, strict=True)]
    if first:
        rows = [[row[-1], *row[:-1]] for row in rows]
    if (named or turned) and pick(True, False):
        rows = [[f"s{i}" if i else "sample", *row] for i, row in enumerate(rows)]
    if turned:
        rows = [list(row) for row in zip(*rows, strict=True)]
    if separator != " " and pick(False, False, True):
        rows = [["", *row, ""] for row in rows]
    if pick(False, True):
        rows.insert(rng.integers(1, len(rows)), [])
    rows = pick([], [], [["Results"], []], [["# made on Monday, by hand"]]) + rows
    if kind == "xlsx":
        return workbook(Empty=[], Data=rows), named or turned
    text = delimited(
        rows, separator, pick("\n", "\r\n", "\r"), pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
    )
    return text.encode(pick("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")), named or turned


def _arff(X, y, names):
    def quote(text):
        return "'" + str(text).replace("'", "\\'") + "'"

    head = ["% a remark", "@RELATION r", *(f"@ATTRIBUTE {quote(name)} REAL" for name in names)]
    head += [f"@attribute class {{{','.join(map(quote, set(y)))}}}", "@DATA"]
    body = [
        ", ".join([*(str(v).replace("nan", "?") for v in row), quote(c)])
        for row, c in zip(X, y, strict=True)
    ]
    return lines(*head, *body).encode()


def saved(write):
    data = io.BytesIO()
    write(data)
    return data.getvalue()


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def warnings_of(table):
    return [note for note in table.notes if note.level == "warning"]


def tabbed(*rows):
    return lines(*("\t".join(map(str, row)) for row in rows))


def feature_rows(X, features):
    return [[name, *values] for name, values in zip(features, X.T.tolist(), strict=True)]


def matrix(X, samples, features, corner="gene", separator=","):
    return delimited([[corner, *samples], *feature_rows(X, features)], separator)


def sheet(samples, y, **columns):
    rows = zip(samples, y, *columns.values(), strict=True)
    return delimited([["id", "condition", *columns], *rows]).encode()


def gct(X, samples, features, y=None):
    """Version 1.3 if it holds the labels."""
    rows = [[name, "na", *values] for name, *values in feature_rows(X, features)]
    if y is None:
        return tabbed(["#1.2"], X.shape[::-1], ["Name", "Description", *samples], *rows)
    sizes = [*X.shape[::-1], 1, 1]
    return tabbed(["#1.3"], sizes, ["id", "symbol", *samples], ["subtype", "na", *y], *rows)


def cls(y):
    names = list(dict.fromkeys(map(str, y)))
    codes = [names.index(str(label)) for label in y]
    return tabbed([len(y), len(names), 1], ["#", *names], codes).encode()


def geo(X, samples, features, titles=None, characteristics=()):
    def line(name, values):
        return [name, *(f'"{value}"' for value in values)]

    return tabbed(
        line("!Series_title", ["A study, with commas; and more"]),
        [],
        line("!Sample_title", titles or samples),
        line("!Sample_geo_accession", samples),
        line("!Sample_type", ["RNA"] * len(samples)),
        *(line("!Sample_characteristics_ch1", values) for values in characteristics),
        ["!series_matrix_table_begin"],
        line('"ID_REF"', samples),
        *feature_rows(X, [f'"{name}"' for name in features]),
        ["!series_matrix_table_end"],
    )


def mwtab(X, samples, features, y):
    return tabbed(
        ["#METABOLOMICS WORKBENCH STUDY_ID:ST0"],
        ["MS_METABOLITE_DATA_START"],
        ["Samples", *samples],
        ["Factors", *(f"Diagnosis:{label} | Tissue:blood" for label in y)],
        *feature_rows(X, features),
        ["MS_METABOLITE_DATA_END"],
        ["METABOLITES_START"],
        ["metabolite_name", "moverz"],
    )


def maxquant(X, samples, features, more=()):
    """``more`` are further rows, as a protein's name and its two flags."""
    kinds = ("Peptides", "Intensity", "LFQ intensity")
    header = ["Protein IDs", "Intensity", *(f"{kind} {name}" for kind in kinds for name in samples)]
    filler = [7] * (1 + 2 * len(samples))
    return tabbed(
        [*header, "Reverse", "Potential contaminant", "id"],
        *([name, *filler, *values, "", "", 1] for name, *values in feature_rows(X, features)),
        *([name, *filler, *[5] * len(samples), *flags, 1] for name, *flags in more),
    )


def orange(X, features, y, three_lines=True):
    rows = [[*row, label] for row, label in zip(X.tolist(), y, strict=True)]
    if three_lines:
        kinds = [*"c" * len(features), "d"]
        return tabbed([*features, "z"], kinds, [*[""] * len(features), "class"], *rows)
    return delimited([[*features, "cD#z"], *rows])


def mat(compress=False, **variables):
    return saved(lambda file: scipy.io.savemat(file, variables, do_compression=compress))


def libsvm(X, y, **options):
    return saved(lambda file: dump_svmlight_file(X, y, file, **options))


def spss(frame, kind="sav", **options):
    with tempfile.TemporaryDirectory() as folder:
        getattr(pyreadstat, f"write_{kind}")(frame, path := Path(folder, "table"), **options)
        return path.read_bytes()


def r_object(values, **attributes):
    """As R serializes a vector, or a list if ``values`` is a tuple of such objects."""
    if isinstance(values, tuple):
        kind, content = 19, b"".join(values)
    elif (array := np.asarray(values)).dtype.kind == "U":
        kind, content = 16, b"".join(map(_r_text, values))
    else:
        kind, code = (13, ">i4") if array.dtype.kind == "i" else (14, ">f8")
        content = array.astype(code).tobytes()
    head = struct.pack(">ii", kind | 512 * bool(attributes), len(values))
    return head + content + (_r_pairs(attributes) if attributes else b"")


def _r_text(text):
    return struct.pack(">ii", 0x8009, len(text.encode())) + text.encode()


def _r_pairs(pairs):
    tags = (struct.pack(">ii", 0x402, 1) + _r_text(name.rstrip("_")) for name in pairs)
    values = (each if isinstance(each, bytes) else r_object(each) for each in pairs.values())
    return b"".join(map(bytes.__add__, tags, values)) + struct.pack(">i", 254)


def r_frame(columns, rows):
    """``rows`` are their names, or how many they are."""
    rows = {"row.names": [-(2**31), -rows] if isinstance(rows, int) else rows}
    return r_object(tuple(columns.values()), names=[*columns], class_=["data.frame"], **rows)


def rds(content):
    return b"X\n" + struct.pack(">iii", 2, 0x40500, 0x20300) + content


def rdata(**objects):
    return b"RDX2\n" + rds(_r_pairs(objects))
