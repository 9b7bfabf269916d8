"""How far to believe that a grouping of rows is by subject, from its name and its evidence."""

import re
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from ...core.arrays import Array
from ..vocabulary import NO, YES, label_hint, names_an_occasion, tokens
from .grouping import Grouping
from .stems import Stem


class Belief(IntEnum):
    NONE = 0
    FAINT = 1  # worth a remark
    UNSURE = 2  # worth a warning
    SURE = 3


@dataclass(frozen=True, eq=False)
class Guess:
    column: int
    stem: Stem | None
    name: str  # "" if the column has none
    hint: int  # as ``subject_hint`` gives it
    subjects: list[str]
    groups: Grouping
    rows: Array  # those that were looked at, and have a value
    is_described: bool = False  # a sample sheet or the like gives the column
    is_offered: bool = False  # only the user may make it the subject

    @cached_property
    def belief(self) -> Belief:
        belief, groups = self._by_evidence(), self.groups
        if self.stem and (groups.holds_a_class or self._spells_the_class()):
            return Belief.NONE
        if self.is_described and not self.stem:
            belief = max(belief, self._of_descriptions())
        is_weak = self.is_offered or (self.stem and not groups.is_sound)
        return min(belief, Belief.UNSURE) if is_weak else belief

    def _spells_the_class(self) -> bool:
        """The "1_04" of F1_04 and M1_04 joins two animals of week 04, and drops what parts them."""
        if not (self.stem and self.stem[1] and self.groups.is_pure):
            return False
        classes = self.groups.classes[np.unique(self.groups.codes, return_index=True)[1]]
        parts = zip(*map(tokens, self.subjects), strict=False)
        return any(
            len({*each}) == len({*zip(each, classes, strict=True)}) == len({*classes})
            for each in parts
        )

    def _of_descriptions(self) -> Belief:
        """Whatever a sheet says of a few samples at a time may be whose they are."""
        groups = self.groups
        is_small = groups.count > max(3, groups.n_classes) and np.median(groups.sizes) <= 10
        if not is_small or groups.coverage < 0.3 or self._is_occasion():
            return Belief.NONE
        if groups.numbers is not None and not (self.hint or groups.is_even):
            return Belief.NONE
        if groups.is_paired and groups.is_even and groups.count > 7 and groups.numbers is None:
            return Belief.SURE
        return Belief.UNSURE if groups.is_pure or groups.is_alike else Belief.FAINT

    def _by_evidence(self) -> Belief:
        groups = self.groups
        if self.hint > 1 and not self.stem:
            return self._of_named()
        if groups.coverage < 0.3:
            is_id = self.hint or (not self.name and self.column == 0)
            return (
                Belief.FAINT if is_id and not self.stem and groups.is_surely_pure else Belief.NONE
            )
        if groups.count < 4 or (groups.is_pure and groups.count <= groups.n_classes):
            return Belief.NONE
        if self.stem:
            belief = self._of_stems()
        elif self.hint:
            belief = self._of_ids()
        else:
            belief = self._of_words() if groups.numbers is None else self._of_numbers()
        # The first words of names, such as a car's make, seldom stand for one subject.
        if self.stem and not (groups.is_even or self.hint or self._has_digits):
            belief = min(belief, Belief.UNSURE)
        if self._is_occasion():
            return min(belief, Belief.UNSURE if groups.is_pure and groups.is_alike else Belief.NONE)
        return belief

    def _is_occasion(self) -> bool:
        """Rows of one day or plate are alike too. Pieces of one recording do belong together."""
        words = [word for word in tokens(self.subjects[0]) if not word.isdigit()][-1:]
        if self.stem:
            return any(map(names_an_occasion, words))
        if self.hint and self.groups.is_pure:
            return False
        named = tokens(self.name) if "specimen" not in self.name.lower() else []
        return label_hint(self.name) < 0 or any(map(names_an_occasion, [*words, *named]))

    @property
    def _plenty(self) -> bool:
        return self.groups.count >= max(6, 3 * self.groups.n_classes * self.groups.is_pure)

    @property
    def _coded(self) -> bool:
        return are_codes(self.subjects)

    @property
    def _has_digits(self) -> bool:
        return bool(np.mean([bool(re.search(r"\d", text)) for text in self.subjects[:200]]) > 0.8)

    def _of_named(self) -> Belief:
        groups = self.groups
        if groups.count < 3 and (self.hint < 3 or {*map(str.lower, self.subjects)} <= YES | NO):
            return Belief.NONE  # "patient": yes or no
        if self.hint == 3:
            return Belief.SURE
        planned = groups.count > 4 and (groups.is_even or groups.in_runs)
        if groups.count > 7 or planned or self._coded or groups.is_pure or groups.is_alike:
            return Belief.SURE
        return Belief.UNSURE  # "subject": maths, physics or art

    def _of_ids(self) -> Belief:
        groups = self.groups
        if groups.is_pure:
            return Belief.SURE if groups.is_surely_pure or groups.is_alike else Belief.UNSURE
        small = np.median(groups.sizes) <= 10 or groups.count >= 20
        if groups.is_alike:
            return Belief.SURE if self._plenty and (small or groups.is_even) else Belief.UNSURE
        return Belief.FAINT if groups.is_paired and groups.in_runs else Belief.NONE

    def _of_stems(self) -> Belief:
        groups, leads = self.groups, self.stem is not None and self.stem[1] == 0
        if groups.sizes.max() > 0.4 * len(groups.codes):
            return Belief.NONE
        if groups.is_pure:
            # Wells A1 to A12 may hold one class too, so without likeness it takes a number.
            numbered = self._has_digits and (leads or groups.count >= 10)
            orderly = groups.is_even or groups.is_erratic or groups.count >= 10
            planned = groups.is_surely_pure and (self.hint > 1 or (numbered and orderly))
            if not (planned or groups.is_alike):
                return Belief.NONE
            if self._plenty or self.hint > 1:
                return Belief.SURE
            return Belief.UNSURE if groups.is_alike else Belief.NONE
        if groups.is_alike:
            # The 1 that ctl_1 and trt_1 share may be a pair, or only a count.
            is_name = leads or (self._coded and groups.is_paired)
            return Belief.SURE if is_name and (self._plenty or self.hint > 1) else Belief.UNSURE
        if leads and groups.is_paired and groups.count > 4:
            is_plain = self.hint > 1 or (groups.is_even and self._coded)
            return Belief.SURE if is_plain else Belief.FAINT
        return Belief.NONE

    def _of_words(self) -> Belief:
        groups = self.groups
        orderly = groups.is_even or groups.in_runs
        if groups.is_pure:
            evident = groups.is_surely_pure or groups.is_alike
            if evident and self._plenty and (self._coded or (orderly and groups.count > 7)):
                return Belief.SURE
            return Belief.UNSURE if groups.count > 5 and groups.is_alike else Belief.NONE
        small = groups.count > 11 and np.median(groups.sizes) <= 10
        if not (self._plenty and (orderly or small) and groups.is_alike):
            return Belief.NONE
        if groups.count > 7 and (self._coded or (groups.is_even and not self.name)):
            return Belief.SURE
        return Belief.UNSURE if groups.count > 7 or self._coded else Belief.NONE

    def _of_numbers(self) -> Belief:
        groups = self.groups
        assert groups.numbers is not None
        if not self._plenty:
            return Belief.NONE
        counted_off = groups.count >= 0.7 * (np.ptp(groups.numbers) + 1)
        in_front = self.column == 0 and not self.name
        if groups.is_pure:
            if not (groups.is_surely_pure or groups.is_alike):
                return Belief.NONE
            # An amount that decides the class is pure too, and in runs if rows are sorted by it.
            orderly, many = groups.is_even or groups.in_runs, groups.count >= 10
            signs = sum([groups.is_erratic, groups.is_alike])
            as_listed = in_front and counted_off and many
            order = sum([orderly, as_listed or (groups.is_even and not self.name)])
            if (counted_off or in_front) and signs + order > 1:
                return Belief.SURE
            hinted = signs or (groups.is_even and many)
            return Belief.UNSURE if hinted and (orderly or counted_off) else Belief.NONE
        orderly = groups.is_paired or groups.in_runs or groups.is_even
        if not (orderly and (counted_off or in_front) and groups.is_alike):
            return Belief.NONE
        planned = groups.is_even or groups.is_paired or groups.likeness[0] > 0.3
        return Belief.SURE if planned and not self.name else Belief.UNSURE


def are_codes(texts: list[str]) -> bool:
    """Like P01 or MOL-100: neither words nor bare numbers."""
    coded = [re.search(r"\d", text) and re.search(r"[^\W\d]", text) for text in texts[:200]]
    return sum(map(bool, coded)) > 0.8 * len(coded)
