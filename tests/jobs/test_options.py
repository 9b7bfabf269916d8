"""An option is applied, or the user is told that it is not."""

import pickle
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import ridgefusion as rf
from ridgefusion.analysis import Analysis
from ridgefusion.core.methods import rda
from ridgefusion.data.dataset import select
from ridgefusion.data.inputs import Origin
from ridgefusion.jobs.classify import Classify, Fit
from ridgefusion.jobs.cluster import Cluster
from ridgefusion.jobs.networks import Networks
from ridgefusion.jobs.ranking import Compare
from ridgefusion.jobs.running import Runner
from ridgefusion.options.jobs import JOBS
from ridgefusion.options.settings import GOALS, OPTIONS, Settings
from tests.helpers import report_of
from tests.release.observe import plates

pytestmark = pytest.mark.usefixtures("shared_fits")

OTHER_VALUES = {
    "goal": None,  # each is tested in turn
    "method": "rda",
    "shrinkage": 0.33,
    "fusion": 0.33,
    "criterion": "error",
    "folds": 3,
    "standardize": False,
    "scaling": "rank",
    "n_features": 2,
    "n_models": 2,
    "equal_priors": True,
    "drop_missing": True,
    "fill_low": True,
    "normalize": "total",
    "max_features": 3,
    "evaluation": "blocks",
    "cv_repeats": 2,
    "test_share": 0.4,
    "seed": 5,
    "hide": 0.3,
    "tune_on": "labeled",
    "repeats": 3,
    "positive": "well",
    "prevalence": 0.1,
    "threshold": 0.2,
    "value_scale": "log2",
}
JOB = {"classify": Classify(), "cluster": Cluster(), "compare": Compare(("rda", "ensemble"))}
JOB["networks"] = Networks()
TABLE = plates().iloc[np.r_[0:12, 16:28, 32:48]].drop(index=[1, 3, 17, 19, 33])
QUICK = {"folds": 2, "n_jobs": 1, "progress": False}


@cache
def dataset_of(drop_missing):
    return select(rf.read_table(TABLE), drop_missing=drop_missing)


def analysis_of(settings, runner=None):
    runner = runner or Runner(1, progress=False)
    return Analysis(dataset_of(settings.drop_missing), settings, Origin({}), runner)


def numbers(analysis, job):
    outcome = analysis.outcome(job)
    result = outcome.result
    if job.name == "compare":
        return [each.scores["log_loss"].tolist() for each in result.comparison.entries]
    if job.name == "networks":
        return [result.edges.to_csv(), np.nan_to_num(result.path.model.surface_.scores).tolist()]
    found = [np.nan_to_num(result.model.surface_.scores).tolist()]
    if job.name == "cluster":
        return [*found, result.proba.tolist()]
    folds = np.nan_to_num(result.importance.differences.fold_change).tolist()
    return [*found, result.evaluation.proba.tolist(), outcome.performance.decision, folds]


def test_the_lists_below_are_whole():
    assert OTHER_VALUES.keys() == OPTIONS.keys()
    assert JOB.keys() <= JOBS.keys()
    assert {name for spec in JOBS.values() for name in spec.options} == OPTIONS.keys()


@pytest.mark.parametrize(
    ("job", "goal"),
    [(job, goal) for job in JOB for goal in GOALS if (job, goal) != ("compare", "paper")],
)
def test_every_option_changes_the_numbers_or_is_marked(job, goal, monkeypatch):
    """A comparison runs the methods of both goals, so once is enough for it."""
    monkeypatch.setattr("ridgefusion.stats.covariance_tests.PAIRINGS", 1)
    monkeypatch.setattr("ridgefusion.stats.covariance_tests.SHUFFLES", 99)
    monkeypatch.setattr(rda, "_SHRINKAGES", rda._SHRINKAGES[::3])
    monkeypatch.setattr(rda, "_FUSIONS", rda._FUSIONS[::3])
    job = JOB[job]
    base = Settings(goal=goal, method="rda", folds=2, repeats=2, cv_repeats=1)
    base = base.for_job(job.name)
    runner = Runner(1, progress=False)  # it repeats no job whose own settings are the same
    before = numbers(analysis_of(base, runner), job)
    for name, value in OTHER_VALUES.items():
        if name == "goal":
            continue
        value = "ridge" if value == getattr(base, name) == "rda" else value
        analysis = analysis_of(replace(base, **{name: value}), runner)
        assert (name in analysis.not_applied(job)) != (numbers(analysis, job) != before), name


@pytest.mark.parametrize("job", JOB)
def test_a_call_refuses_what_its_job_never_takes(job):
    taken = {OPTIONS[name].keyword for name in JOBS[job].options}
    for name in OPTIONS.keys() - {*JOBS[job].options}:
        if OPTIONS[name].keyword not in taken:
            with pytest.raises(rf.InputError, match="no keyword"):
                getattr(rf, JOBS[job].call)(TABLE, **{OPTIONS[name].keyword: OTHER_VALUES[name]})


