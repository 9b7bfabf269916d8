"""Features that are kept as they are, but deserve a second look."""

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..notes import warning
from ..wording import listed, named, quoted
from .layout import Layout

_EXTREME = 25  # times as far from the median as nineteen in twenty of a column's values


def suspect_notes(layout: Layout, X: Array, y: Array, names: list[str]) -> list[str]:
    found = (_extremes(layout, X, names), _copies(X, names), _dates(X, names), _labels(X, y, names))
    return [note for note in found if note]


def _extremes(layout: Layout, X: Array, names: list[str]) -> str | None:
    sample = pd.DataFrame(X[:: len(X) // 2000 + 1])
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        centre = sample.median().to_numpy()
        gaps = np.sort(np.nan_to_num(np.abs(sample.to_numpy() - centre)), axis=0)
        usual = gaps[int(0.95 * (len(gaps) - 1))]
        ratios = np.maximum(np.fmax.reduce(X) - centre, centre - np.fmin.reduce(X)) / usual
    columns = [each for each in np.argsort(-ratios) if usual[each] and ratios[each] > _EXTREME]
    if len(X) < 10 or not columns:
        return None
    places = []
    for column in columns[:3]:
        row = int(np.nanargmax(np.abs(X[:, column] / 2 - centre[column] / 2)))
        places.append(f"{X[row, column]:g} in {quoted(names[column])} ({layout.place(row)})")
    return warning(
        f"Extreme values were kept, and can mislead tuning: {listed(places, 3, len(columns))}. "
        "Correct or blank any that is a slip or a code for missing."
    )


def _copies(X: Array, names: list[str]) -> str | None:
    first: dict[int, int] = {}
    copies = []
    for column in range(X.shape[1]):
        original = first.setdefault(hash(X[:, column].tobytes()), column)
        if original != column:
            copies.append(f"{quoted(names[column])} repeats {quoted(names[original])}")
    return f"Identical columns were kept, and so count twice: {listed(copies)}." if copies else None


def _dates(X: Array, names: list[str]) -> str | None:
    # Excel stores a date as a count of days; these are the years 2000 to 2039.
    days = (np.fmin.reduce(X) > 36_525) & (np.fmax.reduce(X) < 51_136)
    dates = [names[each] for each in np.flatnonzero(days) if not (X[:, each] % 1 > 0).any()]
    return f"Kept as numbers, though they could be Excel dates: {named(dates)}." if dates else None


def _labels(X: Array, y: Array, names: list[str]) -> str | None:
    codes = pd.factorize(y)[0]
    groups = (X[codes == code] for code in range(codes.max() + 1))
    flat = np.all([np.fmax.reduce(each) == np.fmin.reduce(each) for each in groups], axis=0)
    if not flat.any() or (codes >= 0).sum() <= 2 * (codes.max() + 1):
        return None
    which = named([names[each] for each in np.flatnonzero(flat)])
    return warning(
        f"Constant within every class: {which}. If that only restates the label, mark it "
        "as ignored."
    )
