"""Settling decimal marks and limits, and reporting the cells of features that hold no number."""

from collections import Counter
from collections.abc import Collection
from itertools import compress

import numpy as np

from ..core.arrays import Array
from ..core.preprocessing.columns import Ordered
from ..notes import Note, Remedy, remark, warning
from ..wording import counted, listed, named, quoted
from .cells import Cells, Kind, Mark, Style
from .layout.columns import Layout
from .notes import Notes
from .schema import Schema


def numeric_values(
    layout: Layout,
    columns: Array,
    decimal: str | None,
    notes: Notes,
    like: Schema | None = None,
) -> tuple[Array, str | None]:
    """The columns as floats, NaN where missing, and the decimal mark that the file shows.

    ``decimal`` is the user's word on cells like 1,234; the training table is only a last resort.
    """
    cells = layout.body[:, columns]
    names = [layout.names[column] for column in columns]
    points, commas = ((cells.styles == style).sum(axis=0) for style in (Style.POINT, Style.COMMA))
    shown = decimal or ("," if commas.sum() > points.sum() else "." if points.any() else None)
    values = cells.values.copy()
    guessed, usual = [], like and _mark_like(cells, like, layout.form.separator)
    for column in np.flatnonzero((cells.styles >= Style.EITHER_POINT).any(axis=0)):
        styles = cells.styles[:, column]
        own = "," if commas[column] > points[column] else "." if points[column] else None
        mark = decimal or own or shown
        if mark is None:
            mark = usual or _guess_mark(cells[:, column], layout.form.separator)
            is_odd = (styles == Style.EITHER_COMMA).any() or layout.form.separator == ";"
            if mark == "," or is_odd or (like and like.form.decimal == ","):
                guessed.append((column, mark))
        grouped = styles == (Style.EITHER_COMMA if mark == "." else Style.EITHER_POINT)
        values[grouped, column] = np.round(values[grouped, column] * 1000)

    if guessed:
        column = guessed[0][0]
        row = int(np.argmax(cells.styles[:, column] >= Style.EITHER_POINT))
        notes.remark(
            "numbers",
            f"The numbers in {named([names[each] for each, _ in guessed])} can be read "
            f"two ways: {quoted(cells[row, [column]].text()[0])} in {layout.place(row)} "
            f"was taken as {values[row, column]:g}. Set the decimal mark if that is wrong.",
            columns=[names[each] for each, _ in guessed],
        )
    elif commas.any():
        both = " as well as decimal points" if points.any() else ""
        notes.remark("numbers", f"Numbers were read with decimal commas{both}.")
    if (cells.marks == Mark.UNIT).any():
        notes.remark(
            "numbers", "Currency and percent signs were dropped from numbers: 12% is read as 12."
        )
    notes += _negated(layout, cells, values, names) + _bounded(cells, values, names)
    return values, shown


def in_parts(values: Array) -> list[slice]:
    """A few columns at a time, so that copies stay small."""
    step = 2**19 // max(len(values), 1) + 1
    return [slice(first, first + step) for first in range(0, values.shape[1], step)]


def usual_sizes(values: Array) -> list[float]:
    parts = (Ordered.of(np.abs(values[:2000, at])).medians() for at in in_parts(values[:2000]))
    sizes = np.concatenate([np.empty(0), *parts])
    return [float(f"{size:.2g}") for size in np.minimum(sizes, 1e300).tolist()]


def _mark_like(cells: Cells, like: Schema, separator: str | None) -> str | None:
    """The mark that brings cells such as 2,125 nearest to the training values."""
    rows, columns = np.nonzero(cells.styles >= Style.EITHER_POINT)
    if not (len(rows) and like.sizes):
        return like.form.decimal if separator == like.form.separator else None
    sizes = np.array(like.sizes)[columns]
    is_large = sizes > np.sqrt(1000) * np.abs(cells.values[rows, columns])
    has_comma = cells.styles[rows, columns] == Style.EITHER_COMMA
    return "." if np.mean(is_large == has_comma) >= 0.5 else ","


