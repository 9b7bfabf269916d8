"""Values that stand for "not measured": codes such as 99, and zeros far below the rest."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..notes import Note, Remedy, warning
from ..wording import counted, listed, named
from .cells import Cells, Kind, Mark
from .layout.columns import Layout, find_column
from .notes import Notes
from .numbers import in_parts

_USUAL_CODE = re.compile(r"-?(9+[789]?|88+|77+|666+)(\.9+)?|-1")
_LEAST_USES = 3
_ENOUGH_COLUMNS = 2000  # to tell what the zeros of a matrix mean
_LEAST_GAP = 3  # the -1 of -1, 0, 1 is just the next step


def _is_code(cells: Cells, codes: Sequence[str]) -> Array:
    """A number is matched by its value, and a word in any case."""
    numbers = pd.to_numeric([code.replace(",", ".") for code in codes], errors="coerce")
    found = np.isin(cells.values, numbers) & (cells.marks < Mark.BELOW)
    is_text = ~np.isin(cells.kinds, (Kind.NUMBER, Kind.EMPTY)) | (cells.marks == Mark.LABELLED)
    words = {code.strip().casefold() for code in codes}
    found[is_text] |= np.array([text.casefold() in words for text in cells[is_text].text()], bool)
    return found | (cells.marks == Mark.CODE)


def with_missing_codes(layout: Layout, codes: tuple[str, ...]) -> Layout:
    """The cells keep their text, so that sample 99 keeps its name."""
    if not codes:
        return layout
    body, found = layout.body, _is_code(layout.body, codes)
    kinds = np.where(found, np.uint8(Kind.MISSING), body.kinds)
    values, marks = (
        np.where(found, np.nan, body.values),
        np.where(found, np.uint8(Mark.CODE), body.marks),
    )
    body = replace(body, kinds=kinds, values=values, marks=marks)
    return replace(layout.with_form(missing_codes=[*codes]), body=body)


def without_codes(layout: Layout, column: int, strip: bool = True) -> Array:
    """A label's or a category's texts, with blanks for the declared codes."""
    cells = layout.body[:, column]
    texts = cells.text(strip)
    if codes := layout.form.missing_codes:
        texts = np.where(_is_code(cells, codes), "", texts)
    return texts


def possible_codes(X: Array, names: list[str], declared: tuple[str, ...]) -> list[Note]:
    """One value that recurs far from all the rest of its columns, and hardly anywhere else."""
    found: dict[float, Counter[str]] = {}
    for sign, part in product((1, -1), in_parts(X)):
        values = sign * X[:, part]
        top = np.fmax.reduce(values)
        rest = np.where(values < top, values, np.nan)
        high, low = np.fmax.reduce(rest), np.fmin.reduce(rest)
        is_apart = top - high >= np.maximum(high - low, _LEAST_GAP)
        for column in np.flatnonzero(is_apart & (high > low) & (top != 0)):
            code, uses = float(sign * top[column]), int((values[:, column] == top[column]).sum())
            is_far = top[column] - high[column] > 5 * (high[column] - low[column])
            if _USUAL_CODE.fullmatch(f"{code:.12g}") or (
                is_far and _LEAST_USES <= uses < len(X) / 3
            ):
                found.setdefault(code, Counter())[names[part.start + column]] = uses
    codes = [code for code, uses in found.items() if uses.total() >= _LEAST_USES][:20]
    codes = [code for code in codes if found[code].total() >= 0.7 * np.count_nonzero(code == X)][:3]
    if not codes:
        return []
    spelled = [f"{code:.12g}" for code in codes]
    cells = Counter(name for code in codes for name in found[code].elements())
    text = f"{counted(cells.total(), 'cell')} in {named([*cells], 3)} hold {listed(spelled)}, far "
    text += "from the other values. That may be a code for “missing”, but it was kept as a number."
    blank = Remedy(f"Treat {listed(spelled)} as missing", {"missing_code": (*declared, *spelled)})
    return [warning("missing_code", text, blank, columns=cells)]


def missing_zeros(
    layout: Layout, X: Array, names: list[str], asked: bool | tuple[str, ...], notes: Notes
) -> list[str]:
    """The columns whose zeros are to count as missing. Others that look so get a note."""
    odd = [names[column] for column in _odd_columns(X)]
    if asked is True:
        if not odd:
            notes.remark(
                "odd_zeros",
                "No column has zeros far below its other values, so all zeros were kept.",
            )
        return odd
    chosen = {layout.names[find_column(layout.names, name)] for name in asked or ()}
    if kept := [name for name in odd if name not in chosen]:
        notes.remark(
            "odd_zeros",
            f"Zeros lie far below the other values in {named(kept)}, so they may mean "
            "“missing”. They were kept as zeros.",
            Remedy(
                "Treat them as missing",
                {"zeros_as_missing": (*sorted(chosen), *kept) if chosen else True},
            ),
            columns=kept,
        )
    return [name for name in names if name in chosen]


def blank_zeros(X: Array, names: list[str], columns: list[str], notes: Notes) -> None:
    if not columns:
        return
    zeros = (X == 0) & np.isin(names, columns)
    X[zeros] = np.nan
    if zeros.any():
        which = [names[column] for column in np.flatnonzero(zeros.any(axis=0))]
        notes.remark(
            "missing_values",
            f"In {named(which)}, {counted(zeros.sum(), 'zero')} counted as missing.",
            columns=which,
        )


def _odd_columns(X: Array) -> Array:
    zeros = (X == 0).sum(axis=0)
    columns = np.flatnonzero((zeros > 0) & (zeros <= 0.6 * len(X)) & (np.fmin.reduce(X) == 0))
    sample = X[:: len(X) // 5000 + 1]
    voters = columns[:: len(columns) // _ENOUGH_COLUMNS + 1]
    odd = np.array([_stand_apart(sample[:, each], zeros[each]) for each in voters], dtype=bool)
    if len(columns) <= 30:
        return columns[odd]
    # In a matrix, zeros mean one thing throughout, and a few odd columns are chance.
    return columns if odd.mean() > 0.3 else columns[:0]


def _stand_apart(values: Array, n_zeros: int) -> bool:
    """Whether a gap parts zero from the rest, which counts and rescaled columns run down to."""
    rest = values[values > 0]
    distinct = np.unique(rest)
    if len(distinct) < 6:
        return False
    low, middle, high = np.percentile(rest, [25, 50, 75])
    if n_zeros < 3:
        return bool(distinct[0] > 2 * (high - low) and distinct[0] > 5 * np.diff(distinct).min())
    steps = np.diff(distinct[: max(6, len(distinct) // 2)])
    return bool(distinct[0] > max(5 * np.median(steps), 0.1 * middle))
