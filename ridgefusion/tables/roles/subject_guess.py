"""Which column, or which stem of an id, tells the rows of one subject."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ..cells import Kind
from ..labels import is_blank
from ..layout.columns import Layout
from ..vocabulary import label_hint, names_a_batch, subject_hint
from .grouping import Grouping, ranks_of
from .stems import Stem, every_stem
from .subject_signs import Guess, are_codes

_MOST_ROWS, _MOST_MEASURES, _MOST_COLUMNS = 6000, 200, 200
_MOST_STEMMED = 4  # columns
_STATED: dict[str | None, int] = {"id": 1, "subject": 3}  # as hints


def best_guess(guesses: list[Guess]) -> Guess | None:
    """Of sessions within subjects it is the subjects, since that keeps both together."""

    def rank(guess: Guess) -> tuple[float, ...]:
        named = 0 if guess.stem or guess.hint < 2 else guess.hint
        groups = guess.groups
        signs = groups.is_alike, groups.is_pure, not guess.stem
        return guess.is_sure, named, *signs, groups.likeness[0], groups.count

    believed = [guess for guess in guesses if guess.is_likely]
    best = max(believed, key=rank, default=None)
    if best is None or (best.hint > 1 and not best.stem):
        return best
    for other in sorted(believed, key=lambda guess: -guess.groups.count):
        if not other.is_sure or not np.array_equal(other.rows, best.rows):
            continue
        within = best.groups.gathered(other.groups)
        leads = not other.stem or other.stem[1] == 0
        if within and (within.is_pure or (leads and within.is_paired) or within.is_alike):
            best = other
    return best


def guesses(layout: Layout, columns: list[int], measures: Array, classes: Array) -> Iterator[Guess]:
    """Each grouping that these columns give. ``measures`` are the columns to judge likeness by."""
    if not columns:
        return
    rows = _sample(len(classes))
    measures = measures[:: len(measures) // _MOST_MEASURES + 1]
    ranks = ranks_of(layout.body.values[np.ix_(rows, measures)])
    stemmed = 0
    for column in columns:
        name = "" if layout.unnamed[column] else layout.names[column]
        hint = max(subject_hint(name), _STATED.get(layout.declared.get(name), 0))
        source = name in layout.described, name in layout.offered
        cells = layout.body[rows, column]
        texts = cells.text()
        given = ~is_blank(texts)
        cells, texts = cells[given], texts[given]
        numbers = cells.values if (cells.kinds == Kind.NUMBER).all() else None
        groupings: list[tuple[Stem | None, list[str]]] = [(None, texts.tolist())]
        if stemmed < _MOST_STEMMED and _may_have_stems(texts, numbers, hint):
            stemmed += 1
            groupings += [each for each in every_stem(texts) if _shortens(texts, each[1])]
        own, seen = partial(ranks.__getitem__, np.ix_(given, measures != column)), set()
        for stem, subjects in groupings:
            codes, distinct = pd.factorize(np.array(subjects, dtype=object))
            if 1 < len(distinct) < len(codes) and codes.tobytes() not in seen:
                seen.add(codes.tobytes())
                groups = Grouping(codes, classes[rows][given], own, None if stem else numbers)
                yield Guess(column, stem, name, hint, [*distinct], groups, rows[given], *source)


def _may_have_stems(texts: Array, numbers: Array | None, hint: int) -> bool:
    distinct = pd.unique(texts).tolist()
    if sum(map(len, distinct)) > 200 * len(distinct):
        return False
    if numbers is not None:
        return bool(hint and (numbers % 1).any())  # 300.1 and 300.2
    return len(distinct) > 5 and (len(distinct) > 0.7 * len(texts) or are_codes(distinct))


def _shortens(texts: Array, stems: list[str]) -> bool:
    return sum(text != stem for text, stem in zip(texts, stems, strict=True)) >= 0.4 * len(texts)


def _sample(n_rows: int) -> Array:
    """Of a long table, stretches from all over it: a subject's rows tend to stand together."""
    if n_rows <= _MOST_ROWS:
        return np.arange(n_rows)
    length = _MOST_ROWS // 4
    return (np.linspace(0, n_rows - length, 4).astype(int)[:, None] + np.arange(length)).ravel()


def worth_a_look(layout: Layout, columns: Array) -> list[int]:
    top = np.s_[:300, columns]
    whole = np.count_nonzero(layout.body.values[top] % 1 > 0, axis=0) == 0
    dated = (layout.body.kinds[top] == Kind.DATE).mean(axis=0) > 0.5
    worded = (layout.body.kinds[top] == Kind.TEXT).mean(axis=0) > 0.5
    if whole.sum() > _MOST_COLUMNS:  # counts; a subject's number would stand beside them
        whole[5:-5] = False
    plain = (whole | worded) & ~dated
    found = [
        at
        for at, is_plain in zip(columns.tolist(), plain, strict=True)
        if is_plain or subject_hint(layout.names[at])
    ]

    def order(column: int) -> tuple[bool, int]:
        name = layout.names[column]
        return label_hint(name) > 0 or names_a_batch(name), -subject_hint(name)

    return sorted(found, key=order)[:_MOST_COLUMNS]
