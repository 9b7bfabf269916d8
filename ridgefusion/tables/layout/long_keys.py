"""Which columns of a long table hold the samples, the features and the values."""

from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ..cells import Kind
from ..labels import read_labels
from ..limits import MAX_CLASSES
from ..notes import Notes
from ..options import ReadOptions
from ..raw import SAMPLE
from ..vocabulary import amount_rank, label_hint, names_bookkeeping, subject_hint, tokens, word_set
from .annotations import is_annotation, names_features
from .columns import Layout, find_column, place_of
from .sample_sheet import Sheet, best_match, is_count

_AXES_AND_ASSAYS = word_set(
    "assay target variable marker biomarker detector parameter cytokine element item "
    "wavelength wavenumber ppm"
)
_SAMPLE_WORDS = word_set("sample run replicate file filename injection")
_LEAST_FILLED = 0.25  # of all pairs of a sample and a feature
_ONCE = 0.9  # pairs for each line, where hardly any pair is repeated
_MOST_REPEATS = 6  # different values of one pair, on average


class Keys(NamedTuple):
    sample: int
    feature: int
    value: int
    others: list[int]  # that could hold the value
    is_sure: bool


class Lines:
    """The table's columns as codes, to ask which of them settle which."""

    def __init__(self, layout: Layout, label: str | None) -> None:
        place = place_of(layout.names, label or "")
        self.chosen_label = [] if place is None else [place]
        self.names, self.body, self.count = layout.names, layout.body, len(layout.origins)
        words = (self.body.kinds >= Kind.DATE).sum(axis=0)
        self.wordy = words > self.body.measured.sum(axis=0)
        numeric = np.flatnonzero(~self.wordy & self.body.measured.any(axis=0)).tolist()
        self.numeric = [at for at in numeric if not is_count(self.body[:, at])]
        self.codes, self._meanings = cache(self._codes), cache(self._merged)

    def _codes(self, *columns: int) -> Array:
        """The same number for the lines that agree in these columns, by first use."""
        if len(columns) > 1:
            first = self.codes(*columns[:-1]).astype(np.int64)
            return pd.factorize(first * self.count + self.codes(columns[-1]))[0]
        cells = self.body[:, columns[0]]
        is_plain = (cells.kinds == Kind.NUMBER).all()
        return pd.factorize(cells.values if is_plain else cells.text())[0]

    def levels(self, *columns: int) -> int:
        return int(self.codes(*columns).max()) + 1

    def cross(self, one: int, other: int, sparsely: bool) -> bool:
        """Whether a fair share of all pairs occurs; or at least several for each value."""
        sizes, n_pairs = (self.levels(one), self.levels(other)), self.levels(one, other)
        is_full = n_pairs >= _LEAST_FILLED * sizes[0] * sizes[1]
        return is_full or (sparsely and n_pairs >= 2 * max(sizes))

    def settles(self, keys: tuple[int, ...], column: int) -> bool:
        """Whether lines with the same keys have one value there, blanks and spelling aside."""
        given = self.body.kinds[:, column] > Kind.MISSING
        own = self.codes(*keys)[given].astype(np.int64)
        pairs = own * self.count + self._meanings(column)[given]
        return len(pd.unique(pairs)) == len(pd.unique(own))

    def _merged(self, column: int) -> Array:
        if not self.wordy[column] or self.levels(column) > MAX_CLASSES:
            return self.codes(column)
        labels = read_labels(self.body[:, column].text(), False, Notes())
        return pd.factorize(labels, use_na_sentinel=False)[0]

    def names_features(self, column: int) -> bool:
        name = self.names[column]
        if _AXES_AND_ASSAYS & {*tokens(name)}:
            return True
        first = self.body[:200, column].text()
        return self.wordy[column] and any(names_features(x, first) for x in (name, *tokens(name)))

    def sample_hint(self, column: int) -> int:
        words = {*tokens(self.names[column])}
        is_named = bool(words & _SAMPLE_WORDS or subject_hint(self.names[column]))
        return 0 if self.names_features(column) else is_named + ("sample" in words)


def find_keys(lines: Lines, options: ReadOptions, sheets: list[Sheet]) -> Keys | None:
    """Two columns that cross, so that most samples have a line for most features."""
    given = options.long_sample, options.long_feature, options.long_value
    told = [[] if name is None else [find_column(lines.names, name)] for name in given]
    is_told = options.is_long
    free = [at for at in range(len(lines.names)) if [at] not in (*told, lines.chosen_label)]
    values = told[2] or [at for at in lines.numeric if at in free]
    features = told[1] or [at for at in free if lines.names_features(at)]
    if not (features or is_told or len(values) <= 6):
        return None
    free = [at for at in free if lines.wordy[at] or lines.sample_hint(at) or at in features]
    free = [at for at in free if 1 - is_told < lines.levels(at) <= lines.count / 2]
    plain = [at for at in free if label_hint(lines.names[at]) < 1]
    if not values or len(free) + bool(told[0]) + bool(told[1]) < 2:
        return None
    firsts = (np.unique(lines.codes(at), return_index=True)[1] for at in plain if sheets)
    listed = [
        at
        for at, rows in zip(plain, firsts, strict=False)
        if best_match(lines.body[rows[:, None], [at]], [SAMPLE], sheets)
    ]
    found = []
    for sample in told[0] or [at for at in plain if at not in features or at in listed]:
        for feature in told[1] or [at for at in free if at in features or at in plain]:
            is_named = feature in features
            has_room = lines.levels(sample) * lines.levels(feature) >= _ONCE * lines.count
            if not (has_room or is_named or is_told or sample in listed):
                continue
            if sample != feature and (own := _values(lines, sample, feature, values, told[2])):
                signs = sample in listed, is_named, lines.sample_hint(sample)
                if all(told[:2]) or _is_long(lines, sample, feature, own, signs, is_told):
                    merit = _merit(lines, sample, feature, own[0], signs)
                    found.append((merit, sample, feature, own))
    if not found:
        return None
    merit, sample, feature, own = max(found, key=lambda each: each[0])
    has_value = len(own) == 1 or amount_rank(lines.names[own[0]]) is not None
    return Keys(sample, feature, own[0], own[1:], has_value and (all(told[:2]) or any(merit[:3])))


