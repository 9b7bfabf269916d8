"""Predictions for rows that no fit saw: what a verdict rests on, and what the checks read."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..checks import run_checks
from ..checks.confounding import Finding, examine
from ..core.arrays import Array
from ..notes import Note, as_notes
from ..splits import Split
from .chance import CROSS_VALIDATED_LEVEL, HELD_OUT_LEVEL, Verdict, judge
from .dataset import Dataset
from .evaluation import Evaluation
from .schemes import EVERY_ROW
from .settings import Settings


@dataclass(frozen=True, eq=False)
class HeldOut:
    """``evaluation`` is of the dataset's ``rows``, each by the ``splits`` that test it.

    ``scheme`` is one of ``schemes.py``, or "hidden" for a clustering, or "compared".
    ``retest(evaluation, batch, blind, quick)`` tests a like model in another way, or gives None if
    it cannot. A blind one is not given the side variables, and a quick one is a simpler model.
    """

    dataset: Dataset
    settings: Settings
    scheme: str
    splits: list[Split]
    rows: Array
    evaluation: Evaluation
    retest: Callable[..., "HeldOut | None"] = lambda *_, **__: None
    level: float | None = None  # of the verdict's test, if not the scheme's

    def __getstate__(self) -> dict[str, object]:
        """The checks run first, since their retests cannot be pickled."""
        state = {"notes": self.notes} | vars(self)
        del state["retest"]
        return state

    @cached_property
    def unchecked(self) -> Verdict:
        """The verdict before any warning qualifies it."""
        dataset, rows = self.dataset, self.rows
        is_new = np.ones(len(dataset.y), dtype=bool)
        for train, test in self.splits:
            is_new[test] &= dataset.is_new(train, test)
        usual = CROSS_VALIDATED_LEVEL if self.scheme in EVERY_ROW else HELD_OUT_LEVEL
        strata = None if dataset.strata is None else dataset.strata[rows]
        return judge(
            self.evaluation, dataset.units[rows], is_new[rows], self.level or usual, strata
        )

    @cached_property
    def design(self) -> list[Finding]:
        return examine(self)

    @cached_property
    def notes(self) -> list[Note]:
        """From the reading of the file onwards."""
        earlier, found = self.dataset.all_notes(self.settings), run_checks("test", self)
        if self.scheme in ("blocks", "similar") or any(n.code == "replicates" for n in found):
            earlier = [note for note in earlier if note.code != "replicates"]  # a guess till now
        return as_notes([*earlier, *found])

    @cached_property
    def verdict(self) -> Verdict:
        return self.unchecked.qualified(self.notes)
