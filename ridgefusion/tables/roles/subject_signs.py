"""Whether a grouping of rows could be by subject, is likely to be, or is taken to be."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.arrays import Array
from ..vocabulary import NO, YES, label_hint, names_a_batch, names_an_occasion, tokens
from .grouping import Grouping
from .stems import Stem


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

    @property
    def is_possible(self) -> bool:
        """Worth showing. Measurements repeat by chance, so numbers need a plan or a reason."""
        groups = self.groups
        if self.stem:
            is_plain = groups.count > 3 and groups.is_sound and groups.is_even
            return self.is_likely or (is_plain and not self._is_the_class)
        is_planned = groups.coverage >= 0.3 and groups.is_planned
        is_wordy = 2 * sum(any(map(str.isalpha, x)) for x in self.subjects) > groups.count
        is_id = self.hint > 0 or self.is_described or (self.column == 0 and not self.name)
        return self.is_likely or (groups.count > 3 and (is_wordy or is_id or is_planned))

    @cached_property
    def is_likely(self) -> bool:
        """The rows of a group belong together, so that parting them would flatter the error."""
        groups = self.groups
        if self._has_signs:
            return True
        if self._is_named_otherwise or self._is_the_class or groups.coverage < 0.3:
            return False
        if groups.count < 6 or self._is_occasion():
            return False
        is_pure = groups.is_surely_pure and groups.count > groups.n_classes and not self.stem
        if self.hint or self.stem or self.is_described or self._coded:
            return groups.is_alike or (is_pure and (groups.numbers is None or bool(self.hint)))
        # An amount may decide the class too, but then the class does not flip as it rises.
        if (
            groups.count > 7
            and is_pure
            and (groups.is_even or groups.is_erratic or groups.is_alike)
        ):
            return groups.is_planned or groups.numbers is None or groups.is_counted_off
        return groups.count > 7 and groups.is_planned and groups.is_alike

    @property
    def is_sure(self) -> bool:
        return self._has_signs and not self.is_offered and (not self.stem or self.groups.is_sound)

    @cached_property
    def _has_signs(self) -> bool:
        groups = self.groups
        if self._is_named_otherwise or self._is_the_class:
            return False
        if self.hint > 1 and not self.stem:
            return self._of_named() or self._are_matched_sets()
        if groups.coverage < 0.3 or groups.count < 4 or self._is_occasion():
            return False
        if groups.is_pure and groups.count <= groups.n_classes:
            return False
        if self.stem:  # the first words of names, such as a car's make, are seldom one subject
            return bool(groups.is_even or self.hint or self._has_digits) and self._of_stems()
        if self.hint:
            return self._of_ids() or self._are_matched_sets()
        if groups.numbers is None:
            return self._of_words() or self._are_matched_sets()
        return self._of_numbers()

    @property
    def _is_named_otherwise(self) -> bool:
        return label_hint(self.name) > 0 or names_a_batch(self.name)

    @cached_property
    def _is_the_class(self) -> bool:
        """The "1_04" of F1_04 and M1_04 joins two animals of week 04, and drops what parts them."""
        if not (self.stem and self.stem[1] and self.groups.is_pure):
            return bool(self.stem and self.groups.holds_a_class)
        classes = self.groups.classes[np.unique(self.groups.codes, return_index=True)[1]]
        parts = zip(*map(tokens, self.subjects), strict=False)
        return self.groups.holds_a_class or any(
            len({*each}) == len({*zip(each, classes, strict=True)}) == len({*classes})
            for each in parts
        )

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

    def _are_matched_sets(self) -> bool:
        groups = self.groups
        is_small = groups.count > max(7, groups.n_classes) and np.median(groups.sizes) <= 10
        is_listed = self.is_described and groups.numbers is None
        return bool(is_listed and is_small and groups.is_paired and groups.is_even)

    def _of_named(self) -> bool:
        groups = self.groups
        if groups.count < 3 and (self.hint < 3 or {*map(str.lower, self.subjects)} <= YES | NO):
            return False  # "patient": yes or no
        is_many = groups.count > 7 or (groups.count > 4 and (groups.is_even or groups.in_runs))
        # "subject" may be maths, physics or art.
        return self.hint == 3 or is_many or self._coded or groups.is_pure or groups.is_alike

    def _of_ids(self) -> bool:
        groups = self.groups
        if groups.is_pure:
            return groups.is_surely_pure or groups.is_alike
        small = np.median(groups.sizes) <= 10 or groups.count >= 20
        return bool(self._plenty and (small or groups.is_even) and groups.is_alike)

    def _of_stems(self) -> bool:
        groups, leads = self.groups, self.stem is not None and self.stem[1] == 0
        if groups.sizes.max() > 0.4 * len(groups.codes):
            return False
        is_enough = self._plenty or self.hint > 1
        if groups.is_pure:
            # Wells A1 to A12 may hold one class too, so without likeness it takes a number.
            numbered = self._has_digits and (leads or groups.count >= 10)
            orderly = groups.is_even or groups.is_erratic or groups.count >= 10
            planned = groups.is_surely_pure and (self.hint > 1 or (numbered and orderly))
            return is_enough and (planned or groups.is_alike)
        if groups.is_alike:
            # The 1 that ctl_1 and trt_1 share may be a pair, or only a count.
            return is_enough and (leads or (self._coded and groups.is_paired))
        is_plain = self.hint > 1 or (groups.is_even and self._coded)
        return leads and is_plain and groups.is_paired and groups.count > 4

    def _of_words(self) -> bool:
        groups = self.groups
        orderly, is_many = groups.is_even or groups.in_runs, groups.count > 7
        if groups.is_pure:
            is_id = self._plenty and (self._coded or (orderly and is_many))
            return is_id and (groups.is_surely_pure or groups.is_alike)
        small = groups.count > 11 and np.median(groups.sizes) <= 10
        is_id = is_many and (self._coded or (groups.is_even and not self.name))
        return bool(is_id and (orderly or small) and groups.is_alike)

    def _of_numbers(self) -> bool:
        groups = self.groups
        in_front = self.column == 0 and not self.name
        if not (self._plenty and (groups.is_counted_off or in_front)):
            return False
        orderly = groups.is_even or groups.in_runs
        if not groups.is_pure:
            is_id = not self.name and groups.is_planned and groups.is_alike
            return is_id and (groups.is_even or groups.is_paired or groups.likeness[0] > 0.3)
        # An amount that decides the class is pure too, and in runs if rows are sorted by it.
        as_listed = (in_front and groups.is_counted_off and groups.count >= 10) or (
            groups.is_even and not self.name
        )
        signs = sum([groups.is_erratic, groups.is_alike, orderly, as_listed])
        return signs > 1 and (groups.is_surely_pure or groups.is_alike)


def are_codes(texts: list[str]) -> bool:
    """Like P01 or MOL-100: neither words nor bare numbers."""
    coded = [re.search(r"\d", text) and re.search(r"[^\W\d]", text) for text in texts[:200]]
    return sum(map(bool, coded)) > 0.8 * len(coded)
