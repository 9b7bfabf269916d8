"""Features that are kept as they are, but deserve a second look."""

from collections.abc import Iterator

import numpy as np

from ...core.arrays import Array
from ...core.preprocessing.columns import Ordered
from ...notes import Note, Remedy, remark, warning
from ...wording import listed, named, quoted
from ..context import Context
from ..numbers import in_parts
from ..table import Table

_WIDE = 200
_EXTREME = 25  # times as far from the median as nineteen in twenty of a column's values


def extreme_values(table: Table, context: Context) -> Iterator[Note]:
    """A huge value is a slip among ordinary measurements, but is expected among intensities."""
    X, names = table.X, table.features
    sample = X[:: len(X) // 2000 + 1]
    skewed, (extreme, centre) = _skewed(sample), _extremes(X, sample)

    def examples(columns: Array) -> str:
        places = []
        for column in columns[:3]:
            row = int(np.nanargmax(np.abs(X[:, column] / 2 - centre[column] / 2)))
            places.append(f"{X[row, column]:g} in {quoted(names[column])} ({context.place(row)})")
        return listed(places, 3, len(columns))

    if len(slips := extreme[~skewed[extreme]]):
        yield (remark if _are_ordinary_peaks(X, slips) else warning)(
            "extreme_values",
            f"Extreme values were kept, and can mislead tuning: {examples(slips)}. If one is a "
            "typing error or a code for “missing”, correct it or empty its cell.",
            columns=[context.sources[each] for each in slips],
        )
    if skewed.any():
        text = (
            "The features are skewed, as intensities and counts are, so logs may help: Best "
            "predictions (ridgefusion analyze) tries them."
        )
        if len(peaks := extreme[skewed[extreme]]):
            text += f" Without logs, extreme values can mislead tuning: {examples(peaks)}."
        logs, columns = Remedy("Try logs", {"goal": "best"}), [names[each] for each in peaks]
        yield remark("skewed", text, logs, columns=columns)


def _are_ordinary_peaks(X: Array, columns: Array) -> bool:
    """Among hundreds of amounts some always stand out, with values that other columns have too."""
    highest = np.fmax.reduce(X)
    others = np.delete(highest, columns)
    if len(others) < _WIDE or np.nanmin(X) < 0:
        return False
    return bool(highest[columns].max() <= np.fmax.reduce(others))


def _skewed(X: Array) -> Array:
    """The columns without negatives, if enough of them have a long upper tail."""
    is_amount, can_tell = np.fmin.reduce(X) >= 0, (X != 0).sum(axis=0) >= 8
    values = X.compress(is_amount & ((X > 0).sum(axis=0) >= 8), axis=1)
    values[values <= 0] = np.nan
    ordered = Ordered.of(values)
    # Never the very end, so that one slip makes no tail.
    low, high = ordered.inside(np.maximum(1, (ordered.present - 1) // 20))
    middle = ordered.medians()
    tailed = (high / 3 > low) & ((high - middle) / 1.5 > middle - low) & (middle > low)
    return is_amount & (tailed.sum() >= max(2, 0.4 * can_tell.sum()))


def _extremes(X: Array, sample: Array) -> tuple[Array, Array]:
    """The columns with a value far from the rest, the worst first; and every column's median."""
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        centre = Ordered.of(sample).medians()
        gaps = (np.nan_to_num(np.abs(sample[:, at] - centre[at])) for at in in_parts(sample))
        usual = np.concatenate([np.quantile(each, 0.95, axis=0, method="lower") for each in gaps])
        ratios = np.maximum(np.fmax.reduce(X) - centre, centre - np.fmin.reduce(X)) / usual
    order = np.argsort(-ratios)
    return order[(usual[order] > 0) & (ratios[order] > _EXTREME) & (len(X) >= 10)], centre


def odd_columns(table: Table, context: Context) -> Iterator[Note]:
    X, names = table.X, table.features
    first: dict[int, int] = {}
    originals = {
        name: names[original]
        for column, name in enumerate(names)
        if (original := first.setdefault(hash(X[:, column].tobytes()), column)) != column
    }
    if originals:
        copies = [f"{quoted(copy)} repeats {quoted(name)}" for copy, name in originals.items()]
        text = f"Identical columns count twice, but a panel takes only one: {listed(copies)}."
        yield remark("identical_columns", text, columns=originals)
    # Excel stores a date as a count of days; these are the years 2000 to 2039.
    days = (np.fmin.reduce(X) > 36_525) & (np.fmax.reduce(X) < 51_136)
    if dates := [names[each] for each in np.flatnonzero(days) if not (X[:, each] % 1 > 0).any()]:
        text = f"Kept as numbers, though they could be Excel dates: {named(dates)}."
        yield remark("excel_dates", text, columns=dates)
