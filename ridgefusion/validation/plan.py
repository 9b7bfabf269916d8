"""Which rows train and which are tested. All that depends on the kind of test asks its plan."""

from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from ..core.arrays import Array
from ..data.dataset import Dataset
from ..errors import InputError
from ..options.settings import Settings
from ..splits import Split, block_folds, similar_order
from ..stats.chance import CROSS_VALIDATED_LEVEL, HELD_OUT_LEVEL
from ..wording import counted
from .drawing import by_batch, random_split, splitter

SMALL_STUDY = 100  # independent rows or subjects, up to which the folds are drawn several times
SMALL_STUDY_REPEATS = 3
MOST_ROWS_BY_SIMILARITY = 5000
# What the intervals divide the rows by under cross-validation; benchmarks/design.py checks them.
_INFLATION, _REPEATED_INFLATION = 1.5, 1.3
_PESSIMISM = 15  # rows; benchmarks/intervals.py checks it


@dataclass(frozen=True, eq=False)
class ValidationPlan(ABC):
    """The splits index the dataset. They are drawn on first use, so sizes can be asked cheaply."""

    dataset: Dataset
    settings: Settings

    tests_every_row: ClassVar[bool] = False  # so the final model is one more fit, to all of them
    is_given: ClassVar[bool] = False  # the user chose the test rows
    is_holdout: ClassVar[bool] = False
    is_comparison: ClassVar[bool] = False
    groups_alike_rows: ClassVar[bool] = False  # and so keeps unnamed replicates together
    level: ClassVar[float] = HELD_OUT_LEVEL  # of the test against guessing

    @abstractmethod
    def _draw(self, seed: int) -> list[Split]:
        """One repeat."""

    @property
    def n_repeats(self) -> int:
        return 1

    @property
    def n_fits(self) -> int:
        """About how many splits there are in all repeats."""
        return 1

    @property
    def training_rows(self) -> int:
        """The most rows that any one fit sees."""
        labelled, share = int(self.dataset.labelled.sum()), self.settings.test_share
        return labelled - max(round(share * labelled), len(self.dataset.classes))

    @property
    def is_cohort(self) -> bool:
        """The test rows are a validation cohort, and not the paper's division of one table."""
        return self.is_given and (self.dataset.has_test_table or self.settings.goal == "best")

    @property
    def variance_inflation(self) -> float:
        return 1.0

    @property
    def pessimism(self) -> float:
        return 1.0

    def not_applied(self) -> dict[str, str]:
        """Why it does not honour an option."""
        reasons = {}
        if self.settings.cv_repeats != self.n_repeats:
            reasons["cv_repeats"] = "only random folds can be repeated, and this test has none"
        if not self.is_holdout:
            reasons["test_share"] = "this test holds out no random share"
        if self.dataset.has_test_table:
            reasons["evaluation"] = "the test file gives the test rows"
        elif (
            _ASKED.get(self.settings.evaluation, Holdout).groups_alike_rows > self.groups_alike_rows
        ):
            reasons["evaluation"] = "whole batches are held out instead"
        return reasons

    @cached_property
    def repeats(self) -> list[list[Split]]:
        """The splits of each. All of them test the same rows."""
        seed = self.settings.seed
        return [self._draw(each) for each in (seed, *_seeds(seed, self.n_repeats - 1))]

    @property
    def splits(self) -> list[Split]:
        """Of the first repeat."""
        return self.repeats[0]

    @property
    def all_splits(self) -> list[Split]:
        return [split for splits in self.repeats for split in splits]

    @cached_property
    def tested(self) -> Array:
        return np.sort(_tested_by(self.splits))

    @property
    def final_rows(self) -> Array:
        """Those that the reported model is fitted to."""
        return self.tested if self.tests_every_row else self.splits[0][0]

    def by_repeat(self, values: list) -> Array:
        """From an array for each split to one of (repeats, tested rows, ...)."""
        each = iter(values)
        return np.array(
            [
                np.concatenate([next(each) for _ in splits])[np.argsort(_tested_by(splits))]
                for splits in self.repeats
            ]
        )

    def description(self) -> str:
        train, test = self.splits[0]
        return f"Fitted to {len(train):,} rows, and tested on {len(test):,} rows {self._source()}."

    def method(self) -> str:
        """The same, for a paper's methods."""
        train, test = self.splits[0]
        source = "given" if self.is_given else "randomly drawn"
        whole = " from whole batches" * (self.dataset.batches is not None and not self.is_given)
        return (
            f"The model was fitted to {len(train):,} rows, and tested on {len(test):,} {source} "
            f"rows{whole} that took no part in fitting or tuning."
        )

    def _source(self) -> str:
        dataset, test = self.dataset, self.splits[0][1]
        if dataset.batches is not None:
            count = len(np.unique(dataset.batches[test]))
            return f"of {counted(count, 'batch', 'batches')} that took no part in the fit"
        if dataset.subjects is None:
            return "held out at random from each class"
        return f"of {counted(len(np.unique(dataset.subjects[test])), 'subject')} held out whole"


