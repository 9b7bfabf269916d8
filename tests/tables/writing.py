"""Writing one table in the many ways that people and programs do."""

import csv
import io

import numpy as np
import openpyxl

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
