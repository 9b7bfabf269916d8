"""An exported script prints the numbers of the result that it came from."""

import json

import numpy as np
import pandas as pd
import pytest

from tests.helpers import printed_by


@pytest.fixture
def untidy(frame):
    frame.loc[[3, 30], "b"], frame.loc[7, "label"] = np.nan, None
    return frame


def with_subjects(frame):
    return frame.drop(columns="id").assign(patient=[f"p{row // 2}" for row in range(len(frame))])


def with_copies(frame):
    return pd.concat([frame, frame[::4]]).drop(columns="id")


@pytest.fixture
def exported(command, untidy, save, tmp_path):
    def run(line, change):
        table = change(untidy) if change else untidy
        name, *flags = line.split()
        flags = [save(table.iloc[::3, ::-1], "test.csv") if f == "TEST" else f for f in flags]
        status, out, err = command(name, save(table), "--out", tmp_path / "out", "--json", *flags)
        assert status == 0, err
        return json.loads(out), printed_by((tmp_path / "out/reproduce.py").read_text())

    return run


@pytest.mark.parametrize(
    ("line", "change"),
    [
        ("classify", None),
        ("classify --method rda --evaluate cv --folds 3 --priors equal --seed 5", None),
        ("classify --method fgl --shrinkage 2 --fusion inf --missing drop --without ash", None),
        ("classify --test TEST --criterion brier --no-standardize --role d=ignored", None),
        ("classify --method rda --role patient=subject", with_subjects),
        ("classify --method rda --test TEST --role patient=subject", with_subjects),
        ("analyze --folds 3 --role patient=subject", with_subjects),
        ("analyze --method rda --folds 3 --scaling log --n-features 3", with_copies),
    ],
)
def test_classification(exported, line, change):
    found, printed = exported(line, change)
    assert printed[0][1::2] == (found["shrinkage"], float(found["fusion"]))
    assert printed[1][1::2] == (found["errors"], found["n_test"])
    assert printed[2][0].tolist() == found["confusion"]


@pytest.mark.parametrize(
    ("line", "change"),
    [
        ("cluster --method rda --folds 2 --without ash", None),
        ("cluster --method rda --folds 2 --hide 0.4 --role patient=subject", with_subjects),
        ("cluster --algorithm crossfit --hide 0.5", with_copies),
    ],
)
def test_clustering(exported, tmp_path, line, change):
    found, printed = exported(line, change)
    assert printed[0][1::2] == (found["shrinkage"], float(found["fusion"]))
    assert (
        printed[-1][0].tolist() == pd.read_csv(tmp_path / "out/assignments.csv")["class"].tolist()
    )
    if "--hide" in line:
        assert printed[1][1::2] == (found["errors"], found["n_hidden"])


@pytest.mark.parametrize(
    ("flags", "change"),
    [
        ("best rda lda naive-bayes logistic svm forest pls baseline", None),
        ("rda pls --priors equal --role patient=subject", with_subjects),
    ],
)
def test_comparison(exported, flags, change):
    found, printed = exported(f"compare --repeats 2 --folds 2 --jobs 1 --methods {flags}", change)
    errors = {name: scores["error"] for name, scores in found["methods"].items()}
    assert {name: error for name, _, error in printed} == pytest.approx(errors)
