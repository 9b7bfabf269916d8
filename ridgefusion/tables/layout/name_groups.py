"""Groups that stand only in the samples' names, as in ctrl_1, ctrl_2, treated_1, treated_2."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

_MOST = 3
_REPLICATE = re.compile(r"(?i)((bio|tech)?rep(licate)?|r|run)\d*")


def name_groups(names: Sequence[str]) -> list[list[str]]:
    """The different ways, likeliest first, in which the names fall into a few groups."""
    if not 4 <= len(names) <= 20_000:
        return []
    found: dict[tuple[int, ...], list[str]] = {}
    stems = [
        re.sub(r"[\s_.-]+[^\s_.-]*$", "", name[:300]) for name in names
    ]  # "day 0" of "day 0 a"
    for groups in (*_readings(_fields(names)), stems):
        if _are_groups(groups):
            key = partition(groups)
            if key not in found or _plainness(groups) > _plainness(found[key]):
                found[key] = groups
    # Samples are usually listed group by group, while replicates take turns.
    return sorted(found.values(), key=lambda each: len([*groupby(each)]) > len({*each}))[:_MOST]


def partition(values: Iterable[str]) -> tuple[int, ...]:
    """The same for two columns that group the samples alike."""
    codes: dict[str, int] = {}
    return tuple(codes.setdefault(value, len(codes)) for value in values)


def _fields(names: Sequence[str]) -> list[list[str]]:
    """The parts of each name, less replicate marks and what all names share, such as a folder."""
    split = [re.findall(r"[^\s_.,;:/\\|()\[\]-]+", name[:300]) for name in names]
    shared = set.intersection(*map(set, split))
    own = [[part for part in parts if part not in shared] for parts in split]
    return [
        parts[:1] + [part for part in parts[1:] if not _REPLICATE.fullmatch(part)] for parts in own
    ]


def _readings(fields: list[list[str]]) -> Iterator[list[str]]:
    words = [[word for part in parts for word in re.findall(r"[^\d]+", part)] for parts in fields]
    shared = set.intersection(*map(set, words))
    yield [" ".join(word for word in each if word not in shared) for each in words]
    yield [" ".join(parts) for parts in fields]
    yield [" ".join(parts[:-1]) for parts in fields]
    for place in range(min(6, *map(len, fields))):
        for at in (place, -1 - place):
            yield [parts[at] for parts in fields]
            yield [parts[at].rstrip("0123456789") for parts in fields]


def _are_groups(groups: list[str]) -> bool:
    sizes = Counter(groups)
    alone = sum(size == 1 for size in sizes.values())
    has_words = all(any(map(str.isalpha, group)) for group in sizes)
    few = len(sizes) - alone >= 2 and len(sizes) <= min(30, max(2, len(groups) / 2.5))
    return has_words and few and alone <= len(groups) / 10


def _plainness(groups: list[str]) -> tuple[bool, int]:
    """ "tumour" says more than "A", and says it better than "A tumour"."""
    distinct = {*groups}
    return min(map(len, distinct)) > 1, -sum(group.count(" ") for group in distinct)
