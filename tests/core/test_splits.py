"""Subjects stay together, whatever the design."""

import numpy as np
import pytest
from sklearn.model_selection import GroupKFold, KFold, StratifiedKFold, train_test_split

from ridgefusion import FusedMixture, FusedQDA, InputError, Splitter
from ridgefusion.splits import tuning_folds
from tests.helpers import blobs


def design(seed):
    """Uneven subjects, of which some or all have rows in several classes."""
    rng = np.random.default_rng(seed)
    n_classes = rng.integers(2, 5)
    classes = np.repeat(np.arange(n_classes), rng.integers(3, 12, n_classes))
    groups = np.repeat(np.arange(len(classes)), rng.integers(2, 9, len(classes)))
    y = classes[groups]
    moved = (rng.random(len(y)) < rng.choice([0, 0.2, 1])) & (np.diff(groups, prepend=-1) == 0)
    y[moved] = rng.integers(n_classes, size=moved.sum())
    return rng.normal(size=(len(y), 3)), y, groups


@pytest.mark.parametrize("seed", range(40))
def test_no_subject_is_on_both_sides_and_every_class_trains(seed):
    X, y, groups = design(seed)
    splitter = Splitter(X, y, [f"s{each}" for each in groups], seed)
    hidden, folds = splitter.hidden(0.7), splitter.folds(5)
    tuning = tuning_folds(splitter, 5, paired=True, labelled_only=True).splits
    for train, test in [splitter.holdout(0.25), (~hidden, hidden), *folds, *tuning]:
        assert len(y[test])
        assert not {*groups[train]} & {*groups[test]}
        assert {*y[train]} == {*y}
    assert sorted(np.concatenate([test for _, test in folds])) == list(range(len(y)))


def test_whole_subjects_are_stratified_and_seeded():
    groups = np.repeat(np.arange(40), 3)
    X, y = np.random.default_rng(0).normal(size=(120, 2)), groups < 10
    for _, test in Splitter(X, y, groups).folds(5):
        assert (y[test].sum(), len(test)) == (6, 24)
    tests = [tuple(Splitter(X, y, groups, seed).holdout(0.2)[1]) for seed in (0, 0, 1)]
    assert (y[list(tests[0])].sum(), len(tests[0])) == (6, 24)
    assert tests[0] == tests[1] != tests[2]


def test_without_subjects_the_splits_are_scikit_learns():
    X, y = blobs()
    theirs = StratifiedKFold(4, shuffle=True, random_state=3).split(X, y)
    for ours, expected in zip(Splitter(X, y, random_state=3).folds(4), theirs, strict=True):
        assert ours[1].tolist() == expected[1].tolist()
    test = train_test_split(np.arange(44), test_size=11, stratify=y, random_state=3)[1]
    assert Splitter(X, y, np.arange(44), 3).holdout(0.25)[1].tolist() == sorted(test)


def test_copies_join_their_subjects_unless_they_are_coincidences():
    X, y = blobs()
    X[5] = X[0]
    joined = Splitter(X, y, np.arange(44) // 2, join_copies=True).groups
    assert np.flatnonzero(joined == joined[0]).tolist() == [0, 1, 4, 5]
    assert Splitter(X[:, :3] > 0, y, join_copies=True).groups is None


@pytest.mark.parametrize("estimator", [FusedQDA, FusedMixture])
def test_a_group_splitter_receives_the_groups(estimator):
    X, y, groups = design(1)
    asked = estimator("rda", cv=GroupKFold(3)).fit(X, y, groups)
    given = estimator("rda", cv=list(GroupKFold(3).split(X, y, groups))).fit(X, y, groups)
    np.testing.assert_array_equal(asked.surface_.scores, given.surface_.scores)
    mixed = list(KFold(3, shuffle=True, random_state=0).split(X))
    notes = estimator("rda", cv=mixed).fit(X, y, groups).notes_
    assert [note.level for note in notes if "on both sides" in note] == ["warning"]


def test_bad_groups_are_named():
    X, y = blobs()
    with pytest.raises(InputError, match="only 1 subject"):
        FusedQDA().fit(X, y, groups=y)
    with pytest.raises(InputError, match="each of the 44 rows"):
        FusedQDA().fit(X, y, groups=[1, 2])


@pytest.mark.parametrize("estimator", [FusedQDA, FusedMixture])
def test_a_refused_refit_leaves_the_old_model_whole(estimator):
    X, y = blobs()
    model = estimator("rda").fit(X, y)
    before = model.predict(X)
    with pytest.raises(InputError):
        model.set_params(cv=1).fit(X[:, :3], np.array(["u", "v", "w"])[y])
    assert model.predict(X).tolist() == before.tolist()
