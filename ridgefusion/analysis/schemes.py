"""Which rows train and which are tested."""

import numpy as np

from ..core.arrays import Array
from ..errors import InputError
from ..notes import Remedy
from ..splits import Split, Splitter, batch_folds, block_folds, similar_order, subjects_by_class
from ..wording import counted, named, quoted
from .dataset import Dataset
from .settings import Settings

EVERY_ROW = ("cv", "blocks", "similar")
"""The schemes that test every labelled row. The others are "holdout" and a given "split"."""
SMALL_STUDY = 100  # independent rows or subjects, up to which the folds are dealt several times
SMALL_STUDY_REPEATS = 3
MOST_ROWS_BY_SIMILARITY = 5000


def scheme_of(dataset: Dataset, settings: Settings) -> str:
    if settings.evaluation != "auto":
        return settings.evaluation
    if (dataset.is_test & dataset.labelled).any():
        return "split"
    return "cv" if settings.goal == "best" or dataset.batches is not None else "holdout"


def splitter(dataset: Dataset, settings: Settings, rows: Array, seed: int) -> Splitter:
    """Its splits count places among these ``rows``."""
    X = dataset.X if len(rows) == len(dataset.y) else dataset.X[rows]
    return Splitter(X, dataset.y[rows], dataset.groups_of(rows, settings), seed)


def repeats_of(dataset: Dataset, settings: Settings) -> int:
    """How many times the folds are dealt. Only random folds can fall another way."""
    if settings.goal == "paper" or scheme_of(dataset, settings) != "cv":
        return 1
    if dataset.batches is not None and _batch_folds(dataset, settings) == dataset.n_batches:
        return 1
    is_small = len(np.unique(dataset.independent[dataset.labelled])) <= SMALL_STUDY
    return settings.cv_repeats or (SMALL_STUDY_REPEATS if is_small else 1)


def fits_of(dataset: Dataset, settings: Settings) -> int:
    """About how many splits there are, without drawing them."""
    if scheme_of(dataset, settings) not in EVERY_ROW:
        return 1
    folds = settings.folds if dataset.batches is None else _batch_folds(dataset, settings)
    return folds * repeats_of(dataset, settings)


def dealings_of(dataset: Dataset, settings: Settings) -> list[list[Split]]:
    """The splits of each repeat. All of them test the same rows."""
    count = repeats_of(dataset, settings) - 1
    seeds = np.random.default_rng(settings.seed).integers(2**31, size=count).tolist()
    return [_splits(dataset, settings, seed) for seed in (settings.seed, *seeds)]


def _splits(dataset: Dataset, settings: Settings, seed: int) -> list[Split]:
    scheme, rows = scheme_of(dataset, settings), np.flatnonzero(dataset.labelled)
    if scheme == "holdout":
        return [random_split(dataset, settings, seed)]
    if scheme == "split":
        splits = [(rows[~dataset.is_test[rows]], rows[dataset.is_test[rows]])]
    elif dataset.batches is not None:
        return by_batch(dataset, settings, _batch_folds(dataset, settings), seed)
    else:
        dataset.require(rows, 3, "to train and test", settings)
        if scheme == "cv":
            folds = splitter(dataset, settings, rows, seed).folds(settings.folds)
        else:
            order, codes = _order(dataset, rows, scheme), dataset.codes[rows]
            folds = block_folds(codes, order, dataset.independent[rows], settings.folds)
        splits = [(rows[train], rows[test]) for train, test in folds]
    for train, _ in splits:
        dataset.require(train, 2, "to train on", settings)
    return splits


def _order(dataset: Dataset, rows: Array, scheme: str) -> Array:
    if scheme == "blocks":
        return np.arange(len(rows))
    if len(rows) > MOST_ROWS_BY_SIMILARITY:
        raise InputError(
            f"Similar rows can be grouped in tables of up to {MOST_ROWS_BY_SIMILARITY:,} rows; "
            "choose another way to test.",
            option="evaluate",
        )
    return similar_order(dataset.X[rows], dataset.codes[rows])


def _batch_folds(dataset: Dataset, settings: Settings) -> int:
    """A few batches each get a fold of their own."""
    return dataset.n_batches if dataset.n_batches <= 2 * settings.folds else settings.folds


def by_batch(dataset: Dataset, settings: Settings, n_folds: int, seed: int) -> list[Split]:
    assert dataset.batches is not None
    rows, name = np.flatnonzero(dataset.labelled), dataset.batch_column
    undo = [Remedy(f"Only check {quoted(name)}", {"roles": {name: "covariate"}})]
    if dataset.n_batches < 2:
        text = f"{quoted(name)} names only one batch, so none can be held out; choose another."
        raise InputError(text, remedies=undo)
    dataset.require(rows, 3, "to train and test", settings)
    columns = dataset.codes[rows], dataset.batches[rows], dataset.independent[rows]
    splits = [(rows[a], rows[b]) for a, b in batch_folds(*columns, n_folds, seed)]
    for train, test in splits:
        groups = dataset.groups_of(train, settings)
        sizes = subjects_by_class(dataset.codes[train], groups, len(dataset.classes))
        if lacking := [dataset.classes[code] for code in np.flatnonzero(sizes < 2)]:
            assert dataset.batch_names is not None
            raise InputError(
                f"Without the batch {named([*dict.fromkeys(dataset.batch_names[test])], 3)} of "
                f"{quoted(name)}, too little of {named(lacking)} is left to learn from. The batch "
                "and the class cannot be told apart there: measure each class in several batches.",
                remedies=undo,
            )
    return splits


def random_split(dataset: Dataset, settings: Settings, seed: int) -> Split:
    if dataset.batches is not None:
        splits = by_batch(dataset, settings, max(2, round(1 / settings.test_share)), seed)
        return splits[np.random.default_rng(seed).integers(len(splits))]
    rows = np.flatnonzero(dataset.labelled)
    dataset.require(rows, 3, "to train and test", settings)
    train, test = splitter(dataset, settings, rows, seed).holdout(settings.test_share)
    dataset.require(rows[train], 2, "left to train on", settings)
    return rows[train], rows[test]


def how_tested(dataset: Dataset, scheme: str, dealings: list[list[Split]]) -> str:
    folds, (train, test) = len(dealings[0]), dealings[0][0]
    if scheme in EVERY_ROW:
        unseen = "it" if dataset.subjects is None else "its subject"
        if dataset.batches is not None:
            unseen = "its batch" if dataset.subjects is None else "its batch or its subject"
        elif scheme != "cv":
            unseen += " or its neighbours in the file" if scheme == "blocks" else " or rows like it"
        repeated = f", repeated {len(dealings)} times" if len(dealings) > 1 else ""
        return (
            f"Each of the {dataset.labelled.sum():,} rows is predicted by a model that never saw "
            f"{unseen}, in {folds}-fold cross-validation{repeated}."
        )
    if scheme == "split":
        source = "of the test file" if dataset.has_test_table else "marked as test"
    elif dataset.batches is not None:
        count = len(np.unique(dataset.batches[test]))
        source = f"of {counted(count, 'batch', 'batches')} that took no part in the fit"
    elif dataset.subjects is None:
        source = "held out at random from each class"
    else:
        source = f"of {counted(len(np.unique(dataset.subjects[test])), 'subject')} held out whole"
    return f"Fitted to {len(train):,} rows, and tested on {len(test):,} rows {source}."
