import csv
import io
import json
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.metrics import balanced_accuracy_score, log_loss

from ridgefusion import FusedQDA
from ridgefusion.core.methods import METHODS as REGISTRY
from ridgefusion.report.sheets import to_csv
from tests.helpers import METHODS, ROOT

ONCE = ["--repeats", 1, "--jobs", 1]
FIXED = ["--shrinkage", "1", "--fusion", "1"]


@pytest.fixture
def result(command):
    def run(*words):
        status, out, err = command(*words, "--json")
        assert status == 0, err
        return json.loads(out)

    return run


def test_inspect(result, command, frame, save):
    frame.loc[:4, "label"] = None
    found = result("inspect", save(frame))
    assert (found["rows"], found["features"], found["label"], found["unlabeled"]) == (
        60,
        4,
        "label",
        5,
    )
    assert found["classes"] == {"ash": 15, "beech": 24, "cedar": 16}
    _, out, err = command("inspect", save(frame))
    assert "“ash” 15" in out
    assert "looks like an id" in err


def test_the_libras_swings(result):
    swings = ["curved swing", "horizontal swing", "vertical swing"]
    found = result("classify", ROOT / "sample_data/libras.csv", "--classes", *swings, "--folds", 3)
    assert (found["n_train"], found["n_test"], found["classes"]) == (54, 18, swings)
    assert found["errors"] == 18 - np.trace(found["confusion"]) <= 3


def test_analyze_tests_every_row_and_leaves_a_model_and_a_report(
    command, result, frame, save, tmp_path
):
    path, out = save(frame), tmp_path / "out"
    found = result("analyze", path, "--out", out, "--predict", path, "--permutations", 2, *ONCE)
    assert (found["n_test"], found["beats_baseline"], found["p_value"]) == (60, True, 1 / 3)
    assert found["scaling"] in ("log", "none", "rank", "shares")
    assert (found["n_features"], sorted(found["top_features"])) == (4, list("abcd"))
    assert pd.read_csv(out / "features.csv")["feature"].tolist() == found["top_features"]
    again = result("predict", out / "model.ridgefusion", path)
    assert again["predicted"] == [row["predicted"] for row in found["predictions"]]
    body = (out / "report.html").read_text("utf-8").rpartition("<body>")[2]
    parts = ["are misclassified", "<h2>Data", "<h2>Performance", "<h2>Features", "<h2>Methods"]
    parts += ["Rothman", "<h2>Appendix"]
    assert sorted(parts, key=body.index) == parts
    assert "5-fold cross-validation, with all preprocessing, feature selection" in body
    numbers = re.findall(r"Figure (\d+)\. \w", body)
    assert numbers == [str(each + 1) for each in range(body.count("Plotly.newPlot"))]
    assert len(command("analyze", path, *ONCE)[1].splitlines()) <= 7


def test_the_files_hold_what_the_library_gives(result, frame, save, tmp_path):
    frame["split"] = np.where(np.arange(60) % 3, "train", "test")
    found = result("classify", save(frame), "--out", tmp_path)
    train, test = (frame[frame["split"] == part] for part in ("train", "test"))
    model = FusedQDA().fit(train[list("abcd")], train["label"])
    held, surface, precisions = (
        pd.read_csv(tmp_path / f"{n}.csv") for n in ("held_out", "surface", "precisions")
    )
    proba = model.predict_proba(test[list("abcd")])
    assert held["id"].tolist() == test["id"].tolist()
    assert_allclose(held.filter(like="P("), proba)
    assert_allclose(surface["score"], model.surface_.scores.ravel())
    assert_allclose(precisions[list("abcd")], model.precisions_.reshape(-1, 4))
    assert found["log_loss"] == pytest.approx(log_loss(test["label"], proba))
    assert found["balanced_accuracy"] == pytest.approx(
        balanced_accuracy_score(held["actual"], held["predicted"])
    )


def test_test_rows_never_reach_the_fit(result, frame, save, tmp_path):
    frame["split"] = np.where(np.arange(60) % 3, "train", "test")
    frame.loc[1, "a"] = np.nan
    result("classify", save(frame), "--out", tmp_path / "before")
    frame.loc[frame["split"] == "test", list("abcd")] *= 100
    result("classify", save(frame), "--out", tmp_path / "after")
    for name in ("surface.csv", "precisions.csv"):
        assert (tmp_path / "before" / name).read_bytes() == (tmp_path / "after" / name).read_bytes()


