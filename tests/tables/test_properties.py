from functools import cache, partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from ridgefusion import InputError, read_table
from tests.tables.writing import (
    cls,
    gct,
    geo,
    in_a_random_form,
    libsvm,
    mat,
    matrix,
    maxquant,
    mwtab,
    orange,
    r_frame,
    r_object,
    random_table,
    rds,
    read,
    saved,
    sheet,
    spss,
    zipped,
)


@cache
def random_file(seed):
    rng = np.random.default_rng(seed)
    table = random_table(rng)
    return *in_a_random_form(rng, *table), *table


@pytest.mark.parametrize("batch", range(6))
def test_a_random_table_in_a_random_form_reads_back_equal(batch):
    for seed in range(100 * batch, 100 * batch + 100):
        data, named, X, y, names = random_file(seed)
        table = read_table(data)
        assert_array_equal(table.X, X, err_msg=f"seed {seed}")
        assert table.y.tolist() == y, seed
        assert not named or table.features == names, seed


def damaged(rng):
    kind = rng.integers(4)
    if kind == 0:
        return rng.bytes(rng.integers(300))
    if kind == 1:
        pieces = [
            *',,,;\t| "\n\n\n#%-.',
            *"0112345",
            "a",
            "b",
            "NA",
            "class",
            "id",
            "é",
            "1e999",
            "train",
            "@data\n",
        ]
        return "".join(rng.choice(pieces, size=rng.integers(80))).encode()
    data = bytearray(random_file(int(rng.integers(600)))[0])
    for place in rng.integers(len(data), size=rng.integers(1, 6)):
        data[place : place + rng.integers(30)] = rng.choice([b"", b'"', b",", b"\n", b"x", b"\xff"])
    return bytes(data[: rng.integers(len(data) + 1)] if kind == 2 else data)


@pytest.mark.parametrize("batch", range(4))
def test_any_bytes_give_a_table_or_the_readers_own_error(batch):
    known = read_table(b"x1,class\n1.5,a\n2.5,a\n3.1,b\n4.2,b")
    options = [
        {},
        {},
        {"transpose": True},
        {"header": True},
        {"header": False},
        {"like": known},
        {"label": "1"},
    ]
    outcomes = set()
    for seed in range(400 * batch, 400 * batch + 400):
        try:
            table = read_table(damaged(np.random.default_rng(seed)), **options[seed % 7])
        except InputError as error:
            outcomes.add("\n" not in str(error) and "refused")
        else:
            outcomes.add(table.X.shape == (len(table.y), len(table.features)) and "read")
    assert outcomes == {"refused", "read"}


def as_frame(X, samples, features, y):
    return pd.DataFrame(X, samples, features).assign(**{"class": y})


def as_variables(X, samples, features, y):
    """SPSS and Stata allow only plain names."""
    return pd.DataFrame(X).add_prefix("v").assign(group=pd.Categorical(y))


def as_rds(X, samples, features, y):
    columns = dict(zip([*features, "class"], map(r_object, [*X.T, y]), strict=True))
    return rds(r_frame(columns, samples))


# Each gives the file and its labels file, from the values, samples, features and labels.
WRITERS = {
    "frame": lambda *table: (as_frame(*table), None),
    "Parquet": lambda *table: (saved(as_frame(*table).to_parquet), None),
    "zip": lambda *table: (zipped({"t.csv": as_frame(*table).to_csv()}), None),
    "workbook": lambda *table: (saved(as_frame(*table).to_excel), None),
    "MATLAB": lambda X, s, f, y: (mat(X=X, Y=np.array(y, dtype=object)), None),
    "SPSS": lambda *table: (spss(as_variables(*table), row_compress=True), None),
    "Stata": lambda *table: (
        saved(partial(as_variables(*table).to_stata, write_index=False)),
        None,
    ),
    "R": lambda *table: (as_rds(*table), None),
    "LIBSVM": lambda X, s, f, y: (libsvm(X, pd.factorize(np.array(y))[0], zero_based=False), None),
    "Orange": lambda X, s, f, y: (orange(X, f, y), None),
    "Orange in one line": lambda X, s, f, y: (orange(X, f, y, three_lines=False), None),
    "GCT 1.2": lambda X, s, f, y: (gct(X, s, f), cls(y)),
    "GCT 1.3": lambda *table: (gct(*table), None),
    "GEO": lambda X, s, f, y: (geo(X, s, f, None, [[f"class: {each}" for each in y]]), None),
    "mwTab": lambda *table: (mwtab(*table), None),
    "MaxQuant": lambda X, s, f, y: (maxquant(X, s, f), sheet(s[::-1], y[::-1])),
    "matrix": lambda X, s, f, y: (matrix(X, s, f), sheet(s[::-1], y[::-1])),
    "rows": lambda X, s, f, y: (pd.DataFrame(X, s, f).to_csv(), sheet(s[::-1], y[::-1])),
}