def _values(
    lines: Lines, sample: int, feature: int, columns: list[int], told: list[int]
) -> list[int]:
    """The numeric columns that belong to neither key alone, the likeliest value first."""
    if told or not lines.cross(sample, feature, sparsely=True):
        return told

    def merit(column: int) -> tuple[float, ...]:
        name = lines.names[column]
        rank, size = amount_rank(name), len(tokens(name))
        if rank is None:
            return 0, 0, 0, lines.levels(column)
        return 1, rank + 2 * (size == 1), -size, -lines.levels(column)

    keys = [(sample,)] + [(feature,)] * (lines.levels(sample) > 1)
    own = [at for at in columns if not any(lines.settles(key, at) for key in keys)]
    own = [at for at in own if not names_bookkeeping(lines.names[at])]
    return sorted(own, key=merit, reverse=True)


def _is_long(
    lines: Lines, sample: int, feature: int, values: list[int], signs: tuple, is_told: bool
) -> bool:
    """Subjects cross with visits too, but then each line holds many measurements."""
    is_listed, is_named, hint = signs
    n_features, n_pairs = lines.levels(feature), lines.levels(sample, feature)
    if not lines.cross(sample, feature, sparsely=is_told or (is_named and (is_listed or hint))):
        return False
    if is_told:
        return True
    if lines.levels(sample, feature, values[0]) > _MOST_REPEATS * n_pairs:
        return False
    least_hint = 3 if is_named and (is_listed or hint) else 2
    labels = {at for at, name in enumerate(lines.names) if label_hint(name) >= least_hint}
    settled = (
        [lines.settles(keys, at) for keys in ((sample,), (feature,), (sample, feature))]
        for at in {*labels, *lines.chosen_label} - {feature}
    )
    if [False, False, True] in settled:
        return False  # each line has a class of its own
    if is_named and (is_listed or hint):
        amounts = sum(amount_rank(lines.names[at]) is not None for at in values)
        is_few = len(values) <= max(n_features * (amounts > 0), 2 * amounts, min(n_features / 3, 6))
        return n_features > 2 - bool(amounts) and (is_few or len(values) == 1)
    is_once = n_pairs >= _ONCE * lines.count or is_listed or (is_named and len(values) == 1)
    least = (3 if is_named else 5) if len(values) == 1 else 10
    is_wordy = is_named or (lines.wordy[feature] and not names_bookkeeping(lines.names[feature]))
    return bool(is_once and is_wordy and len(values) <= 3 and n_features >= least)


def _merit(lines: Lines, sample: int, feature: int, value: int, signs: tuple) -> tuple[float, ...]:
    """After the names: a sample has one class, a pair one value, and a feature its own level."""
    labels = (at for at, name in enumerate(lines.names) if label_hint(name) > 0 and at != feature)
    has_class = any(lines.levels(at) > 1 and lines.settles((sample,), at) for at in labels)
    repeats = lines.levels(sample, feature, value) / lines.levels(sample, feature)
    ranks = pd.Series(lines.body.values[:, value]).rank(pct=True)
    scatter = np.nan_to_num(ranks.groupby(lines.codes(feature)).std().mean())
    is_wordy = bool(lines.wordy[sample])
    is_listed, is_named, hint = signs
    sure = is_listed, is_named and hint > 0, has_class
    coarseness = -lines.levels(feature) * is_named  # proteins rather than their peptides
    return *sure, is_named, hint, -round(repeats, 3), is_wordy, -round(scatter, 1), coarseness


def occasions(lines: Lines, by: tuple[int, ...], keys: Keys) -> list[int]:
    """Columns such as the visit, which tell apart the repeats of a sample's every feature."""
    pair = (*by, keys.feature)
    n_pairs = lines.levels(*pair)
    if lines.settles(pair, keys.value):
        return []
    others = (
        at for at, name in enumerate(lines.names) if at != keys.value and not is_annotation(name)
    )
    sizes = {at: lines.levels(*pair, at) for at in others if not lines.names_features(at)}
    usual = 0.8 * n_pairs / lines.levels(*by)  # features a sample, which it must keep
    found = [
        at for at, n in sizes.items() if n - n_pairs > usual and n > usual * lines.levels(*by, at)
    ]
    return sorted(found, key=lambda at: -sizes[at])