class Holdout(ValidationPlan):
    is_holdout = True

    def _draw(self, seed: int) -> list[Split]:
        return [random_split(self.dataset, self.settings, seed)]


class GivenSplit(ValidationPlan):
    is_given = True

    @property
    def training_rows(self) -> int:
        return int((self.dataset.labelled & ~self.dataset.is_test).sum())

    def _draw(self, seed: int) -> list[Split]:
        dataset = self.dataset
        train, test = (
            np.flatnonzero(dataset.labelled & (dataset.is_test == side)) for side in (False, True)
        )
        dataset.require(train, 2, "to train on", self.settings)
        return [(train, test)]

    def _source(self) -> str:
        return "of the test file" if self.dataset.has_test_table else "marked as test"


class TrainingFolds(ValidationPlan):
    """Cross-validation of the training rows, beside test rows that the user gave."""

    tests_every_row, is_given = True, True

    @property
    def n_fits(self) -> int:
        return len(self.splits)

    @property
    def training_rows(self) -> int:
        return len(self.tested)

    def _draw(self, seed: int) -> list[Split]:
        rows = GivenSplit(self.dataset, self.settings).final_rows
        inner = plan_for(self.dataset.alone(rows), replace(self.settings, evaluation="cv"))
        return [(rows[train], rows[test]) for train, test in inner.splits]


class CrossValidation(ValidationPlan):
    """On random folds."""

    tests_every_row = True
    level = CROSS_VALIDATED_LEVEL
    _also_unseen: ClassVar[str] = ""
    _kind_of_folds: ClassVar[str] = ""

    @property
    def n_folds(self) -> int:
        return self.settings.folds

    @property
    def is_repeatable(self) -> bool:
        """Only random folds can fall another way."""
        return not self.groups_alike_rows

    @property
    def n_repeats(self) -> int:
        if self.settings.goal == "paper" or not self.is_repeatable:
            return 1
        is_small = self._n_independent <= SMALL_STUDY
        return self.settings.cv_repeats or (SMALL_STUDY_REPEATS if is_small else 1)

    @property
    def _n_independent(self) -> int:
        return len(np.unique(self.dataset.independent[self.dataset.labelled]))

    @property
    def n_fits(self) -> int:
        return self.n_folds * self.n_repeats

    @property
    def training_rows(self) -> int:
        return int(self.dataset.labelled.sum())

    @property
    def variance_inflation(self) -> float:
        if self.settings.goal == "paper":  # it keeps its numbers
            return 1.0
        return _REPEATED_INFLATION if self.n_repeats > 1 else _INFLATION

    @property
    def pessimism(self) -> float:
        """In a small study, the final model gains much from the rows that each fold lacked."""
        if self.settings.goal == "paper" or self._n_independent > SMALL_STUDY:
            return 1.0
        return 1 + _PESSIMISM / self._n_independent

    def _draw(self, seed: int) -> list[Split]:
        dataset, rows = self.dataset, np.flatnonzero(self.dataset.labelled)
        dataset.require(rows, 3, "to train and test", self.settings)
        splits = [(rows[train], rows[test]) for train, test in self._folds(rows, seed)]
        for train, _ in splits:
            dataset.require(train, 2, "to train on", self.settings)
        return splits

    def _folds(self, rows: Array, seed: int) -> list[Split]:
        """As places among these rows."""
        return splitter(self.dataset, self.settings, rows, seed).folds(self.n_folds)

    def _unseen(self) -> str:
        return ("it" if self.dataset.subjects is None else "its subject") + self._also_unseen

    def description(self) -> str:
        repeated = f", repeated {self.n_repeats} times" if self.n_repeats > 1 else ""
        return (
            f"Each of the {len(self.tested):,} rows is predicted by a model that never saw "
            f"{self._unseen()}, in {len(self.splits)}-fold cross-validation{repeated}."
        )

    def method(self) -> str:
        return (
            f"Performance was estimated by {len(self.splits)}-fold cross-validation"
            f"{self._kind_of_folds}, with all preprocessing, feature selection and tuning repeated "
            "inside each fold."
        )


class BlockFolds(CrossValidation):
    groups_alike_rows = True
    _also_unseen = " or its neighbours in the file"
    _kind_of_folds = " on blocks of adjacent rows"

    def _folds(self, rows: Array, seed: int) -> list[Split]:
        codes, subjects = self.dataset.codes[rows], self.dataset.independent[rows]
        return block_folds(codes, self._order(rows), subjects, self.n_folds)

    def _order(self, rows: Array) -> Array:
        return np.arange(len(rows))


