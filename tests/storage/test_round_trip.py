"""A loaded model is the live one."""

import io
import json
import zipfile
from dataclasses import fields

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.model_selection import KFold
from sklearn.pipeline import make_pipeline

from ridgefusion import (
    FusedClassifier,
    FusedMixture,
    FusedQDA,
    InputError,
    load_model,
    read_table,
    save_model,
)
from ridgefusion.estimators import fitted_of
from ridgefusion.storage import read_model
from ridgefusion.tables import schema_of
from tests.helpers import METHODS, ROOT, blobs

FIXED = {"shrinkage": 0.5, "fusion": 0.5}
KINDS = {
    "qda": lambda method: FusedQDA(method, **FIXED, missing="median"),
    "classifier": lambda method: FusedClassifier(method, "log", "all", cv=2, **FIXED),
    "mixture": lambda method: FusedMixture(method, **FIXED, missing="median", em_tol=1e-3),
    "crossfit": lambda method: FusedMixture(
        method, **FIXED, cv=2, algorithm="crossfit", scaling="none", missing="median"
    ),
}


@pytest.fixture
def again(tmp_path):
    def save_and_load(model, table=None):
        save_model(model, tmp_path / "m", table)
        return load_model(tmp_path / "m")

    return save_and_load


def assert_same_record(ours, theirs):
    """Walks every field, so that one added to the fit and not to the format is noticed."""
    for each in fields(ours):
        one, other = getattr(ours, each.name), getattr(theirs, each.name)
        if hasattr(one, "__dataclass_fields__"):
            assert_same_record(one, other)
        elif isinstance(one, np.ndarray):
            assert_array_equal(one, other, strict=True)
        else:
            assert one == other, each.name


@pytest.mark.parametrize("p", [3, 30], ids=["narrow", "wide"])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", KINDS)
def test_it_predicts_exactly_as_the_live_model(kind, method, p, again):
    X, y = blobs(sizes=(9, 8, 7), p=p)
    X[:, 1], X[2, 0] = 4.0, np.nan
    labels = np.array(["ash", "béech", "=cedar"], dtype=object)[y]
    if kind in ("mixture", "crossfit"):
        labels[::4] = None
    live = KINDS[kind](method).fit(X, labels)
    loaded, new = again(live), np.random.default_rng(1).normal(0, 3, (11, p))
    new[0, 0] = np.nan
    assert (type(loaded), loaded.get_params()) == (type(live), live.get_params())
    for question in ("predict", "predict_proba", "mahalanobis", "contributions"):
        assert_array_equal(getattr(loaded, question)(new), getattr(live, question)(new))
    for name in ("means_", "priors_", "support_", "scaling_", "fusion_", "notes_"):
        assert_array_equal(getattr(loaded, name), getattr(live, name))
    assert_allclose(loaded.precisions_, live.precisions_, atol=1e-12)
    assert_same_record(fitted_of(live), fitted_of(loaded))


@pytest.mark.parametrize("names", [[3, 10], [True, False], [1.0, 2.0], ["1", "2"], ["inf", "é"]])
def test_labels_keep_their_type(names, again):
    X, y = blobs(sizes=(8, 8), p=2)
    live = FusedQDA(**FIXED).fit(X, np.array(names)[y])
    assert_array_equal(again(live).predict(X), live.predict(X), strict=True)


def test_unusual_parameters(again):
    X, y = blobs(sizes=(10, 10), p=2)
    folds, seed = KFold(2, shuffle=True, random_state=0), np.random.RandomState(0)
    live = FusedQDA("ridge", np.array([0.1, 1]), np.inf, cv=folds, priors=(0.25, 0.75))
    loaded = again(live.set_params(random_state=seed).fit(X, y))
    assert (loaded.shrinkage, loaded.fusion, loaded.fusion_) == ([0.1, 1], np.inf, np.inf)
    assert (loaded.cv, loaded.priors) == (5, [0.25, 0.75])
    assert clone(loaded).fit(X, y).score(X, y) > 0.7


def test_a_dataframes_columns_are_still_checked(again):
    X, y = blobs(sizes=(8, 8), p=2)
    rows = pd.DataFrame(X, columns=["a", "b"])
    loaded = again(FusedQDA(**FIXED).fit(rows, y))
    with pytest.raises(ValueError, match="feature names"):
        loaded.predict(rows[["b", "a"]])


def test_new_rows_are_read_as_the_training_rows_were(frame, again):
    frame = frame.assign(site=np.resize(["north", "south", "east"], 60), e="<0.5")
    frame.loc[5:, "e"] = [str(1 + row / 10) for row in range(55)]
    frame["id"] = [f"s{row // 2}_{row % 2}" for row in range(60)]
    table = read_table(frame, categories=True)
    live = FusedClassifier(**FIXED).fit(*table.labelled(), table.groups)
    loaded = again(live, table)
    assert_same_record(schema_of(table), loaded.schema_)
    new = read_table(frame.iloc[:, ::-1].drop(columns="label"), like=loaded.schema_)
    assert_array_equal(loaded.predict_proba(new.X), live.predict_proba(table.X))


def test_a_table_without_labels_still_names_the_columns(frame, tmp_path):
    table = read_table(frame)
    blank = read_table(frame.drop(columns="label"), like=table)
    save_model(FusedQDA(**FIXED).fit(*table.labelled()), tmp_path / "m", blank)
    saved = read_model(tmp_path / "m")
    assert (saved.schema.features, saved.far) == (table.features, None)


def test_saving_again_keeps_what_the_file_knew_until_it_is_refitted(frame, tmp_path):
    table, first, second = read_table(frame), tmp_path / "first", tmp_path / "second"
    save_model(FusedQDA(**FIXED).fit(*table.labelled()), first, table)
    loaded = load_model(first)
    save_model(loaded, second)
    assert first.read_bytes() == second.read_bytes()
    save_model(loaded.fit(table.X[:, :2], table.labelled()[1]), second)
    assert (read_model(second).schema, read_model(second).far) == (None, None)


def test_what_cannot_be_saved_leaves_the_old_file(frame, tmp_path):
    table, path = read_table(frame), tmp_path / "m"
    path.write_bytes(b"old")
    X, y = table.labelled()
    model, renamed = FusedQDA(**FIXED).fit(X, y), pd.DataFrame(X, columns=list("dcba"))
    for arguments, fault in [
        ((FusedQDA(), path), "not fitted"),
        ((make_pipeline(model), path), "Pipeline cannot be saved"),
        ((model, path, frame), "read_table"),
        ((model, path, read_table(frame.drop(columns="a"))), "3 features"),
        ((clone(model).fit(renamed, y), path, table), "name or order"),
    ]:
        with pytest.raises(InputError, match=fault):
            save_model(*arguments)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]


@pytest.mark.parametrize("method", ["ridge", "fgl"])
def test_the_manual_lists_every_member_and_key(method, frame, tmp_path):
    table = read_table(frame.join(pd.DataFrame(blobs((60,), p=61)[0]).add_prefix("g")))
    model = FusedClassifier(method, "log", "all", cv=2, shrinkage=30, fusion=1)
    save_model(model.fit(*table.labelled()), tmp_path / "m", table)
    manual = (ROOT / "docs" / "saved-models.md").read_text("utf-8")
    with zipfile.ZipFile(io.BytesIO((tmp_path / "m").read_bytes())) as archive:
        names = archive.namelist()
        keys = [key for name in names if ".json" in name for key in json.loads(archive.read(name))]
    assert [each for each in names + keys if f"`{each}`" not in manual] == []
