"""The tests of single features, against scipy and plain least squares, and their charts."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from benchmarks.features import STUDIES, outcome
from ridgefusion import read_table
from ridgefusion.core.preprocessing.space import Preprocessing, learn_space
from ridgefusion.data.dataset import select
from ridgefusion.figures.differences import heatmap, volcano
from ridgefusion.figures.features import ranking
from ridgefusion.figures.style import Palette
from ridgefusion.fitting.contributions import FoldImportance
from ridgefusion.inspection.differences import differences
from ridgefusion.inspection.importance import Importance
from ridgefusion.names import shortened
from ridgefusion.stats.linear_tests import moderated


def dataset_of(X, y, **side):
    frame = pd.DataFrame(X).add_prefix("x").assign(label=y, **side)
    roles = {name: "covariate" if name in ("age", "sex") else name for name in side}
    return select(read_table(frame, label="label", roles=roles))


def compared(X, y, **side):
    return differences(dataset_of(X, y, **side))


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_two_classes_get_students_test_cohens_d_and_the_usual_rate(rng):
    X, y = rng.normal(size=(16, 6)), np.arange(16) % 2
    X[y == 1, 0] += 3
    X[rng.random(X.shape) < 0.1] = np.nan
    found, usual = compared(X, y), stats.ttest_ind(X[y == 1], X[y == 0], nan_policy="omit")
    sizes = np.array([np.isfinite(X[y == code]).sum(axis=0) for code in (0, 1)])
    assert_allclose(found.p_value, usual.pvalue)
    assert_allclose(found.effect, usual.statistic * np.sqrt((1 / sizes).sum(axis=0)))
    stepped = usual.pvalue * 6 / stats.rankdata(usual.pvalue)
    assert_allclose(found.q_value, [stepped[usual.pvalue >= p].min() for p in usual.pvalue])
    assert np.isnan(found.fold_change).all()
    assert found.sentence().startswith("1 of the 6 features differs")


def test_three_classes_of_intensities_get_anova_on_logarithms(rng):
    X, y = np.exp(rng.normal(8, 1, (18, 5))), np.arange(18) % 3
    found, groups = compared(X, y), [X[y == code] for code in range(3)]
    means = stats.gmean(groups, axis=1)
    assert_allclose(found.p_value, stats.f_oneway(*np.log(groups)).pvalue)
    assert_allclose(found.fold_change, means.max(axis=0) / means.min(axis=0))
    assert "F-test, taking logarithms" in found.method()


def test_pairs_are_used_and_repeated_rows_count_once(rng):
    X = rng.normal(size=(2, 7, 3, 5)) + 5 * rng.normal(size=(7, 1, 5))
    y, subject, _ = np.indices(X.shape[:3]).reshape(3, -1)
    paired = compared(X.reshape(-1, 5), y, subject=subject)
    assert_allclose(paired.p_value, stats.ttest_rel(*X.mean(axis=2)).pvalue)
    assert "paired t-test" in paired.method()
    apart = compared(X.reshape(-1, 5), y, subject=subject + 7 * y)
    assert_allclose(apart.p_value, stats.ttest_ind(*X.mean(axis=2)).pvalue)


def least_squares(frame, terms):
    """The residual sum of squares of x, and its degrees of freedom."""
    matrix = np.c_[np.ones(len(frame)), pd.get_dummies(frame[terms], dtype=float)]
    solution, _, rank, _ = np.linalg.lstsq(matrix, frame["x"], rcond=1e-10)
    return np.array([np.sum((frame["x"] - matrix @ solution) ** 2), len(frame) - rank])


@pytest.mark.parametrize("paired", [False, True])
def test_batches_and_covariates_are_adjusted_for_as_by_nested_regressions(rng, paired):
    X, y = rng.normal(size=(36, 4)), np.arange(36) % 3
    X[rng.random(X.shape) < 0.1] = np.nan
    side = {"batch": rng.choice([*"abc"], 36), "age": rng.normal(50, 9, 36)}
    side |= {"subject": [f"s{row // 3}" for row in range(36)]} if paired else {}
    found = compared(X, y, **side)
    for column, p in zip(X.T, found.p_value, strict=True):
        frame = pd.DataFrame({"x": column, "y": y.astype(str), **side}).dropna()
        full = least_squares(frame, [*side, "y"])
        gain = least_squares(frame, [*side]) - full
        ratio = np.divide(*gain) / np.divide(*full)
        assert p == pytest.approx(stats.f.sf(ratio, gain[1], full[1]))
    assert "adjusting for “batch” and “age”" in found.sentence()


def test_batches_of_one_class_count_once(rng):
    X, y = rng.normal(size=(2, 3, 4, 5)), np.arange(24) // 12
    found = compared(X.reshape(24, 5), y, batch=np.arange(24) // 4)
    assert_allclose(found.p_value, stats.ttest_ind(*X.mean(axis=2)).pvalue)
    hopeless = compared(X.reshape(24, 5) + 9 * y[:, None], y, batch=np.array(["p", "q"])[y])
    assert np.isnan(hopeless.q_value).all()
    assert "too few batches" in hopeless.sentence()


def test_moderation_recovers_the_prior(rng):
    variances = 2 * 6 / rng.chisquare(6, 20000) * rng.chisquare(4, 20000) / 4
    pooled, added = moderated(variances, np.full(20000, 4.0), rng.random(20000))
    assert np.median(added) == pytest.approx(6, rel=0.1)
    assert np.median(pooled / ((4 * variances + 6 * 2) / 10)) == pytest.approx(1, abs=0.03)


def test_odd_columns_get_no_false_certainty(rng):
    y = np.arange(6) // 3
    X = np.c_[rng.lognormal(size=6), np.full(6, 0.1), y, np.where(y, np.nan, rng.random(6))]
    found = compared(np.c_[X, y * rng.uniform(500, 600, 6)], y)
    p, fold = (
        dict(zip(found.dataset.features, each, strict=True))
        for each in (found.p_value, found.fold_change)
    )
    assert np.isnan([p.get("x1", np.nan), p["x3"], fold["x2"]]).all()
    assert p["x2"] > 0.05  # a shuffle parts 3 zeros from 3 ones once in 10 times
    assert fold["x4"] == np.inf


def test_rounding_does_not_decide_which_subjects_tie_at_zero(rng):
    subjects = np.repeat(np.arange(12), rng.integers(3, 9, size=12))
    y = np.where(subjects < 4, "a", "b")
    X = rng.poisson(np.where(y == "a", 0.3, 0.03)[:, None], size=(len(y), 300)) * 1.0
    plain, scaled = (compared(X * unit, y, subject=subjects).p_value for unit in (2, 0.37))
    assert_allclose(plain, scaled, rtol=1e-6)


def test_blanks_that_go_with_a_class_are_named(rng):
    X, y = rng.normal(size=(40, 30)), np.arange(40) % 2
    X[rng.random(X.shape) < 0.1] = np.nan
    assert "blanks" not in compared(X, y).sentence()
    X[1:-6:2, 7] = np.nan
    assert compared(X, y).sentence().endswith("for 1 feature: “x7”.")


def test_values_that_look_logged_get_no_fold_change(rng):
    logs, y = rng.normal(rng.uniform(4, 13, 80), 0.5, (10, 80)), np.arange(10) % 2
    assert np.isnan(compared(logs, y).fold_change).all()
    assert np.isfinite(compared(2**logs, y).fold_change).all()


def test_normalized_rows_are_what_is_tested(rng):
    y = np.arange(20) % 2
    dataset = dataset_of(rng.lognormal(5, 0.2, (20, 40)) * (1 + y[:, None]), y)
    space, _ = learn_space(dataset.X, dataset.codes, Preprocessing(normalize="total"))
    assert differences(dataset).differs.all()
    assert not differences(dataset, space).differs.any()


@pytest.mark.parametrize("study", STUDIES)
def test_the_false_discovery_rate_holds(study):
    false, found = np.mean([outcome(study, seed) for seed in range(3)], axis=0)
    assert false < 0.1  # 5%, and about 2.5 standard errors of three tables
    if "zeros and ones" not in study:  # three rows of those can show next to nothing
        assert found > (0.05 if "mostly zero" in study else 0.55)


def described(dataset):
    width = len(dataset.features)
    return Importance(dataset, [FoldImportance(np.ones(width), np.ones(width))], True).frame()


def test_directions_use_pairs_and_count_subjects_once(rng):
    y, subject = np.arange(20) // 10, np.arange(20) % 10
    X = rng.normal(size=(20, 12)) + 30 * rng.normal(size=(10, 12))[subject]
    X[y == 1, 0] += 4
    frame = described(dataset_of(X, y, subject=subject))
    assert frame["direction"][0] == "higher in 1"
    assert [bar.name for bar in ranking(frame).figure.data] == ["Differs by itself", "May be luck"]
    panel = frame.assign(in_model=frame.index < 1, share=1.0 * (frame.index < 1))
    assert [len(bar.y) for bar in ranking(panel).figure.data] == [1]
    subject = np.arange(120) // 15
    X = rng.normal(size=(8, 40))[subject] + 0.05 * rng.normal(size=(120, 40))
    assert (described(dataset_of(X, subject % 2, subject=subject))["direction"] == "").all()


def test_the_volcano_places_each_feature_and_its_line_parts_the_discoveries(rng):
    X, y = rng.lognormal(8, 0.3, (12, 40)), np.arange(12) % 2
    X[y == 1, :5] *= 8
    X[y == 1, 5:10] /= 8
    X[y == 0, 10] = 0
    found = compared(X, y)
    figure = volcano(found, Palette("01")).figure
    rest, lower, higher = figure.data
    assert (lower.name, higher.name) == ("Higher in 0", "Higher in 1")
    assert {*higher.customdata} >= {0, 1, 2, 3, 4, 10}
    ratios = stats.gmean(X[y == 1]) / stats.gmean(X[y == 0].clip(1e-9))
    assert_allclose(lower.x, np.log2(ratios[list(lower.customdata)]))
    assert higher.customdata[higher.x.argmax()] == 10
    assert higher.x.max() < figure.layout.xaxis.range[1]
    assert rest.y.max() < figure.layout.shapes[0].y0 <= min(*lower.y, *higher.y)


def test_the_heatmap_groups_the_classes_and_takes_away_each_pairs_mean(rng):
    y, subject = np.arange(16) % 2, np.arange(16) // 2
    X = rng.normal(size=(16, 30)) + 30 * rng.normal(size=(8, 30))[subject]
    X[y == 0, 7] += 9
    figure = heatmap(compared(X, y, subject=subject)).figure
    assert figure.layout.yaxis.ticktext[0] == "x7"
    assert np.sign(figure.data[0].z[0]).tolist() == [1] * 8 + [-1] * 8


def test_long_names_keep_their_telling_end():
    taxon = "k__Bacteria;p__Firmicutes;c__Clostridia;f__Lachnospiraceae;g__Blautia;s__"
    assert shortened(taxon, 26) == "…g__Blautia"
    assert shortened(taxon.replace(";", "|") + "obeum", 26) == "…g__Blautia|s__obeum"
    assert shortened("original_glcm_of_the_left_Contrast", 21) == "original_g…t_Contrast"
    assert shortened("P02768;Q56G89;B7WNR0;C9JKR2", 15).startswith("P02768")
