"""Matching the sample names of two files, also after a program has respelled them."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property

import numpy as np

from ...core.arrays import Array

Index = dict[Hashable, list[int]]  # the places of each spelling

_MOST_SEARCHED = 5_000  # names, when one is looked for inside another
_MOST_PARTS = 12  # of a stretch from the middle of a name


class Names:
    def __init__(self, texts: Sequence[str]) -> None:
        self.texts = texts

    @cached_property
    def exact(self) -> Index:
        """As typed, but that a spreadsheet's 7.0 is 7."""
        return _index([re.sub(r"^(\d+)\.0$", r"\1", text)] for text in self.texts)

    @cached_property
    def loose(self) -> Index:
        """Whatever the case, the punctuation, the zeros before a number and R's leading X."""
        return _index([parts] for parts in self._parts)

    @cached_property
    def pieces(self) -> Index:
        """Each stretch of a name, as a folder, a prefix or a file ending leaves it."""
        if len(self.texts) > _MOST_SEARCHED:
            return {}
        return _index(
            {
                parts[start:end]
                for start in range(len(parts))
                for end in range(start + 1, len(parts) + 1)
                if end - start <= _MOST_PARTS or start == 0 or end == len(parts)
                if not "".join(parts[start:end]).isdecimal() or len(parts[start]) > 3
            }
            for parts in self._parts
        )

    @cached_property
    def _parts(self) -> list[tuple[str, ...]]:
        plain = (re.sub(r"^X(?=[\d._])|(?<=^\d)\.0$", "", text[-200:]) for text in self.texts)
        folded = (unicodedata.normalize("NFKC", text).casefold() for text in plain)
        return [
            tuple(part.lstrip("0") or "0" for part in re.findall(r"\d+|[^\W\d_]+", text))
            for text in folded
        ]


def match(names: Names, keys: Names, in_part: bool = False) -> Array:
    """For each name, the place of its key, or -1. Only an exact match may be used twice."""
    found = np.full(len(names.texts), -1)
    for spelling in names.exact.keys() & keys.exact.keys():
        found[names.exact[spelling]] = keys.exact[spelling][0]
    _match_once(found, names.loose, keys.loose)
    if in_part:
        _match_once(found, names.pieces, keys.loose)
        _match_once(found, names.loose, keys.pieces)
    return found


def _match_once(found: Array, names: Index, keys: Index) -> None:
    """Pair the names and keys that are still free, where neither has another to choose from."""
    taken = {*found[found >= 0].tolist()}
    pairs = set()
    for spelling in names.keys() & keys.keys():
        ours = [name for name in names[spelling] if found[name] < 0]
        theirs = [key for key in keys[spelling] if key not in taken]
        if len(ours) == len(theirs) == 1:
            pairs.add((ours[0], theirs[0]))
    if pairs:
        name, key = np.array(sorted(pairs)).T
        alone = (np.bincount(name)[name] == 1) & (np.bincount(key)[key] == 1)
        found[name[alone]] = key[alone]


def _index(spellings: Iterable[Iterable[Hashable]]) -> Index:
    index: Index = defaultdict(list)
    for place, each in enumerate(spellings):
        for spelling in filter(None, each):
            index[spelling].append(place)
    return dict(index)