def test_missing_values_and_copies_are_counted(result, frame, save):
    frame.loc[[1, 2], "a"], frame.loc[2, "b"] = np.inf, np.nan
    assert "Filled 3 missing values in 2 rows" in str(result("classify", save(frame), *FIXED))
    dropped = result("classify", save(frame), *FIXED, "--missing", "drop")
    assert "Dropped 2 rows" in str(dropped)
    assert dropped["n_train"] + dropped["n_test"] == 58
    both = pd.concat([frame.assign(split="train"), frame[10:14].assign(split="test")])
    assert "copies of training rows make up 4 of the 4" in str(
        result("classify", save(both), *FIXED)
    )


def test_predict_refits_on_all_rows_and_flags_the_far_ones(result, frame, save):
    new = frame.iloc[[0, 25, 50], [4, 2, 0, 3, 1]].assign(extra="x")
    new.loc[25, "a"], new.loc[50, "b"] = np.nan, 500
    rows = pd.DataFrame(
        result("classify", save(frame), *FIXED, "--predict", save(new, "new.csv"))["predictions"]
    )
    model = FusedQDA(shrinkage=1, fusion=1).fit(frame[list("abcd")], frame["label"])
    expected = model.predict_proba(new[list("abcd")].fillna(frame["a"].median()))
    assert rows["id"].tolist() == ["r0", "r25", "r50"]
    assert_allclose(rows.filter(like="P("), expected)
    assert rows["far_from_every_class"].tolist() == [False, False, True]


def test_ordinary_wide_rows_are_not_flagged(result, save):
    rng = np.random.default_rng(0)
    wide = pd.DataFrame(rng.normal(size=(70, 300))).add_prefix("g").assign(label=["u", "v"] * 35)
    found = result("classify", save(wide[:30]), "--predict", save(wide[30:], "new.csv"))
    assert not any(row["far_from_every_class"] for row in found["predictions"])


def test_an_input_is_never_overwritten(result, frame, save, tmp_path):
    new = save(frame[:3], "predictions.csv")
    before = new.read_bytes()
    result("classify", save(frame), *FIXED, "--predict", new, "--out", tmp_path)
    assert new.read_bytes() == before
    assert len(pd.read_csv(tmp_path / "result-predictions.csv")) == 3


@pytest.mark.parametrize("method", METHODS)
def test_cluster_labels_the_blanks(result, frame, save, method):
    truth = frame["label"].copy()
    frame["a"] += 6 * pd.factorize(truth)[0]
    frame.loc[::2, "label"] = None
    found = result("cluster", save(frame), "--method", method, "--tune-on", "labeled", "--folds", 2)
    rows = pd.DataFrame(found["assignments"])
    assert rows["id"].tolist() == frame["id"][::2].tolist()
    assert (rows["class"].to_numpy() == truth[::2]).mean() > 0.9


def test_cluster_scores_hidden_labels(result, frame, save):
    found = result("cluster", save(frame), *FIXED)
    wrong = sum(row["class"] != row["hidden_label"] for row in found["assignments"])
    assert (found["n_hidden"], found["errors"]) == (30, wrong)


def test_compare_goes_on_without_a_method_that_cannot_run(result, save):
    rng = np.random.default_rng(0)
    y = np.arange(24) % 2
    wide = pd.DataFrame(rng.normal(size=(24, 501)) + y[:, None]).add_prefix("g").assign(label=y)
    found = result("compare", save(wide), "--repeats", 3)
    assert "at most 500 features" in found["methods"].pop("fgl")["problem"]
    assert list(found["methods"]) == ["ridge", "rda", "lda", "naive-bayes"]
    assert all(np.sum(each["confusion"]) == 18 for each in found["methods"].values())
    assert "within the noise" in found["verdict"]


def test_compare_says_when_the_methods_see_fewer_features(result, frame, save):
    words = "compare", save(frame), "--methods", "rda", "lda", "--repeats", 2, "--max-features"
    assert "only the 2 most variable" in str(result(*words, 2)["notes"])
    assert "most variable" not in str(result(*words, 4)["notes"])


def test_compare_calls_a_clear_win(result, save):
    y = np.arange(160) % 2
    rings = pd.DataFrame(np.random.default_rng(0).normal(size=(160, 4)) * (1 + 5 * y[:, None]))
    found = result(
        "compare", save(rings.add_prefix("x").assign(label=y)), "--methods", "lda", "rda"
    )
    assert re.fullmatch(r"RDA has the lowest .* is more than noise\.", found["verdict"])


