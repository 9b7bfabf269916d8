"""Settling decimal marks, and reporting the cells of numeric columns that hold no number."""

import numpy as np

from ..core.arrays import Array
from ..wording import counted, listed, named, quoted
from .cells import Cells, Kind, Style
from .layout import Layout


def numeric_values(
    layout: Layout, columns: Array, decimal: str | None, notes: list[str], usual: str | None = None
) -> tuple[Array, str | None]:
    """The columns as floats, NaN where missing, and the decimal mark that the file shows.

    ``decimal`` is the user's word on cells like 1,234; ``usual`` is only a last resort.
    """
    cells = layout.body[:, columns]
    names = [layout.names[column] for column in columns]
    points, commas = ((cells.styles == style).sum(axis=0) for style in (Style.POINT, Style.COMMA))
    shown = decimal or ("," if commas.sum() > points.sum() else "." if points.any() else None)
    values = cells.values.copy()
    guessed = []
    for column in np.flatnonzero((cells.styles >= Style.EITHER_POINT).any(axis=0)):
        styles = cells.styles[:, column]
        own = "," if commas[column] > points[column] else "." if points[column] else None
        mark = decimal or own or shown or usual
        if mark is None:
            mark = _guess_mark(cells[:, column], layout.separator)
            if mark == "," or (styles == Style.EITHER_COMMA).any() or layout.separator == ";":
                guessed.append((column, mark))
        grouped = styles == (Style.EITHER_COMMA if mark == "." else Style.EITHER_POINT)
        values[grouped, column] = np.round(values[grouped, column] * 1000)

    if guessed:
        column = guessed[0][0]
        row = int(np.argmax(cells.styles[:, column] >= Style.EITHER_POINT))
        notes.append(
            f"The numbers in {named([names[each] for each, _ in guessed])} can be read two ways: "
            f"{quoted(cells[row, [column]].text()[0])} in {layout.place(row)} was taken as "
            f"{values[row, column]:g}. Set the decimal mark if that is wrong."
        )
    elif commas.any():
        both = " as well as decimal points" if points.any() else ""
        notes.append(f"Numbers were read with decimal commas{both}.")
    if cells.has_units():
        notes.append("Currency and percent signs were dropped from numbers: 12% is read as 12.")
    notes += _gap_notes(layout, cells, names)
    return values, shown


def _guess_mark(column: Cells, separator: str | None) -> str:
    has_commas = (column.styles == Style.EITHER_COMMA).any()
    whole = np.abs(column.values[(column.styles == Style.PLAIN) & (column.kinds == Kind.NUMBER)])
    # 950 beside 1.200 suggests thousands; so does a comma in a comma-separated file.
    unclear = np.abs(column.values[column.styles >= Style.EITHER_POINT])
    thousands = len(whole) > 0 and unclear.max() < np.median(whole) < 1000
    if has_commas:
        return "." if thousands or separator == "," else ","
    return "," if thousands and separator == ";" else "."


def _gap_notes(layout: Layout, cells: Cells, names: list[str]) -> list[str]:
    gaps = cells.kinds != Kind.NUMBER
    if not gaps.any():
        return []
    notes = []
    stray = gaps & (cells.kinds != Kind.EMPTY)
    columns = np.flatnonzero(stray.any(axis=0))
    for column in columns[:8]:
        rows = np.flatnonzero(stray[:, column]).tolist()
        texts = cells[rows[:6], column].text()
        places = [
            f"{quoted(text)} ({layout.place(row)})" for text, row in zip(texts, rows, strict=False)
        ]
        notes.append(
            f"In {quoted(names[column])}, counted as missing: {listed(places, 6, len(rows))}."
        )
    if len(columns) > 8:
        others = [names[column] for column in columns[8:]]
        notes.append(f"Cells that are not numbers also count as missing in {named(others)}.")
    notes.append(
        f"Missing values: {counted(gaps.sum(), 'cell')} in "
        f"{counted(gaps.any(axis=1).sum(), 'row')}."
    )
    return notes
