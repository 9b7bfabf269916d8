import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.metrics import log_loss

from ridgefusion import FusedClassifier, FusedMixture, InputError
from ridgefusion.core.committee import class_shares
from ridgefusion.notes import at_level
from tests.helpers import METHODS, blobs, fixed


def crossfit(method="rda", **options):
    return FusedMixture(method, algorithm="crossfit", unlabeled=-1, **options)


def keeping(y, labels):
    """All but the first few labels of each class hidden."""
    places = np.array([np.count_nonzero(y[:row] == label) for row, label in enumerate(y)])
    return np.where(places < labels, y, -1)


def shifted(seed, sizes, p=100, gap=0.45):
    y = np.repeat([0, 1], sizes)
    return np.random.default_rng(seed).normal(size=(len(y), p)) + gap * y[:, None], y


def test_unlabelled_rows_help_and_the_probabilities_stay_modest():
    X, y = shifted(0, (60, 60))
    given = keeping(y, 5)
    hidden = given < 0
    model, alone = crossfit().fit(X, given), FusedClassifier("rda").fit(X[~hidden], y[~hidden])
    error = np.mean(model.transduction_[hidden] != y[hidden])
    assert error < 1 - alone.score(X[hidden], y[hidden]) - 0.03
    assert_array_equal(model.label_distributions_[~hidden], np.eye(2)[y[~hidden]])
    assert_allclose(model.label_distributions_.sum(axis=1), 1)
    assert np.mean(model.label_distributions_[hidden] > 0.999) < 0.1
    assert len(model.objective_history_) == len(model.changes_) + 1 == model.n_iter_ + 1
    new, truth = shifted(1, (200, 200))
    assert log_loss(truth, model.predict_proba(new)) < log_loss(truth, alone.predict_proba(new))


def test_equal_labels_do_not_force_equal_classes():
    X, y = shifted(0, (110, 20), p=20, gap=1.2)
    model = crossfit().fit(X, keeping(y, 5))
    assert np.mean(model.transduction_ != y) < 0.04
    assert model.priors_[0] > 0.7


def test_the_shares_follow_a_telling_model_but_not_a_leaning_one():
    codes, sizes = np.repeat([0, 1], 5), np.array([5, 5])
    telling = np.array([[0.9, 0.1], [0.1, 0.9]])
    unlabelled = telling[np.repeat([0, 1], [80, 20])]
    assert_allclose(class_shares(unlabelled, telling[codes], codes, sizes), [0.8, 0.2], atol=0.01)
    leaning = np.tile([0.9, 0.1], (100, 1))
    assert_allclose(class_shares(leaning, leaning[:10], codes, sizes), [0.5, 0.5])


@pytest.mark.parametrize("method", METHODS)
def test_two_labels_a_class_are_enough(method):
    X, y = blobs(p=8)
    model = crossfit(method).fit(X, keeping(y, 2))
    assert np.mean(model.transduction_ != y) < 0.1
    assert any("plain" in note for note in model.notes_)


def test_one_class_may_have_one_label_but_not_all():
    X, y = blobs(p=8)
    given = np.where(y == 0, keeping(y, 1), keeping(y, 5))
    assert np.mean(crossfit().fit(X, given).transduction_ != y) < 0.1
    with pytest.raises(InputError, match="two rows of each class"):
        crossfit().fit(X, keeping(y, 1))


def test_subjects_stay_together_and_every_row_gets_a_class():
    rng = np.random.default_rng(0)
    subjects = np.repeat(np.arange(24), 4)
    X, y = rng.normal(size=(24, 30))[subjects] + rng.normal(size=(96, 30)) / 10, subjects % 2
    given = np.where(np.arange(96) % 4 < 2, y, -1)
    assert crossfit().fit(X, given).objective_history_[0] < 0.2
    model = crossfit().fit(X, given, groups=subjects)
    assert model.objective_history_[0] > 0.4
    assert_allclose(model.label_distributions_.sum(axis=1), 1)


def test_workers_change_nothing():
    X, y = shifted(0, (20, 20), p=600)
    one, two = (crossfit(n_jobs=n, n_features="all").fit(X, keeping(y, 5)) for n in (1, 2))
    assert_array_equal(one.label_distributions_, two.label_distributions_)


def test_with_every_label_it_is_the_classifier():
    X, y = blobs(gap=0.5)
    assert_allclose(
        crossfit().fit(X, y).predict_proba(X), FusedClassifier("rda").fit(X, y).predict_proba(X)
    )


@pytest.mark.parametrize("algorithm", ["em", "crossfit"])
@pytest.mark.parametrize(("sizes", "warns"), [((60, 6), True), ((33, 33), False)])
def test_one_class_taking_nearly_all_rows_is_a_warning(algorithm, sizes, warns):
    X, y = shifted(0, sizes, p=3, gap=8)
    model = FusedMixture(**fixed("rda"), algorithm=algorithm, unlabeled=-1).fit(X, keeping(y, 5))
    assert any("collapsed" in note for note in at_level("warning", model.notes_)) == warns


def test_the_papers_em_refuses_the_options_that_it_would_ignore():
    with pytest.raises(InputError, match="algorithm='crossfit'"):
        FusedMixture(scaling="log").fit(*blobs())


def test_held_out_labels_do_not_come_back_through_the_unlabelled_rows():
    X, y = shifted(0, (50, 50), p=40, gap=0)
    model = crossfit("ridge").fit(X, keeping(y, 10))
    assert model.objective_history_.min() > 0.5
    assert model.predict_proba(X).max(axis=1).mean() < 0.8
