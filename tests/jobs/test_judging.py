"""An error rate must never flatter: noise scores at chance by every route."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest, hypergeom

from benchmarks.chance import effect_table, noise_table
from ridgefusion import read_table
from ridgefusion.data.dataset import select
from ridgefusion.jobs.classify import classify
from ridgefusion.jobs.cluster import cluster
from ridgefusion.jobs.permutation import Permutations, permute
from ridgefusion.jobs.ranking import Compare
from ridgefusion.jobs.rivals import RIVALS
from ridgefusion.options.settings import Settings
from ridgefusion.stats.chance import judge
from ridgefusion.stats.evaluation import Evaluation
from ridgefusion.stats.shuffling import Shuffler
from tests.helpers import run

QUICK = {"method": "rda", "folds": 3, "cv_repeats": 1}


def dataset_of(frame, **options):
    return select(read_table(frame, **options))


def repeated_noise(seed=0):
    return noise_table((1, 1), 20, "subjects", seed)


def classified(**settings):
    return lambda dataset: classify(dataset, Settings(**QUICK, **settings), 1).evaluation.error_rate


def clustered(goal):
    def error(dataset):
        result = cluster(dataset, Settings(**QUICK, goal=goal, tune_on="labeled"), 1)
        return result.evaluation(result.proba).error_rate

    return error


def compared(dataset):
    result = run(Compare(("rda", "svm")), dataset, Settings(repeats=2, folds=2)).comparison
    return np.mean([entry.scores["error"].mean() for entry in result.entries])


ROUTES = {
    "holdout": classified(),
    "cv": classified(evaluation="cv"),
    "best": classified(goal="best"),
    "em": clustered("paper"),
    "crossfit": clustered("best"),
    "compare": compared,
}


@pytest.mark.parametrize("route", ROUTES)
def test_noise_with_repeated_subjects_scores_at_chance(route):
    errors = [ROUTES[route](dataset_of(repeated_noise(seed))) for seed in range(6)]
    assert 0.37 < np.mean(errors) < 0.68


def test_the_same_noise_flatters_once_subjects_are_ignored():
    dataset = dataset_of(repeated_noise(), roles={"subject": "ignored"})
    assert ROUTES["cv"](dataset) < 0.15


def test_choosing_among_many_features_happens_inside_the_folds():
    tables = [noise_table((1, 1), 1500, "rows", seed) for seed in range(4)]
    assert np.mean([classified(goal="best", n_features=10)(dataset_of(t)) for t in tables]) > 0.4


def test_copies_stay_together_for_the_best_and_never_earn_a_yes_for_the_paper():
    frame = noise_table((1, 1), 100, "rows", 0)
    dataset = dataset_of(pd.concat([frame] * 3, ignore_index=True))
    best = classify(dataset, Settings(**QUICK, goal="best"), 1)
    assert best.evaluation.error_rate > 0.35
    assert "counting 60 distinct rows" in best.evaluation.sentence()
    paper = classify(dataset, Settings(**QUICK, evaluation="cv"), 1)
    assert paper.evaluation.error_rate < 0.2
    assert not paper.verdict.beats_baseline
    assert [note.level for note in paper.notes if "Exact copies" in note] == ["warning"]


@pytest.mark.parametrize("evaluation", ["holdout", "cv"])
def test_the_verdict_is_rarely_yes_on_noise_and_yes_to_a_clear_effect(evaluation):
    def says_yes(frame):
        settings = Settings(method="rda", shrinkage=0.5, fusion=0.5, evaluation=evaluation)
        return classify(dataset_of(frame), settings, 1).verdict.beats_baseline

    designs = [(shares, design) for shares in ((1, 1), (4, 1)) for design in ("rows", "subjects")]
    noise = [
        noise_table(shares, 6, design, seed) for shares, design in designs for seed in range(15)
    ]
    assert sum(map(says_yes, noise)) <= 3
    assert all(says_yes(effect_table(seed)) for seed in range(5))


@pytest.mark.parametrize("right", [6, 7, 8, 9, 10])
def test_the_verdict_agrees_with_fishers_exact_test(right):
    truth = np.repeat([0, 1], 10)
    predicted = np.r_[np.arange(10) >= right, np.arange(10) < right].astype(int)
    expected = hypergeom.sf(right - 1, 20, 10, 10) <= 0.03
    for copies in (1, 4):  # repeating each subject's row adds no evidence
        rows = np.repeat(np.arange(20), copies)
        evaluation = Evaluation(["a", "b"], truth[rows], np.eye(2)[predicted[rows]])
        assert judge(evaluation, rows, np.ones(len(rows), bool), 0.03).beats_baseline == expected


def test_an_interval_counts_subjects():
    subjects = np.repeat(np.arange(20), 15)
    evaluation = Evaluation(["a", "b"], subjects < 5, np.eye(2)[np.zeros(300, int)], subjects)
    assert evaluation.interval == pytest.approx(binomtest(5, 20).proportion_ci(method="wilson"))


def test_a_shuffle_moves_whole_subjects_and_keeps_a_paired_design():
    subjects = np.repeat(np.arange(12), 4)
    codes = np.where(subjects < 8, subjects % 2, np.arange(48) % 2)
    shuffler, rng = Shuffler(codes, subjects), np.random.default_rng(0)
    shuffles = np.array([shuffler.rows(rng) for _ in range(50)]).reshape(50, 12, 4)
    assert (np.ptp(shuffles[:, :8], axis=2) == 0).all()
    assert (shuffles[:, :8, 0].sum(axis=1) == 4).all()
    assert (shuffles[:, 8:].sum(axis=2) == 2).all()
    assert np.ptp(shuffles, axis=0).all()


def test_permutations_stop_early_on_noise_and_run_out_on_an_effect():
    settings = Settings(method="rda", shrinkage=0.5, fusion=0.5, evaluation="cv")
    noise = permute(classify(dataset_of(repeated_noise()), settings), 200, 1)
    assert (noise.as_good, noise.p_value) == (10, 10 / len(noise.shuffled))
    assert len(noise.shuffled) < 200
    assert abs(noise.shuffled.mean() - 0.5) < 0.08
    result = classify(dataset_of(effect_table(0)), settings)
    assert permute(result, 19, 1).p_value == 0.05
    assert permute(result, 4, 2).shuffled.tolist() == permute(result, 4, 1).shuffled.tolist()
    assert Permutations(0.7, np.linspace(0.4, 0.8, 20), 20).doubts(result)[0].level == "warning"


def test_a_given_split_that_shares_subjects_warns_and_earns_no_yes(command, save):
    frame = repeated_noise()
    first_rows = np.arange(len(frame)) % 3 == 0
    marked = save(frame.assign(split=np.where(first_rows, "test", "train")))
    apart = save(frame[~first_rows], "train.csv"), "--test", save(frame[first_rows], "test.csv")
    for words in ([marked], apart):
        found = json.loads(command("classify", *words, "--method", "rda", "--json")[1])
        assert (found["subjects"], found["beats_baseline"]) == (30, False)
        assert any("rows include 30 of them" in note for note in found["warnings"])


def test_too_few_subjects_are_counted_as_subjects(command, save):
    frame = repeated_noise()
    status, _, err = command("analyze", save(frame[(frame["label"] == 0) | (frame.index < 12)]))
    assert status == 1
    assert "at least 3 subjects" in err
    assert "“1” (2 subjects)" in err


def test_a_model_that_only_names_the_largest_class_is_called_out(command, save):
    frame = noise_table((9, 1), 3, "rows", 0)
    words = "classify", save(frame), "--shrinkage", 1e9, "--fusion", "inf", "--permutations", 30
    found = json.loads(command(*words, "--json")[1])
    assert found["baseline_error"] == pytest.approx(found["errors"] / found["n_test"])
    assert (found["beats_baseline"], found["p_value"], found["subjects"]) == (False, 1, None)
    _, out, err = command(*words)
    assert "No better than guessing" in out
    assert "Warning: Never predicted correctly: “1”" in err
    assert "--priors equal" in err


def test_uneven_classes_rank_by_balanced_accuracy_and_a_rival_can_be_recommended():
    rng, y = np.random.default_rng(0), np.arange(150) % 10 == 0
    frame = pd.DataFrame(rng.normal(size=(150, 3)) + 3 * y[:, None]).add_prefix("x")
    frame.loc[1, "x0"] = np.nan
    names = [name for name in RIVALS if name != "forest"]
    ranking = run(Compare(tuple(names)), dataset_of(frame.assign(label=y * 1)), Settings(repeats=3))
    scores = ranking.summary()["balanced_accuracy"]
    assert ranking.measure == "balanced_accuracy"
    assert scores.is_monotonic_decreasing
    assert scores.iloc[-1] == 0.5 < 0.8 < scores.iloc[-2]
    assert ranking.recommendation().startswith(f"Recommended: {scores.index[0]}.")


def test_nothing_is_recommended_on_noise():
    ranking = run(Compare(("lda", "pls")), dataset_of(repeated_noise()), Settings(repeats=3))
    assert ranking.recommended is None


def test_a_test_file_of_the_same_patients_warns_though_none_repeats_in_training(command, save):
    frame = repeated_noise().rename(columns={"subject": "patient_id"})
    train, test = save(frame[::3], "train.csv"), save(frame[1::3], "test.csv")
    found = json.loads(command("classify", train, "--test", test, "--method", "rda", "--json")[1])
    assert any("rows include 30 of them" in note for note in found["warnings"])


def test_a_text_column_that_the_class_settles_is_not_coded_unasked():
    frame = noise_table((1, 1, 1), 6, "rows", 0)
    frame["genotype"] = np.where(frame["label"] == 0, "mutant", "wild")
    table = read_table(frame, label="label", categories=True)
    (note,) = [note for note in table.notes if "“genotype”" in note]
    assert (note.level, len(table.features)) == ("warning", 6)
    assert note.remedies == ()
    assert len(read_table(frame, label="label", roles={"genotype": "category"}).features) == 7


@pytest.mark.parametrize("shuffled", [False, True])
def test_repeats_without_a_subject_column_get_a_warning(shuffled):
    frame = noise_table((1, 1), 40, "subjects", 0).drop(columns="subject")
    table = read_table(frame.sample(frac=1, random_state=0) if shuffled else frame)
    assert [note.level for note in table.notes if "nearly the same" in note] == ["warning"]
    apart = noise_table((1, 1, 1), 40, "rows", 0)[:24]
    apart.iloc[:, :40] += 9 * np.random.default_rng(0).normal(size=(3, 40))[apart["label"]]
    assert not [note for note in read_table(apart).notes if "nearly the same" in note]


def test_equal_priors_are_not_vouched_for_on_uneven_classes():
    frame = noise_table((9, 1), 6, "rows", 0)
    frame["x0"] += frame["label"]
    result = classify(dataset_of(frame), Settings(goal="best", equal_priors=True, folds=3), 1)
    assert "overstate “1”" in result.evaluation.on_confidence()
    assert [note.level for note in result.notes if "equally common" in note] == ["warning"]
