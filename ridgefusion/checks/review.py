"""Held-out predictions with what the checks make of them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

from ..notes import Note, as_notes
from ..stats.chance import Verdict
from ..validation.held_out import HeldOut
from ..validation.testing import Retest
from . import blanks, classes, confounding, replicates, shift, testing

CHECKS = (
    confounding.confounders,
    confounding.unchecked,
    replicates.hidden_replicates,
    shift.shifted,
    testing.copies,
    testing.shared_subjects,
    testing.set_aside,
    testing.thin_test,
    classes.never_found,
    classes.untested,
    classes.equal_priors,
    blanks.low_values,
)


@dataclass(frozen=True, eq=False)
class Review(HeldOut):
    retest: Retest = lambda *_, **__: None

    @classmethod
    def of(cls, held: HeldOut, retest: Retest) -> Self:
        return cls(held.plan, held.proba, held.level, retest)

    def __getstate__(self) -> dict[str, object]:
        """The checks run first, since their retests cannot be pickled."""
        state = {"notes": self.notes} | vars(self)
        del state["retest"]
        return state

    @cached_property
    def design(self) -> list[confounding.Finding]:
        return confounding.examine(self)

    @cached_property
    def notes(self) -> list[Note]:
        """From the reading of the file onwards."""
        earlier = self.dataset.all_notes(self.settings)
        found = [note for check in CHECKS for note in check(self)]
        if self.plan.groups_alike_rows or any(note.code == "replicates" for note in found):
            earlier = [note for note in earlier if note.code != "replicates"]  # a guess till now
        return as_notes([*earlier, *found])

    @cached_property
    def verdict(self) -> Verdict:
        return self.unchecked.qualified(self.notes)
