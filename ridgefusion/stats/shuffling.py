"""Labels dealt again at random, as they might have fallen if the features said nothing."""

import math
from collections.abc import Iterator
from itertools import combinations, product

import numpy as np

from ..core.arrays import Array


class Shuffler:
    """A subject of one class takes the class of another such subject of its stratum. A subject with
    rows in several classes swaps those classes among its own rows.
    """

    def __init__(self, codes: Array, subjects: Array, strata: Array | None = None) -> None:
        _, firsts, self.cell_of_row = np.unique(
            subjects * (codes.max() + 1) + codes, return_index=True, return_inverse=True
        )
        owners = subjects[firsts]
        is_mixed = np.bincount(owners)[owners] > 1
        stratum = 0 if strata is None else strata[firsts].astype(int)
        self._blocks = np.where(is_mixed, owners, -1 - stratum)
        self._places = np.argsort(self._blocks, kind="stable")
        self._codes, self.is_free = codes[firsts], not is_mixed.any()

    def cells(self, rng: np.random.Generator, count: int) -> Array:
        """So many permutations of a class to each cell: the rows of one subject in one class."""
        dealt = np.empty((count, len(self._codes)), dtype=self._codes.dtype)
        dealt[:, self._places] = self._codes[np.argsort(self._blocks + rng.random(dealt.shape) / 2)]
        return dealt

    def rows(self, rng: np.random.Generator) -> Array:
        return self.cells(rng, 1)[0, self.cell_of_row]

    def every_permutation(self, most: int) -> list[Array] | None:
        """All the different permutations of ``cells``; None if there are more than ``most``."""
        ends = np.flatnonzero(np.diff(self._blocks[self._places])) + 1
        blocks, log_count = np.split(self._codes[self._places], ends), 0.0
        for codes in blocks:
            log_count += math.lgamma(len(codes) + 1)
            log_count -= sum(math.lgamma(size + 1) for size in np.bincount(codes))
            if log_count > math.log(most):
                return None
        back = np.argsort(self._places)
        return [np.concatenate(each)[back] for each in product(*map(_orderings, blocks))]


def _orderings(codes: Array) -> Iterator[Array]:
    """Each different one, once."""
    is_first = codes == codes[0]
    if is_first.all():
        yield codes
        return
    for others in combinations(range(len(codes)), int((~is_first).sum())):
        for rest in _orderings(codes[~is_first]):
            ordering = np.full_like(codes, codes[0])
            ordering[list(others)] = rest
            yield ordering
