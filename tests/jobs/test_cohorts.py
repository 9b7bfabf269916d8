"""Test rows that the user gives are a validation cohort."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import ridgefusion as rf
from ridgefusion.data.dataset import select
from ridgefusion.jobs.panels import TryPanels
from ridgefusion.options.settings import Settings
from ridgefusion.validation.plan import ComparisonSplits
from tests.helpers import run

QUICK = {"method": "rda", "shrinkage": 0.5, "fusion": 0.5, "scaling": "standard"}
QUICK |= {"n_features": "all", "n_jobs": 1, "progress": False}


def cohort(seed, effects=(2, 2, 0, 0, 0, 0), every=2):
    y = np.arange(60) % every == 0
    X = np.random.default_rng(seed).normal(size=(60, 6)) + y[:, None] * effects
    return pd.DataFrame(X, columns=[*"abcdef"]).assign(label=np.where(y, "case", "control"))


def shifts(test, seed=0):
    report = rf.analyze(cohort(seed), test=test, **QUICK)
    return [note.columns for note in report.warnings if note.code == "shift"]


def test_a_shift_names_its_features_and_another_mix_of_classes_is_none():
    test = cohort(1)
    assert sum(len(shifts(cohort(seed + 50, every=10), seed)) for seed in range(10)) <= 1
    for moved in (test["e"] + 3, test["e"] * 8, test["e"].where(test.index < 15)):
        assert shifts(test.assign(e=moved)) == [("e",)]


def test_the_tested_model_never_saw_the_test_rows(command, tmp_path):
    train, test = cohort(0), cohort(1, effects=(0, 0, 0, 0, 3, 3))
    report = rf.analyze(train, test=test, out=tmp_path, **QUICK)
    alone = rf.analyze(train, repeats=1, **QUICK)
    X, y = test[[*"abcdef"]].to_numpy(), test["label"]
    for model in (report.tested_model, rf.load_model(tmp_path / "tested_model.ridgefusion")):
        assert_allclose(model.predict_proba(X), alone.model.predict_proba(X))
    assert report.tested_model.score(X, y) == pytest.approx(1 - report.error)
    assert (report.model.score(X, y) > 0.8, alone.tested_model) == (True, None)
    test.to_csv(tmp_path / "new.csv", index=False)
    for file, kind in (("model", "refitted"), ("tested_model", "tested")):
        said = command("predict", tmp_path / f"{file}.ridgefusion", tmp_path / "new.csv")[2]
        assert f"This is the {kind} model" in said
    assert {"cohorts", "replication"} <= report.figures.keys() - alone.figures.keys()
    listed = {each.name for each in report.figures["cohorts"].data if each.showlegend}
    assert listed == {"Test", "Training", *(f"Class {name}" for name in y)}


def test_each_cohort_has_its_own_effects():
    cohorts = cohort(0), cohort(1, effects=(2, 0, 2, 0, 0, 0))
    found = rf.analyze(cohorts[0], test=cohorts[1], **QUICK).features.sort_values("feature")
    for frame, prefix in zip(cohorts, ("", "test_"), strict=True):
        usual = stats.ttest_ind(frame[[*"abcdef"]][::2], frame[[*"abcdef"]][1::2])
        assert_allclose(found[f"{prefix}p_value"], usual.pvalue)
        assert_allclose(found[f"{prefix}effect"], usual.statistic * np.sqrt(2 / 30))
    assert found["replicated"].tolist() == [True, False, None, None, None, None]


@pytest.mark.parametrize("is_marked", [False, True])
def test_no_choice_sees_the_test_rows(is_marked):
    train, test = (cohort(seed)[["a", "c", "label"]] for seed in (0, 1))
    if is_marked:
        both = pd.concat([train.assign(split="train"), test.assign(split="test")])
        dataset = select(rf.read_table(both.reset_index(drop=True)))
        assert np.concatenate(ComparisonSplits(dataset, Settings()).splits[0]).max() < 60
    else:
        dataset = select(table := rf.read_table(train), test_table=rf.read_table(test, like=table))
    settings = Settings(goal="best", method="rda", scaling="standard", folds=2)
    found, alone = (run(TryPanels(), x, settings) for x in (dataset, select(rf.read_table(train))))
    assert_allclose(found[1].proba, alone[1].proba)
