"""Rows without their class's mean, which can be shuffled between classes that share one shape."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from .shuffling import Shuffler


class Contrasts(NamedTuple):
    rows: Array
    codes: Array
    subjects: Array  # rows that are made of the same subjects share one
    strata: Array

    @property
    def shuffler(self) -> Shuffler:
        return Shuffler(self.codes, self.subjects, self.strata)

    def shuffled(self, rng: np.random.Generator, count: int) -> Array:
        """The true classes, and then so many shuffles of them."""
        shuffler = self.shuffler
        return np.vstack([self.codes, shuffler.cells(rng, count)[:, shuffler.cell_of_row]])


@dataclass(frozen=True, eq=False)
class Layout:
    """The class, subject and batch of each row. A subject has at most one row in a class."""

    codes: Array
    subjects: Array
    batches: Array

    @classmethod
    def independent(cls, codes: Array) -> "Layout":
        return cls(codes, np.arange(len(codes)), np.zeros_like(codes))

    @cached_property
    def blocks(self) -> list[Array]:
        """The rows, (subjects, classes), of subjects that are in the same classes and batches.

        A contrast within a block removes both the class's mean and the batch's.
        """
        order, found = np.lexsort((self.codes, self.subjects)), defaultdict(list)
        for rows in np.split(order, np.flatnonzero(np.diff(self.subjects[order])) + 1):
            found[*self.codes[rows], *self.batches[rows]].append(rows)
        return [np.array(each) for each in found.values() if len(each) > 1]

    @cached_property
    def used(self) -> Array:
        """A mask of the rows that have another to be compared with."""
        used = np.zeros(len(self.codes), dtype=bool)
        for block in self.blocks:
            used[block] = True
        return used

    def centred(self, values: Array) -> Array:
        centred = np.zeros_like(values)
        for block in self.blocks:
            centred[block] = values[block] - values[block].mean(axis=0)
        return centred

    def differences(self, values: Array, rng: np.random.Generator) -> Contrasts:
        """Of random pairs. They are half as many, but exchangeable whatever the distribution."""
        return self._contrasts(values, rng, lambda rows: rows[1::2] - rows[:-1:2])

    def helmert(self, values: Array, rng: np.random.Generator) -> Contrasts:
        """Each row against the mean of those before it, which keeps the whole covariance."""

        def contrast(rows: Array) -> Array:
            before = np.arange(1, len(rows))[:, None, None]
            return (rows[1:] - rows.cumsum(axis=0)[:-1] / before) * np.sqrt(before / (before + 1))

        return self._contrasts(values, rng, contrast)

    def _contrasts(
        self, values: Array, rng: np.random.Generator, contrast: Callable[[Array], Array]
    ) -> Contrasts:
        parts = []
        for block in self.blocks:
            made = contrast(values[rng.permutation(block)])
            places = block[: len(made)]
            labels = self.codes, self.subjects, self.batches
            parts.append([np.concatenate(made), *(each[places].ravel() for each in labels)])
        return Contrasts(*map(np.concatenate, zip(*parts, strict=True)))
