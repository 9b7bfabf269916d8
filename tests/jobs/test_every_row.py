"""Predict and Clustering give a line for every named row, and one decision rule holds for all."""

import numpy as np
import pandas as pd
import pytest

import ridgefusion as rf
from ridgefusion.decision import likely_positive
from ridgefusion.stats.chance import judge
from ridgefusion.stats.evaluation import Evaluation

QUICK = {"method": "rda", "shrinkage": 0.5, "fusion": 0.5, "n_jobs": 1, "progress": False}
BEST = QUICK | {"scaling": "standard", "n_features": "all", "repeats": 1}
SPOILT = ["failed", "QNS", "no sample", "", "NA", "Undetermined", "#VALUE!", "hemolysed (2+)", "-"]
IDS = ["P{}", "patient {}", "#{}", "A:{}", "{}"]


def table(rows=40, seed=0):
    rng, y = np.random.default_rng(seed), np.arange(rows) % 2
    X = np.exp(rng.normal(5, 0.5, (rows, 4)) + 0.4 * y[:, None]).round(1)
    return pd.DataFrame(X, columns=[*"abcd"]).assign(status=np.where(y, "case", "ctrl"))


def spoilt(frame, seed):
    """With names, and some rows whose every measurement is a word or a blank."""
    rng, frame = np.random.default_rng(seed), frame.astype(object)
    names = [IDS[seed % len(IDS)].format(row + 101) for row in range(len(frame))]
    rows = [0, len(frame) - 1, *rng.choice(len(frame), 2)][seed % 3 :]
    for row in rows:
        frame.loc[row, [*"abcd"]] = [rng.choice(SPOILT)] + [rng.choice(SPOILT)] * 3
    frame.insert(rng.choice([0, 0, 2]), "sample_id", names)
    return frame.to_csv(index=False).encode(), names, [names[row] for row in sorted({*rows})]


@pytest.fixture(scope="module")
def report():
    return rf.analyze(table().assign(sample_id=[f"T{row}" for row in range(40)]), **BEST)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(30))
def test_predict_returns_every_named_row_in_order(report, seed):
    data, names, failed = spoilt(table(12, 1).drop(columns="status"), seed)
    found = report.predict(data)
    assert (found["id"].tolist(), found["id"][found["predicted"].isna()].tolist()) == (
        names,
        failed,
    )


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_failed_sample_in_a_matrix_keeps_its_place(report):
    matrix = table(5, 1)[[*"abcd"]].T.add_prefix("N").assign(N0="failed", N3="QNS")
    assert report.predict(matrix.to_csv().encode())["id"].tolist() == [*matrix]


@pytest.mark.parametrize("seed", range(10))
def test_clustering_returns_every_named_row_in_order(seed):
    frame = table(30)
    frame.loc[::3, "status"] = frame.loc[25:, "status"] = ""
    data, names, failed = spoilt(frame, seed)
    report = rf.cluster(data, label="status", hide=0.2, **QUICK)
    found = report.assignments
    assert (found["id"].tolist(), found["id"][found["confidence"].isna()].tolist()) == (
        names,
        failed,
    )
    assert "not calibrated" in str(report)


def test_rows_without_names_keep_their_numbers():
    frame = table(20).astype(object)
    frame.loc[4, [*"abcd"]] = "QNS"
    assert rf.read_table(frame).ids[3:6].tolist() == ["4", "6", "7"]


def test_a_threshold_reaches_the_downloads_and_the_quoted_error(tmp_path):
    report = rf.analyze(table(), threshold=0.004, out=tmp_path, **BEST)
    rows = pd.read_csv(tmp_path / "held_out.csv")
    assert ((rows["P(case)"] >= 0.004) == (rows["predicted"] == "case")).all()
    error = (rows["predicted"] != rows["actual"]).mean()
    assert report.error == (rows["predicted_at_50"] != rows["actual"]).mean() < error
    saved = rf.load_model(tmp_path / "model.ridgefusion").measured_
    assert saved.error == report.to_dict()["error_at_threshold"] == error
    for text in (str(report), saved.sentence):
        assert f"at a threshold of 0.4%: an error of {error:.1%}" in text
    assert report.verdict.startswith("At a threshold of 50%")


@pytest.mark.parametrize(
    ("positive", "other"),
    [
        ("ill", "control_group"),
        ("lupus", "Healthy_donor"),
        ("pre-eclampsia", "normotensive"),
        ("pre-eclampsia", "term"),
        ("case", "ctrl"),
        ("AD", "AgeMatchedControls"),
        ("responder", "non-responder"),
        ("not healthy", "healthy"),
        ("post-op", "pre-op"),
        ("1", "0"),
    ],
)
def test_a_control_group_is_not_the_positive_class(positive, other):
    if other != "term":  # nothing marks that as a control, so the rarer class is taken
        assert likely_positive([positive, other], [30, 10]) == 0
    assert likely_positive([other, positive], [30, 10]) == 1


def test_fold_changes_follow_the_positive_class():
    frame = table()
    means = np.exp(np.log(frame[[*"abcd"]]).groupby(frame["status"]).mean())
    for positive, power in ((None, 1), ("ctrl", -1)):
        found = rf.analyze(frame, positive=positive, **BEST).features.set_index("feature")
        ratios = (means.loc["case"] / means.loc["ctrl"]) ** power
        np.testing.assert_allclose(found["fold_change"][ratios.index], ratios)


def test_the_verdict_tells_a_good_ranking_from_poor_calls():
    rng, truth = np.random.default_rng(0), (np.arange(80) < 6) * 1
    for lift in (0, 0.2):
        p = rng.uniform(0, 0.2, 80) + lift * truth
        evaluation = Evaluation([*"ab"], truth, np.c_[1 - p, p])
        verdict = judge(evaluation, np.arange(80), np.ones(80, bool), 0.008)
        assert (verdict.beats_baseline, "AUC 1.00" in verdict.headline) == (False, bool(lift))


def test_a_marker_enters_a_panel_once():
    rng, y = np.random.default_rng(0), np.arange(40) % 2
    X = rng.normal(size=(40, 8)) + y[:, None] * [3, 2, 2, 0, 0, 0, 0, 0]
    X[:, 6], X[:, 7] = X[:, 0], 5 - 10 * X[:, 0]
    model = rf.FusedClassifier(n_features=3, scaling="standard", method="rda").fit(X, y)
    assert np.flatnonzero(model.support_).tolist() == [0, 1, 2]
