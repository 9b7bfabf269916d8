"""Long tables, with one line for each sample and feature."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...errors import InputError
from ...notes import Note, Remedy, remark, warning
from ...wording import counted, named, quoted
from ..cells import Cells, Kind
from ..limits import check_shape
from ..numbers import numeric_values
from ..options import ReadOptions
from ..raw import SAMPLE, number_texts
from ..vocabulary import amount_rank, label_hint, names_bookkeeping, subject_hint, tokens, word_set
from .annotations import is_annotation, names_features
from .columns import Layout, find_column, place_of
from .header import column_names
from .sample_sheet import Sheet, best_match

_AXES_AND_ASSAYS = word_set(
    "assay target variable marker biomarker detector parameter cytokine element item "
    "wavelength wavenumber ppm"
)
_SAMPLE_WORDS = word_set("sample run replicate file filename injection")
_MOST_COLUMNS = 150  # a wider table has its features in columns
_LEAST_FILLED = 0.25  # of all pairs of a sample and a feature
_MOST_REPEATS = 6  # different values of one pair, on average
_UNDO = Remedy("Take each line as a sample", {"long": False})


class Keys(NamedTuple):
    sample: int
    feature: int
    value: int
    others: list[int]  # that could hold the value
    is_sure: bool


class Lines:
    """The table's columns as codes, to ask which of them settle which."""

    def __init__(self, layout: Layout) -> None:
        self.names, self.body, self.count = layout.names, layout.body, len(layout.origins)
        words = (self.body.kinds >= Kind.DATE).sum(axis=0)
        self.wordy = words > self.body.measured.sum(axis=0)
        self.numeric = np.flatnonzero(~self.wordy & self.body.measured.any(axis=0)).tolist()
        self.codes = cache(self._codes)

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
        """Whether lines with the same keys have one value there, blanks aside."""
        given = self.body.kinds[:, column] > Kind.MISSING
        return len(pd.unique(self.codes(*keys, column)[given])) == len(
            pd.unique(self.codes(*keys)[given])
        )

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


def pivoted(layout: Layout, options: ReadOptions, sheets: list[Sheet], notes: list[Note]) -> Layout:
    """With a row for each sample, if the table is a long one."""
    is_plain = layout.form.has_header and not layout.form.transposed
    is_open = is_plain and len(layout.names) <= _MOST_COLUMNS and options.long is None
    if not (options.is_long or (is_open and "label" not in layout.declared.values())):
        return layout
    lines = Lines(layout)
    if keys := _find_keys(lines, options, sheets):
        return _pivot(layout, lines, keys, options.decimal, notes)
    if options.is_long:
        raise InputError(
            "A long table needs a column of samples, one of features and one of values; name them "
            f"among {named(layout.names, 8)}.",
            option="long_sample",
        )
    return layout


def _find_keys(lines: Lines, options: ReadOptions, sheets: list[Sheet]) -> Keys | None:
    """Two columns that cross, so that most samples have a line for most features."""
    given = options.long_sample, options.long_feature, options.long_value
    told = [[] if name is None else [find_column(lines.names, name)] for name in given]
    is_told, label = options.is_long, place_of(lines.names, options.chosen_label or "")
    free = [at for at in range(len(lines.names)) if at != label and [at] not in told]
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
            if sample != feature and (own := _values(lines, sample, feature, values, told[2])):
                signs = sample in listed, is_named, lines.sample_hint(sample)
                if all(told[:2]) or _is_long(lines, sample, feature, own, signs, is_told):
                    found.append(
                        (_merit(lines, sample, feature, own[0], signs), sample, feature, own)
                    )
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
    labels = [at for at, name in enumerate(lines.names) if label_hint(name) == 3 and at != feature]
    settled = (
        [lines.settles(keys, at) for keys in ((sample,), (feature,), (sample, feature))]
        for at in labels
    )
    if [False, False, True] in settled:
        return False  # each line has a class of its own
    if is_named and (is_listed or hint):
        amounts = sum(amount_rank(lines.names[at]) is not None for at in values)
        is_few = len(values) <= max(n_features * (amounts > 0), 2 * amounts, min(n_features / 3, 6))
        return n_features > 2 - bool(amounts) and (is_few or len(values) == 1)
    is_once = n_pairs >= 0.9 * lines.count or is_listed or (is_named and len(values) == 1)
    least = (3 if is_named else 5) if len(values) == 1 else 10
    is_wordy = lines.wordy[feature] or is_named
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
    return (
        *sure,
        is_named,
        hint,
        -round(repeats, 3),
        is_wordy,
        -round(float(scatter), 1),
        -lines.levels(feature) * is_named,
    )


def _occasion(lines: Lines, by: tuple[int, ...], keys: Keys) -> int | None:
    """A column such as the visit, which tells apart the repeats of a subject's every feature."""
    pair = (*by, keys.feature)
    n_pairs = lines.levels(*pair)
    if lines.settles(pair, keys.value):
        return None
    sizes = {
        at: lines.levels(*pair, at)
        for at, name in enumerate(lines.names)
        if not (at == keys.value or names_bookkeeping(name) or is_annotation(name))
        and not lines.names_features(at)
    }
    usual = 0.8 * n_pairs / lines.levels(*by)  # features a sample, which it must keep
    found = [at for at, n in sizes.items() if n > n_pairs and n > usual * lines.levels(*by, at)]
    found = [at for at in found if sizes[at] - n_pairs > usual]
    return max(found, key=sizes.__getitem__, default=None)


