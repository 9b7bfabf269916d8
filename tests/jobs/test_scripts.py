"""An exported script gives the whole report that it came from."""

import json

import numpy as np
import pandas as pd
import pytest

from tests.helpers import report_of


@pytest.fixture
def untidy(frame):
    frame.loc[[3, 30], "b"], frame.loc[7, "label"] = np.nan, None
    return frame


def with_subjects(frame):
    return frame.drop(columns="id").assign(patient=[f"p{row // 2}" for row in range(len(frame))])


def with_copies(frame):
    return pd.concat([frame, frame[::4]]).drop(columns="id")


def untimed(summary):
    for scores in summary.get("methods", {}).values():
        del scores["seconds"], scores["splits"]["seconds"]
    return summary


@pytest.mark.parametrize(
    ("line", "change"),
    [
        ("classify --method rda --evaluate cv --folds 3 --priors equal --seed 5", None),
        ("classify --method fgl --shrinkage 2 --fusion inf --missing drop --without ash", None),
        ("classify --test TEST --criterion brier --no-standardize --role d=ignored", None),
        ("classify --method rda --test TEST --role patient=subject --predict TEST", with_subjects),
        ("analyze --folds 2 --repeats 2 --role patient=subject --missing low", with_subjects),
        ("analyze --method rda --folds 2 --scaling log --n-features 3 --repeats 1", with_copies),
        (
            "classify --method rda --classes ash beech --positive ash --threshold 0.3 "
            "--prevalence 0.1 --permutations 2",
            None,
        ),
        ("cluster --method rda --folds 2 --hide 0.4 --role patient=subject", with_subjects),
        ("cluster --algorithm crossfit --hide 0.5", with_copies),
        ("compare --repeats 2 --folds 2 --priors equal --methods rda pls baseline", None),
    ],
)
def test_the_script_gives_every_number_and_sentence(command, untidy, save, tmp_path, line, change):
    table = change(untidy) if change else untidy
    name, *flags = line.split()
    flags = [save(table.iloc[::3, ::-1], "test.csv") if each == "TEST" else each for each in flags]
    status, out, err = command(name, save(table), "--out", tmp_path / "out", "--json", *flags)
    assert status == 0, err
    report = report_of((tmp_path / "out/reproduce.py").read_text())
    assert untimed(report.to_dict()) == untimed(json.loads(out))