def random_study(rng):
    n, p = rng.integers(8, 20), rng.integers(2, 30)
    X = (rng.normal(size=(n, p)) * 10.0 ** rng.integers(6)).round(rng.choice([3, 4, 7]))
    X[X == 0] = 0.5
    stem = rng.choice(["s", "GSM", "Maus ä-", ""])
    samples = [f"{stem}{number}" for number in rng.permutation(900)[:n] + 100]
    pool = [["a", "b"], ["ALL", "AML", "MLL"], ["wild type", "knock-out"]][rng.integers(3)]
    y = [pool[code] for code in rng.permutation(np.arange(n) % len(pool))]
    return X, samples, [f"{rng.choice(['g', 'ID', 'peak (m/z) '])}{j}" for j in range(p)], y


@pytest.mark.parametrize("form", WRITERS)
def test_every_format_reads_back_equal_and_serves_for_new_rows(form):
    for seed in range(12):
        X, samples, features, y = random_study(np.random.default_rng(seed))
        data, labels = WRITERS[form](X, samples, features, y)
        table = read(data, labels=labels)
        assert_array_equal(table.X, X, err_msg=f"seed {seed}")
        assert_array_equal(pd.factorize(table.y)[0], pd.factorize(np.array(y))[0], f"seed {seed}")
        assert form in ("MATLAB", "SPSS", "Stata", "LIBSVM") or table.features == features, seed
        rows = slice(1 + seed % 3)
        new = read(WRITERS[form](X[rows], samples[rows], features, y[rows])[0], like=table)
        assert_array_equal(new.X, X[rows], err_msg=f"seed {seed}")


def mangled(rng, data):
    data = bytearray(data.encode() if isinstance(data, str) else data)
    is_text = b"\0" not in data
    for place in rng.integers(
        min(len(data), rng.choice([40, 300, 99_999])), size=rng.integers(1, 5)
    ):
        if is_text:
            piece = rng.choice(
                [b"", b'"', b",", b"\t", b"\n", b"x", b":", b"9" * 12, b"\xff", b"{"]
            )
            data[place : place + rng.integers(30)] = piece
        else:
            data[place] = rng.choice([0, 1, 14, 255, rng.integers(256)])
    return bytes(data[: rng.integers(len(data) + 1)] if rng.random() < 0.2 else data)


def outcome_of_damage(form, seed):
    rng = np.random.default_rng(seed)
    study = random_study(rng)
    data, labels = WRITERS[form](*study)
    if labels and seed % 2:
        labels = mangled(rng, labels)
    else:
        data = mangled(rng, data)
    options = [{}, {}, {}, {"transpose": True}, {"header": False}, {"label": "name group"}, {}]
    like = read(as_frame(*study)) if seed % 7 == 6 else None
    try:
        table = read(data, labels=labels, like=like, **options[seed % 7])
    except InputError as error:
        return "\n" not in str(error) and "refused"
    return table.X.shape == (len(table.y), len(table.features)) and "read"


@pytest.mark.parametrize("form", [form for form in WRITERS if form != "frame"])
def test_a_damaged_file_of_any_format_gives_a_table_or_the_readers_own_error(form):
    assert {outcome_of_damage(form, seed) for seed in range(30)} <= {"refused", "read"}