def _pivot(
    layout: Layout, lines: Lines, keys: Keys, decimal: str | None, notes: list[Note]
) -> Layout:
    body, names = layout.body, layout.names
    by: tuple[int, ...] = (keys.sample,)
    while len(by) < 4 and (occasion := _occasion(lines, by, keys)) is not None:
        by += (occasion,)
    used = (body.kinds[:, [keys.sample, keys.feature]] != Kind.EMPTY).all(axis=1)
    if not used.any():
        raise InputError("No line names both a sample and a feature; choose other columns.")
    at = np.flatnonzero(used)
    rows, columns = (pd.factorize(lines.codes(*each)[at])[0] for each in (by, (keys.feature,)))
    firsts, heads = (at[np.unique(each, return_index=True)[1]] for each in (rows, columns))
    check_shape(len(firsts), len(heads))
    about = [
        column
        for column in range(len(names))
        if column not in keys[:3] and lines.settles(by, column)
        if lines.levels(column) > 1 or len(firsts) == 1 or label_hint(names[column]) > 1
    ]
    about = [keys.sample] * len(by[:2]) + about
    # Each cell comes from the first line that says the most: a number, a mark, or nothing.
    source = np.full((len(firsts), len(about) + len(heads)), -1)
    for place, column in enumerate(about):
        order = np.argsort(body.kinds[at[::-1], column] > Kind.MISSING, kind="stable")
        source[rows[::-1][order], place] = at[::-1][order]
    body, n_repeated = _combined(layout, keys.value, at, rows * len(heads) + columns, decimal)
    values = body[at, keys.value]
    order = np.argsort(2 * (values.kinds == Kind.NUMBER) + values.measured, kind="stable")
    source[rows[order], len(about) + columns[order]] = at[order]
    wide = body[source, np.array(about + [keys.value] * len(heads))].replaced(source < 0, "")
    own = [names[column] for column in about]
    if len(by) > 1:
        own[0] = SAMPLE if SAMPLE not in own else "sample name"
        ids = [" ".join(parts) for parts in body[firsts[:, None], list(by)].text()]
        wide = wide.replaced(np.s_[:, 0], ids)
    every = column_names([*own, *body[heads, keys.feature].text()], np.arange(wide.shape[1]) + 1)
    notes += _notes(layout, keys, by, about, n_repeated, ~used)
    return replace(
        layout.with_form(long=[names[each] for each in keys[:3]], headings=names),
        names=every,
        unnamed=np.zeros(len(every), dtype=bool),
        body=wide,
        origins=layout.origins[firsts],
        declared={every[0]: "id"} | dict.fromkeys(every[len(own) :], "feature"),
        described=frozenset(every[1 : len(own)]),
        likely_label=None,
    )


def _combined(
    layout: Layout, column: int, rows: Array, pairs: Array, decimal: str | None
) -> tuple[Cells, int]:
    """The cells with each pair's mean in place of its numbers, and how many pairs that changed."""
    body = layout.body
    is_number = body.kinds[rows, column] == Kind.NUMBER
    values = numeric_values(layout, np.array([column]), decimal, [])[0][rows, 0]
    groups = pd.Series(np.where(body.measured[rows, column], values, np.nan)).groupby(pairs)
    if n_repeated := int((groups.nunique() > 1).sum()):
        means = number_texts(groups.transform("mean").to_numpy()[is_number]).to_pylist()
        body = body.replaced((rows[is_number], column), means)
    return body, n_repeated


def _notes(
    layout: Layout,
    keys: Keys,
    by: tuple[int, ...],
    about: list[int],
    n_repeated: int,
    unused: Array,
) -> list[Note]:
    names = layout.names
    sample, feature, value = (names[each] for each in keys[:3])
    text = f"Read as a long table, with the samples in {named([names[each] for each in by])}, the "
    text += f"features in {quoted(feature)} and the values in {quoted(value)}."
    if n_repeated:
        text += f" Where a sample has several values of a feature ({counted(n_repeated, 'pair')}), "
        text += "their mean was taken."
    if rest := [name for at, name in enumerate(names) if at not in (*keys[:3], *about)]:
        text += f" Left out: {named(rest)}."
    offers = [
        Remedy(f"Read {quoted(names[each])}", {"long_value": names[each]})
        for each in keys.others[:4]
    ]
    if not keys.is_sure:
        text += " That is a guess."
        swapped = {"long_sample": feature, "long_feature": sample}
        offers.append(Remedy("Swap samples and features", swapped))
    say = remark if keys.is_sure else warning
    notes = [say("long_table", text, *offers, _UNDO, columns=[sample, feature, value])]
    if unused.any():
        text = f"Left out {counted(unused.sum(), 'line')} with no sample or no feature: "
        notes.append(warning("rows_left_out", f"{text}{layout.places(np.flatnonzero(unused))}."))
    return notes