BATCH = {"roles": {"plate": "batch"}}


@pytest.mark.parametrize(
    ("call", "keywords", "label"),
    [
        ("analyze", {**BATCH, "evaluate": "blocks"}, "Test on"),
        ("analyze", {**BATCH, "repeats": 2}, "Repeats of the folds"),
        ("analyze", {"evaluate": "holdout", "repeats": 2}, "Repeats of the folds"),
        ("analyze", {"test_share": 0.4}, "Held-out share"),
        ("analyze", {"models": 3, "scaling": "log"}, "Models to average"),
        ("analyze", {"test": TABLE[::2], "evaluate": "cv"}, "Test on"),
        (
            "analyze",
            {"goal": "paper", "shrinkage": 1, "fusion": 1, "criterion": "brier"},
            "Tune by",
        ),
        ("cluster", {"scaling": "rank"}, "Scaling"),
        ("cluster", {"algorithm": "crossfit", "max_features": 3}, "Most variable"),
        ("compare", {"methods": ["rda"], "n_features": 3, "repeats": 2}, "Features to use"),
        ("compare", {**BATCH, "methods": ["rda"], "repeats": 9}, "Splits"),
    ],
)
def test_an_option_that_is_overridden_gets_a_warning(call, keywords, label):
    own = {} if call == "compare" else {"method": "rda"}
    report = getattr(rf, call)(TABLE, **keywords, **own, **QUICK)
    (note,) = [each for each in report.warnings if each.code == "not_applied"]
    assert note.startswith(f"“{label}")


def test_every_method_of_a_comparison_gets_the_normalized_rows():
    rng, y = np.random.default_rng(0), np.arange(40) % 2
    X = np.exp(rng.normal(size=(40, 12)) / 5 + 2 * y[:, None])  # one class is only more dilute
    quick = {"methods": ["rda", "best", "lda"], "repeats": 4, **QUICK}
    assert rf.compare(X, y, **quick).ranking["error"].max() < 0.1
    normalized = rf.compare(X, y, normalize="total", **quick)
    assert (normalized.ranking["error"].min() > 0.3, normalized.recommended) == (True, None)
    for algorithm in ("em", "crossfit"):
        report = rf.cluster(X, y, normalize="total", algorithm=algorithm, method="rda", **QUICK)
        assert not report.beats_baseline


@pytest.mark.parametrize("evaluation", ["holdout", "cv"])
def test_fitting_first_changes_no_number(evaluation):
    settings = Settings(goal="best", method="rda", folds=2, cv_repeats=1, evaluation=evaluation)
    early = analysis_of(settings)
    model = early.get(Fit())
    assert numbers(early, Classify()) == numbers(analysis_of(settings), Classify())
    assert early.get(Classify()).model is model


@pytest.mark.parametrize("names", [(False, True), ("10", "9"), (0, 1)])
def test_the_model_predicts_the_labels_that_it_was_given(names, tmp_path):
    rng, y = np.random.default_rng(0), np.array(names * 15)
    X = rng.normal(size=(30, 4)) + 5 * (y == names[0])[:, None]
    X[:, 2] = np.nan
    report = rf.analyze(X, y, method="rda", repeats=1, models=2, out=tmp_path, **QUICK)
    assert (
        report.model.score(X, y) == rf.load_model(tmp_path / "model.ridgefusion").score(X, y) == 1
    )
    assert report.predict(X)["predicted"].tolist() == y.tolist()


def test_a_class_called_zero_can_be_left_out_and_any_report_pickled():
    rng, y = np.random.default_rng(0), np.arange(30) % 3
    quick = QUICK | {"progress": lambda done, total: None}
    report = rf.analyze(rng.normal(size=(30, 3)), y, without=0, goal="paper", **quick)
    assert pickle.loads(pickle.dumps(report)).to_dict()["classes"] == ["1", "2"]


def test_the_same_files_are_saved_whatever_was_read_before(tmp_path):
    report = rf.analyze(TABLE, goal="paper", method="rda", **QUICK)
    report.save(tmp_path)
    assert (tmp_path / "model.ridgefusion").exists()
    assert report_of(report.script, data=TABLE).error == report.error


def test_a_label_that_was_passed_over_is_named_when_it_becomes_a_feature():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(40, 3)), columns=[*"abc"])
    frame = frame.assign(relapse=rng.integers(2, size=40), **{"class": np.arange(40) % 2})

    def found(**reading):
        notes = rf.read_table(frame, **reading).notes
        return [note.columns for note in notes if note.code == "other_label"]

    assert (found(label="relapse"), found(label="class"), found()) == ([("class",)], [], [])
