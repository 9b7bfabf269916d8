"""The tests of single features, against scipy and statsmodels, and their false discovery rate."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats.multitest import multipletests

from benchmarks.features import STUDIES, outcome
from ridgefusion import read_table
from ridgefusion.analysis.dataset import select
from ridgefusion.analysis.differences import differences
from ridgefusion.analysis.linear_tests import moderated
from ridgefusion.analysis.names import shortened
from ridgefusion.core.space import Preparation, learn_space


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
    assert_allclose(found.q_value, multipletests(usual.pvalue, method="fdr_bh")[1])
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


@pytest.mark.parametrize("paired", [False, True])
def test_batches_and_covariates_are_adjusted_for_as_in_statsmodels(rng, paired):
    X, y = rng.normal(size=(36, 4)), np.arange(36) % 3
    X[rng.random(X.shape) < 0.1] = np.nan
    side = {"batch": rng.choice([*"abc"], 36), "age": rng.normal(50, 9, 36)}
    side |= {"subject": [f"s{row // 3}" for row in range(36)]} if paired else {}
    found = compared(X, y, **side)
    for column, p in zip(X.T, found.p_value, strict=True):
        frame = pd.DataFrame({"x": column, "y": y, **side}).dropna()
        without = "x ~ " + " + ".join(side)
        fits = [smf.ols(formula, frame).fit() for formula in (f"{without} + C(y)", without)]
        assert p == pytest.approx(fits[0].compare_f_test(fits[1])[1])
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
    space, _ = learn_space(dataset.X, dataset.codes, Preparation(normalize="total"))
    assert differences(dataset).differs.all()
    assert not differences(dataset, space).differs.any()


@pytest.mark.parametrize("study", STUDIES)
def test_the_false_discovery_rate_holds(study):
    false, found = np.mean([outcome(study, seed) for seed in range(3)], axis=0)
    assert false < 0.1  # 5%, and about 2.5 standard errors of three tables
    assert found > (0.05 if "mostly zero" in study else 0.55)


def test_long_names_keep_their_telling_end():
    taxon = "k__Bacteria;p__Firmicutes;c__Clostridia;f__Lachnospiraceae;g__Blautia;s__"
    assert shortened(taxon, 26) == "…g__Blautia"
    assert shortened(taxon.replace(";", "|") + "obeum", 26) == "…g__Blautia|s__obeum"
    assert shortened("original_glcm_of_the_left_Contrast", 21) == "original_g…t_Contrast"