def test_names_stay_text_in_files(result, frame, save, tmp_path):
    names = {"ash": "=1+1", "beech": "<script>alert(1)</script>", "cedar": "Żółć'\nimport os"}
    frame = frame.replace(names).rename(columns={"a": "@cmd", "b": "class"})
    frame["id"] = "+" + frame["id"]
    result("classify", save(frame), "--label", "label", "--out", tmp_path / "out")
    for path in (tmp_path / "out").glob("*.csv"):
        assert path.read_bytes().startswith(b"\xef\xbb\xbf")
        cells = [
            cell for row in csv.reader(io.StringIO(path.read_text("utf-8-sig"))) for cell in row
        ]
        assert not [cell for cell in cells if re.match(r"[=@]|[-+](?![\d.])", cell)]
    assert "Żółć" in (tmp_path / "out/held_out.csv").read_text("utf-8-sig")
    assert "<script>alert" not in (tmp_path / "out/report.html").read_text("utf-8")
    assert "\nimport os" not in (tmp_path / "out/reproduce.py").read_text("utf-8")


def test_numbers_stay_numbers_in_files():
    text = to_csv(pd.DataFrame({"x": [-1.5], "label": ["-1"], "note": ["-a"]})).decode("utf-8-sig")
    assert list(csv.reader(io.StringIO(text)))[1] == ["-1.5", "-1", "'-a"]


def test_a_small_class_is_named_and_can_be_left_out(command, result, frame, save):
    frame.loc[0, "label"] = "yew"
    status, _, err = command("classify", save(frame))
    assert status == 1
    assert re.search("“yew” \\(1 row\\).*--without", err)
    assert result("classify", save(frame), *FIXED, "--without", "yew")["classes"] == [
        "ash",
        "beech",
        "cedar",
    ]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["classify", "absent.csv"], "Cannot open absent.csv"),
        (["classify", "FILE", "--label", "a"], "a measurement rather than classes"),
        (["classify", "FILE", "--shrinkage", "-1"], "above 0"),
        (["classify", "FILE", "--method", "rda", "--fusion", "2"], "from 0 to 1"),
        (["classify", "FILE", "--method", "svm"], "invalid choice"),
        (["classify", "FILE", "--test-share", "25"], "between 0 and 1"),
        (["classify", "FILE", "--classes", "ash"], "two classes"),
        (["classify", "FILE", "--classes", "ash", "oak"], "no class “oak”"),
        (["classify", "FILE", "--out", "FILE"], "Cannot use"),
        (["cluster", "FILE", "--hide", "0"], "Every row has a label"),
        (["inspect", "FILE", "--encoding", "klingon"], "no encoding"),
        (["inspect", "FILE", "--separator", "::"], "one character"),
        (["simulate", "dense3"], "choose from dense1"),
        (["simulate", "dense1", "-p", "7"], "p = 50"),
    ],
)
def test_bad_input_is_one_line_and_a_failure(command, frame, save, words, cause):
    status, out, err = command(*(save(frame) if word == "FILE" else word for word in words))
    assert (bool(status), out, err.count("\n")) == (True, "", 1)
    assert cause in err


@pytest.mark.parametrize(
    "name", ["app", "inspect", "analyze", "predict", "classify", "cluster", "compare", "simulate"]
)
def test_help_has_examples(command, name):
    assert f"examples:\n  ridgefusion {name}" in command(name, "--help")[1]


def test_a_new_method_needs_only_its_entry(monkeypatch, result, frame, save, tmp_path):
    class Fourth(REGISTRY["rda"]):
        name = title = "fourth"

    monkeypatch.setitem(REGISTRY, "fourth", Fourth)
    for job in ("classify", "cluster"):
        words = job, save(frame), "--folds", 2, "--jobs", 1, "--method"
        assert result(*words, "fourth")["errors"] == result(*words, "rda")["errors"]
    compared = result("compare", save(frame), "--repeats", 2, "--methods", "rda", "fourth")
    assert compared["methods"]["fourth"]["confusion"] == compared["methods"]["rda"]["confusion"]
    words = "simulate", "identity", "-p", 50, "--replications", 1, "--jobs", 1, "--out", tmp_path
    (cell,) = result(*words, "--methods", "fourth")["results"]
    assert (cell["method"], cell["paper_mean"], cell["verdict"]) == (
        "fourth",
        None,
        "not comparable",
    )
    assert cell["mean"] < 0.1


def test_a_note_shows_its_level(command, result, frame, save, tmp_path):
    leaky = save(frame.assign(code=pd.factorize(frame["label"])[0] * 2.5))
    found = result("classify", leaky, *FIXED, "--out", tmp_path / "out")
    (leak,) = [note for note in found["warnings"] if "“code”" in note]
    assert leak in found["notes"]
    assert f"Warning: {leak}" in command("classify", leaky, *FIXED)[2]
    assert f"<b>Warning:</b> {leak[:20]}" in (tmp_path / "out/report.html").read_text("utf-8")
