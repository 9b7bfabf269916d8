"""Predictions for rows that no fit saw: what a verdict rests on, and what the checks read."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core.arrays import Array
from ..data.dataset import Dataset
from ..options.settings import Settings
from ..stats.chance import Verdict, judge
from ..stats.evaluation import Evaluation
from .plan import ValidationPlan


@dataclass(frozen=True, eq=False)
class HeldOut:
    """``proba`` is of the rows that the ``plan`` tests."""

    plan: ValidationPlan
    proba: Array
    level: float | None = None  # of the verdict's test, if not the plan's

    @property
    def dataset(self) -> Dataset:
        return self.plan.dataset

    @property
    def settings(self) -> Settings:
        return self.plan.settings

    @property
    def rows(self) -> Array:
        return self.plan.tested

    @cached_property
    def evaluation(self) -> Evaluation:
        plan, plain = self.plan, self.dataset.evaluation(self.rows, self.proba, self.settings)
        return replace(plain, variance_inflation=plan.variance_inflation, pessimism=plan.pessimism)

    @cached_property
    def unchecked(self) -> Verdict:
        """The verdict before any warning qualifies it."""
        dataset, rows, level = self.dataset, self.rows, self.level or self.plan.level
        is_new = np.ones(len(dataset.y), dtype=bool)
        for train, test in self.plan.splits:
            is_new[test] &= dataset.is_new(train, test)
        strata = None if dataset.strata is None else dataset.strata[rows]
        return judge(self.evaluation, dataset.units[rows], is_new[rows], level, strata)
