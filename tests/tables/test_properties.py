import numpy as np
import pytest
from numpy.testing import assert_array_equal

from ridgefusion import InputError, read_table
from tests.tables.writing import in_a_random_form, random_table


@pytest.mark.parametrize("batch", range(6))
def test_a_random_table_in_a_random_form_reads_back_equal(batch):
    for seed in range(100 * batch, 100 * batch + 100):
        rng = np.random.default_rng(seed)
        X, y, names = random_table(rng)
        data, named = in_a_random_form(rng, X, y, names)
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
    data = bytearray(in_a_random_form(rng, *random_table(rng))[0])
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
