"""Drawing splits of a dataset's labelled rows, or saying why it has too few."""

import numpy as np

from ..core.arrays import Array
from ..data.dataset import Dataset
from ..errors import InputError
from ..notes import Remedy
from ..options.settings import Settings
from ..splits import Split, Splitter, batch_folds, subjects_by_class
from ..wording import named, quoted


def splitter(dataset: Dataset, settings: Settings, rows: Array, seed: int) -> Splitter:
    """Its splits count places among these ``rows``."""
    X = dataset.X if len(rows) == len(dataset.y) else dataset.X[rows]
    return Splitter(X, dataset.y[rows], dataset.groups_of(rows, settings), seed)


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
