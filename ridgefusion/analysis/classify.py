"""Tune, fit and test a classifier."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.fitted import Fitted
from ..core.tuning import Progress
from ..estimators import FusedModel, FusedQDA, fitted_of
from ..notes import warning
from ..splits import Split, Splitter
from ..wording import counted, penalty_text
from .dataset import Dataset
from .estimates import seconds_to_fit
from .evaluation import Evaluation, probability_frame
from .settings import Settings


@dataclass(frozen=True, eq=False)
class Classification:
    """``train`` and ``test`` index the dataset. Under cross-validation both are all labelled
    rows: ``model`` saw them all, and each row's probabilities come from a fit that did not.
    """

    dataset: Dataset
    settings: Settings
    scheme: str  # "split", "holdout" or "cv"
    model: FusedQDA
    train: Array
    test: Array
    proba: Array
    notes: list[str]

    @property
    def fitted(self) -> Fitted:
        return fitted_of(self.model)

    @cached_property
    def evaluation(self) -> Evaluation:
        return Evaluation(self.dataset.classes, self.dataset.codes[self.test], self.proba)

    def predictions(self) -> pd.DataFrame:
        names, evaluation = self.dataset.labels, self.evaluation
        return probability_frame(
            self.dataset.ids[self.test],
            self.dataset.classes,
            self.proba,
            actual=names[evaluation.truth],
            predicted=names[evaluation.predicted],
        )

    def how_tested(self) -> str:
        if self.scheme == "cv":
            return (
                f"Each of the {len(self.test):,} rows is predicted by a model that never saw it, "
                f"in {outer_folds(self.dataset, self.settings)}-fold cross-validation."
            )
        source = "held out at random from each class"
        if self.scheme == "split":
            source = "of the test file" if self.dataset.has_test_table else "marked as test"
        return (
            f"Fitted to {len(self.train):,} rows, and tested on {len(self.test):,} rows {source}."
        )


def describe_fit(settings: Settings, model: FusedModel) -> str:
    method, shrinkage, fusion = settings.chosen_method, model.shrinkage_, model.fusion_
    return (
        f"{method.title}, {'set by hand' if settings.is_fixed else 'tuned'} to shrinkage "
        f"{method.shrinkage.symbol} = {penalty_text(shrinkage)} and fusion {method.fusion.symbol} "
        f"= {penalty_text(fusion)}."
    )


def scheme_of(dataset: Dataset, settings: Settings) -> str:
    if settings.evaluation != "auto":
        return settings.evaluation
    return "split" if (dataset.is_test & dataset.labelled).any() else "holdout"


def outer_folds(dataset: Dataset, settings: Settings) -> int:
    return min(settings.folds, int(np.bincount(dataset.codes[dataset.labelled]).min()))


def random_split(dataset: Dataset, share: float, seed: int) -> Split:
    dataset.require(np.flatnonzero(dataset.labelled), 3, "to train and test")
    train, test = Splitter(dataset.X, dataset.y, random_state=seed).holdout(share)
    dataset.require(train, 2, "left to train on")
    return train, test


def copies_note(dataset: Dataset, splits: list[Split]) -> list[str]:
    copies = sum(dataset.copies(*split) for split in splits)
    if not copies:
        return []
    tested = sum(len(test) for _, test in splits)
    return [
        warning(
            f"Exact copies of training rows make up {copies:,} of the {tested:,} test rows, so the "
            "error may look better than it is."
        )
    ]


def seconds_to_classify(dataset: Dataset, settings: Settings) -> float:
    return seconds_to_fit(dataset, settings) * (1 + settings.folds * (settings.evaluation == "cv"))


def classify(
    dataset: Dataset,
    settings: Settings,
    n_jobs: int | None = None,
    progress: Progress | None = None,
) -> Classification:
    scheme = scheme_of(dataset, settings)
    splits = _splits(dataset, settings, scheme)
    trainings = [train for train, _ in splits]
    if scheme == "cv":
        trainings.append(np.flatnonzero(dataset.labelled))
    proba, notes = np.empty((len(dataset.y), len(dataset.classes))), copies_note(dataset, splits)
    unconverged = 0
    for index, train in enumerate(trainings):
        model = FusedQDA(**settings.estimator_options(), n_jobs=n_jobs)
        model.fit(
            dataset.X[train],
            dataset.labels_of(train),
            progress=part(progress, index, len(trainings)),
        )
        if index < len(splits):
            proba[splits[index][1]] = model.predict_proba(dataset.X[splits[index][1]])
            unconverged += not model.converged_
    if scheme == "cv" and unconverged:
        notes.append(
            warning(f"The fit did not converge in {unconverged} of {len(splits)} outer folds.")
        )
    if unlabelled := np.count_nonzero(~dataset.labelled):
        notes.append(f"Not used here, for lack of a label: {counted(unlabelled, 'row')}.")
    test = np.sort(np.concatenate([test for _, test in splits]))
    return Classification(
        dataset, settings, scheme, model, train, test, proba[test], [*notes, *model.notes_]
    )


def at_point(settings: Settings, model: FusedQDA) -> Settings:
    """The same settings, fixed at this model's penalties."""
    return replace(settings, shrinkage=model.shrinkage_, fusion=model.fusion_)


def part(progress: Progress | None, index: int, count: int) -> Progress | None:
    """The progress of step ``index`` of ``count`` equal steps."""
    if progress is None:
        return None
    return lambda done, total: progress(index * 100 + 100 * done // total, count * 100)


def _splits(dataset: Dataset, settings: Settings, scheme: str) -> list[Split]:
    rows = np.flatnonzero(dataset.labelled)
    if scheme == "holdout":
        return [random_split(dataset, settings.test_share, settings.seed)]
    if scheme == "split":
        splits = [(rows[~dataset.is_test[rows]], rows[dataset.is_test[rows]])]
    else:
        dataset.require(rows, 3, "to train and test")
        splits = Splitter(dataset.X, dataset.y, random_state=settings.seed).folds(settings.folds)
    for train, _ in splits:
        dataset.require(train, 2, "to train on")
    return splits
