"""Whatever the bytes, the loader gives a working model or one clear line."""

import io
import json
import pickle
import tracemalloc
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ridgefusion import InputError, load_model
from ridgefusion.jobs.predict import Predictor
from ridgefusion.storage import archive, read_model
from ridgefusion.tables import read_new_rows
from tests.storage.test_format_1 import EXPECTED, MODEL, NEW

pytestmark = pytest.mark.filterwarnings("error")

GOOD = MODEL.read_bytes()
with zipfile.ZipFile(MODEL) as opened:
    MEMBERS = {name: opened.read(name) for name in opened.namelist()}
ARRAYS = [name for name in MEMBERS if name.endswith(".npy")]
ROWS = read_new_rows(NEW, read_model(GOOD).schema).X
ODD = [None, True, -1, 0, 10**400, 1e308, float("nan"), "", "\ud800", "x", [], [[]], ["x"], {}]


def zipped(changes, method=zipfile.ZIP_STORED):
    """The good file with these members replaced, or left out if None."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as made:
        for name, content in (MEMBERS | changes).items():
            if content is not None:
                made.writestr(name, content)
    return buffer.getvalue()


def npy(values):
    buffer = io.BytesIO()
    np.save(buffer, values, allow_pickle=True)
    return buffer.getvalue()


def edited(name, **values):
    return {name: json.dumps(json.loads(MEMBERS[name]) | values)}


def refusal(data):
    """Its one line, or None if the file loads."""
    try:
        load_model(data)
    except InputError as error:
        message = str(error)
    else:
        return None
    assert message.isprintable()
    assert len(message) < 250
    return message


def test_flipped_and_cut_bytes_never_change_a_prediction():
    rng, refused = np.random.default_rng(0), 0
    for trial in range(600):
        data = bytearray(GOOD)
        # Half of the changes go to the zip's directory, which no checksum covers.
        place = rng.integers(len(data) - 1200 if trial % 2 else 0, len(data))
        if trial % 5:
            data[place] ^= int(rng.integers(1, 256))
        else:
            del data[place : place + int(rng.choice([1, 40, len(data)]))]
        if refusal(bytes(data)):
            refused += 1
        else:
            assert_allclose(load_model(bytes(data)).predict_proba(ROWS), EXPECTED["probabilities"])
    assert refused > 300


def variants(value):
    """The value with one of its parts, at any depth, removed or replaced by something odd."""
    yield from ODD
    if isinstance(value, dict):
        for key in value:
            yield {name: each for name, each in value.items() if name != key}
            yield from (value | {key: other} for other in variants(value[key]))
    elif isinstance(value, list) and value:
        yield from (value[1:], value + value[:1])
        yield from ([other, *value[1:]] for other in ODD)


@pytest.mark.parametrize("name", [name for name in MEMBERS if name.endswith(".json")])
def test_any_json_is_refused_or_usable(name):
    refused = 0
    for value in variants(json.loads(MEMBERS[name])):
        data = zipped({name: json.dumps(value)})
        if refusal(data):
            refused += 1
            continue
        predictor = Predictor.of(read_model(data))
        frame, notes = predictor.predict(ROWS, np.arange(len(ROWS)))
        assert frame["confidence"].between(0, 1).all()
        words = [*notes, *predictor.doubts, predictor.track_record()]
        assert " ".join(words).encode()
        if name == "schema.json":
            assert len(predictor.example()) == 3
            try:
                assert read_new_rows(NEW, predictor.columns).X.shape == ROWS.shape
            except InputError:
                refused += 1
    assert refused > 40


@pytest.mark.parametrize("name", ARRAYS)
def test_a_wrong_array(name):
    good = np.load(io.BytesIO(MEMBERS[name]))
    spoilt = good.astype(float)
    spoilt.flat[-1] = np.nan
    wrong = [spoilt, good + np.inf, good[:-1], good[..., None], good[:0], good.flat[0]]
    wrong += [good.astype(kind) for kind in (object, str, complex, np.float32, ">f8")]
    contents = [*map(npy, wrong), None, b"", MEMBERS[name][:-8], MEMBERS[name] + bytes(8)]
    for content in contents:
        if (name, content) != ("fill.npy", npy(good[:-1])):
            assert "is damaged" in refusal(zipped({name: content}))
    for values in (
        -good,
        good * 0,
        np.full_like(good, np.finfo(float).max if good.dtype == float else 2**62),
    ):
        if not refusal(data := zipped({name: npy(values)})):
            frame, _ = Predictor.of(read_model(data)).predict(ROWS, np.arange(len(ROWS)))
            assert frame["confidence"].between(0, 1).all()


@pytest.mark.parametrize(
    "header",
    [
        "{'descr': '<f8', 'fortran_order': False, 'shape': (1000000000000,)}",
        "{'descr': '<f8', 'fortran_order': False, 'shape': (100000000,)}",
        "{'descr': '<f8', 'fortran_order': False, 'shape': (-1,)}",
        "{'descr': '|V1000000000', 'fortran_order': False, 'shape': (1,)}",
        "{'descr': '|O', 'fortran_order': False, 'shape': (1,)}",
        "{'descr': print(1), 'shape'",
        "(" * 5000,
    ],
    ids=lambda header: header[:60],
)
def test_a_header_that_lies_takes_no_memory(header):
    content = b"\x93NUMPY\x01\x00" + len(header).to_bytes(2, "little") + header.encode() + bytes(8)
    assert peak_of_refusal(zipped({"fill.npy": content}), "is damaged: fill.npy") < 2e6


def peak_of_refusal(data, fault):
    tracemalloc.start()
    try:
        assert fault in refusal(data)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("name", ["fill.npy", "manifest.json"])
def test_a_zip_bomb_is_not_unpacked(name):
    bomb = zipped({name: bytes(40_000_000)}, zipfile.ZIP_DEFLATED)
    assert peak_of_refusal(bomb, "too large") < 2e6
    understated = bomb.replace((40_000_000).to_bytes(4, "little"), (400).to_bytes(4, "little"))
    assert peak_of_refusal(understated, "is damaged") < 2e6


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def test_no_pickle_is_opened(tmp_path):
    trap = Trap(tmp_path / "ran")
    assert "not a saved model" in refusal(pickle.dumps(trap))
    assert "wrong kind" in refusal(zipped({"fill.npy": npy(np.array([trap]))}))
    assert "“estimator”" in refusal(zipped(edited("estimator.json", estimator="os.system")))
    assert not trap.path.exists()


@pytest.mark.parametrize(
    ("data", "fault"),
    [
        (b"", "not a saved model"),
        (NEW.read_bytes(), "not a saved model"),
        (zipped({"manifest.json": None}), "not a saved model"),
        (zipped({"manifest.json": '{"format": 7}'}), "not a saved model"),
        (zipped(edited("manifest.json", format=3)), "newer ridgefusion, in format 3"),
        (GOOD[:-30], "cut short"),
        (zipped({}, zipfile.ZIP_BZIP2), "packed in an unknown way"),
        (zipped({"fit.json": "[" * 100_000}), "not valid JSON"),
        (zipped({"precisions.npy": MEMBERS["roots.npy"]}), "does not list"),
    ],
    ids=range(9),
)
def test_each_fault_is_named(data, fault):
    assert fault in refusal(data)


def test_a_file_too_large_and_a_path_that_is_none(tmp_path, monkeypatch):
    assert "check the path" in refusal(tmp_path / "absent")
    assert "check the path" in refusal(tmp_path)
    monkeypatch.setattr(archive, "MOST_MB", 0.01)
    assert "“model.ridgefusion” is too large" in refusal(MODEL)


def test_zipping_it_again_and_new_keys_do_no_harm():
    extras = {"__MACOSX/._fill.npy": "x", **edited("evidence.json", later=1, warnings=["a\x1b[2J"])}
    model = load_model(zipped(extras, zipfile.ZIP_DEFLATED))
    assert_allclose(model.predict_proba(ROWS), EXPECTED["probabilities"])
    assert model.notes_[-1] == "a [2J"
