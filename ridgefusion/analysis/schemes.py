"""Which rows train and which are tested."""

import numpy as np

from ..core.arrays import Array
from ..splits import Split, Splitter
from ..wording import counted
from .dataset import Dataset
from .settings import Settings


def scheme_of(dataset: Dataset, settings: Settings) -> str:
    if settings.evaluation != "auto":
        return settings.evaluation
    if (dataset.is_test & dataset.labelled).any():
        return "split"
    return "cv" if settings.goal == "best" else "holdout"


def splitter(dataset: Dataset, settings: Settings, rows: Array, seed: int) -> Splitter:
    """Its splits count places among these ``rows``."""
    X = dataset.X if len(rows) == len(dataset.y) else dataset.X[rows]
    return Splitter(X, dataset.y[rows], dataset.groups_of(rows, settings), seed)


def splits_of(dataset: Dataset, settings: Settings) -> list[Split]:
    scheme, rows = scheme_of(dataset, settings), np.flatnonzero(dataset.labelled)
    if scheme == "holdout":
        return [random_split(dataset, settings, settings.seed)]
    if scheme == "split":
        splits = [(rows[~dataset.is_test[rows]], rows[dataset.is_test[rows]])]
    else:
        dataset.require(rows, 3, "to train and test", settings)
        folds = splitter(dataset, settings, rows, settings.seed).folds(settings.folds)
        splits = [(rows[train], rows[test]) for train, test in folds]
    for train, _ in splits:
        dataset.require(train, 2, "to train on", settings)
    return splits


def random_split(dataset: Dataset, settings: Settings, seed: int) -> Split:
    rows = np.flatnonzero(dataset.labelled)
    dataset.require(rows, 3, "to train and test", settings)
    train, test = splitter(dataset, settings, rows, seed).holdout(settings.test_share)
    dataset.require(rows[train], 2, "left to train on", settings)
    return rows[train], rows[test]


def how_tested(dataset: Dataset, settings: Settings, splits: list[Split]) -> str:
    scheme, (train, test) = scheme_of(dataset, settings), splits[0]
    if scheme == "cv":
        unseen = "it" if dataset.subjects is None else "its subject"
        return (
            f"Each of the {len(train) + len(test):,} rows is predicted by a model that never saw "
            f"{unseen}, in {len(splits)}-fold cross-validation."
        )
    if scheme == "split":
        source = "of the test file" if dataset.has_test_table else "marked as test"
    elif dataset.subjects is None:
        source = "held out at random from each class"
    else:
        source = f"of {counted(len(np.unique(dataset.subjects[test])), 'subject')} held out whole"
    return f"Fitted to {len(train):,} rows, and tested on {len(test):,} rows {source}."