def _negated(layout: Layout, cells: Cells, values: Array, names: list[str]) -> list[Note]:
    """Brackets also mark a doubtful value, so they are a doubt where nothing else is negative."""
    negated = cells.marks == Mark.NEGATED
    if not negated.any():
        return []
    is_lone = negated.any(axis=0) & ((values < 0).sum(axis=0) <= max(2, len(values) // 20))
    rows, columns = np.nonzero(negated & is_lone if is_lone.any() else negated)
    which = [names[column] for column in np.unique(columns)]
    text = f"In {named(which)}, {counted(len(rows), 'value')} counted as negative: "
    text += f"{quoted(cells[rows[:1], columns[:1]].text()[0])} in {layout.place(rows[0])} is read "
    text += f"as {values[rows[0], columns[0]]:g}. Correct the cell if it means something else."
    return [(warning if is_lone.any() else remark)("negative_values", text, columns=which)]


def _guess_mark(column: Cells, separator: str | None) -> str:
    has_commas = (column.styles == Style.EITHER_COMMA).any()
    whole = np.abs(column.values[(column.styles == Style.PLAIN) & (column.kinds == Kind.NUMBER)])
    # 950 beside 1.200 suggests thousands; so does a comma in a comma-separated file.
    unclear = np.abs(column.values[column.styles >= Style.EITHER_POINT])
    thousands = len(whole) > 0 and unclear.max() < np.median(whole) < 1000
    if has_commas:
        return "." if thousands or separator == "," else ","
    return "," if thousands and separator == ";" else "."


def _bounded(cells: Cells, values: Array, names: list[str]) -> list[Note]:
    """Halves the values that lie below a limit, in place."""
    values[(cells.marks == Mark.BELOW) & (values > 0)] /= 2
    notes = Notes()
    for mark, taken_as in (
        (Mark.BELOW, "below a limit, taken as half of it"),
        (Mark.ABOVE, "above a limit, taken as the limit"),
    ):
        rows, columns = np.nonzero(cells.marks == mark)
        if len(rows):
            which = [names[column] for column in np.unique(columns)]
            example = quoted(cells[rows[:1], columns[:1]].text()[0])
            text = f"In {named(which)}, {counted(len(rows), 'value')} {taken_as}: {example} is "
            text += f"read as {values[rows[0], columns[0]]:g}."
            notes.remark("detection_limit", text, columns=which)
    return notes


def detection_floors(cells: Cells, values: Array, names: list[str]) -> dict[str, float]:
    """For cells like <LOD: half of the least that their column did detect."""
    floors = {}
    for column in np.flatnonzero((cells.marks == Mark.UNDETECTED).any(axis=0)):
        detected = values[
            (cells.kinds[:, column] == Kind.NUMBER) & (values[:, column] != 0), column
        ]
        if len(detected) and detected.min() > 0:
            floors[names[column]] = float(detected.min()) / 2
    return floors


def fill_undetected(
    cells: Cells, values: Array, names: list[str], floors: dict[str, float], notes: Notes
) -> None:
    filled = {}
    for column in np.flatnonzero((cells.marks == Mark.UNDETECTED).any(axis=0)):
        if names[column] in floors:
            rows = cells.marks[:, column] == Mark.UNDETECTED
            values[rows, column], filled[names[column]] = floors[names[column]], rows.sum()
    if filled:
        notes.remark(
            "detection_limit",
            f"In {named([*filled])}, {counted(sum(filled.values()), 'value')} below "
            "detection, taken as half of the column's smallest.",
            columns=filled,
        )


def gap_notes(layout: Layout, cells: Cells, gaps: Array, names: list[str]) -> list[Note]:
    if not gaps.any():
        return []
    which = [names[column] for column in np.flatnonzero(gaps.any(axis=0))]
    text = f"Missing values: {counted(gaps.sum(), 'cell')} in "
    text += f"{counted(gaps.any(axis=1).sum(), 'row')}, in {named(which, 3)}."
    rows, columns = np.nonzero(gaps & (cells.kinds != Kind.EMPTY) & (cells.kinds != Kind.NUMBER))
    marked = cells[rows, columns]
    texts = marked.text().tolist()
    firsts, uses = dict(zip(texts[::-1], rows[::-1], strict=True)), Counter(texts)

    def places(chosen: Collection[str]) -> str:
        shown = [f"{quoted(x)} ({layout.place(firsts[x])})" for x in sorted(chosen)[:8]]
        return listed(shown, 8, len(chosen))

    if texts:
        text += f" Counted as missing, with the first place of each: {places(uses)}."
    notes = Notes([remark("missing_values", text, columns=which)])
    # Gaps that all stand for large values, or all for small ones, bias what is filled in.
    words = {*compress(texts, marked.kinds == Kind.TEXT)}
    if amounts := {word for word in words if uses[word] > 1 and any(map(str.isdigit, word))}:
        hits = columns[[each in amounts for each in texts]]
        which = [names[column] for column in np.unique(hits)]
        notes.warn(
            "missing_values",
            f"In {named(which)}, {counted(len(hits), 'cell')} count as missing, though they seem "
            f"to state an amount: {places(amounts)}. Write a number there, or a limit such as >=3.",
            Remedy("Use the column as a category", {"roles": dict.fromkeys(which, "category")}),
            columns=which,
        )
    return notes