class SimilarFolds(BlockFolds):
    _also_unseen = " or rows like it"
    _kind_of_folds = " on groups of similar rows"

    def _order(self, rows: Array) -> Array:
        if len(rows) > MOST_ROWS_BY_SIMILARITY:
            raise InputError(
                f"Similar rows can be grouped in tables of up to {MOST_ROWS_BY_SIMILARITY:,} rows; "
                "choose another way to test.",
                option="evaluate",
            )
        return similar_order(self.dataset.X[rows], self.dataset.codes[rows])


class BatchFolds(CrossValidation):
    _kind_of_folds = " that held out whole batches"

    @property
    def n_folds(self) -> int:
        """A few batches each get a fold of their own."""
        count, folds = self.dataset.n_batches, self.settings.folds
        return count if count <= 2 * folds else folds

    @property
    def is_repeatable(self) -> bool:
        is_random = self.settings.evaluation in ("auto", "cv")
        return is_random and self.n_folds < self.dataset.n_batches

    def _draw(self, seed: int) -> list[Split]:
        return by_batch(self.dataset, self.settings, self.n_folds, seed)

    def _unseen(self) -> str:
        return "its batch" if self.dataset.subjects is None else "its batch or its subject"


class HiddenLabels(ValidationPlan):
    """A clustering's test. With no label hidden, it tests no row."""

    @property
    def share(self) -> float:
        if self.settings.hide is not None:
            return self.settings.hide
        return 0.5 if self.dataset.labelled.all() else 0.0

    def _draw(self, seed: int) -> list[Split]:
        dataset, share, given = self.dataset, self.share, self.dataset.labelled
        if share and dataset.batches is not None:
            kept = by_batch(dataset, self.settings, max(2, round(1 / share)), seed)[0][0]
            given = np.isin(np.arange(len(given)), kept)
        elif share:
            everyone = np.arange(len(given))
            given = given & ~splitter(dataset, self.settings, everyone, seed).hidden(share)
        if not given.all():
            return [(np.flatnonzero(given), np.flatnonzero(dataset.labelled & ~given))]
        if not share:
            raise InputError(
                "Every row has a label, so there is nothing to assign; leave some labels blank, or "
                "hide a share of them."
            )
        unit = "rows" if dataset.subjects is None else "subjects"
        raise InputError(
            f"There are too few {unit} to hide any label, since each class keeps two; add {unit}, "
            "with or without labels."
        )


class ComparisonSplits(ValidationPlan):
    """Random splits for every method to share. A row may be tested in several."""

    is_comparison = True

    def not_applied(self) -> dict[str, str]:
        if self.dataset.batches is None:
            return {}
        reason, is_short = (
            "whole batches are held out instead",
            self.dataset.n_batches < self.settings.repeats,
        )
        return dict.fromkeys(["test_share", *["repeats"] * is_short], reason)

    @cached_property
    def tested(self) -> Array:
        return _tested_by(self.splits)

    def _draw(self, seed: int) -> list[Split]:
        """Rows that are marked as test must have no say in the choice of a method."""
        rows, settings = np.flatnonzero(~self.dataset.is_test), self.settings
        dataset = self.dataset
        if dataset.is_test.any():
            dataset.require(rows[dataset.labelled[rows]], 3, "among the training rows", settings)
            dataset = dataset.alone(rows)
        if dataset.batches is not None:
            splits = by_batch(dataset, settings, settings.repeats, seed)
        else:
            splits = [random_split(dataset, settings, x) for x in _seeds(seed, settings.repeats)]
        return [(rows[train], rows[test]) for train, test in splits]


_ASKED: dict[str, type[ValidationPlan]] = {
    "holdout": Holdout,
    "cv": CrossValidation,
    "blocks": BlockFolds,
    "similar": SimilarFolds,
}


def plan_for(dataset: Dataset, settings: Settings) -> ValidationPlan:
    """A classification's."""
    has_batches, kind = dataset.batches is not None, _ASKED.get(settings.evaluation)
    if dataset.has_test_table or (kind is None and (dataset.is_test & dataset.labelled).any()):
        kind = GivenSplit
    elif kind is None:
        kind = CrossValidation if settings.goal == "best" or has_batches else Holdout
    return (BatchFolds if has_batches and kind.tests_every_row else kind)(dataset, settings)


def plan_for_choosing(dataset: Dataset, settings: Settings) -> ValidationPlan:
    """For a view that the user chooses by, in which their own test rows must have no say."""
    plan = plan_for(dataset, settings)
    with suppress(InputError):  # the training rows are too few to divide
        if plan.is_cohort and (folds := TrainingFolds(dataset, settings)).splits:
            return folds
    return plan


def _seeds(seed: int, count: int) -> list[int]:
    return np.random.default_rng(seed).integers(2**31, size=count).tolist()


def _tested_by(splits: list[Split]) -> Array:
    return np.concatenate([test for _, test in splits])
