"""Finding the row of column names, and making the names usable."""

import re
import unicodedata

import numpy as np

from ...core.arrays import Array
from ..cells import Cells, Kind
from ..vocabulary import label_hint, names_an_id

_TOP = 200  # rows that are looked at
_UNIT = re.compile(r"[(\[{].*[)\]}]|%|°[CFK]|[kcmµunp]?([gmlLsM]|mol|Pa)(/\w+)?|units?|-")


def find_header(cells: Cells, expected: bool | None) -> tuple[int | None, int]:
    """The header's row, if there is one, and the row where the data starts."""
    top = cells[:_TOP]
    filled = top.kinds != Kind.EMPTY
    later = slice(len(filled) // 3, None)
    numbers, words = top.kinds == Kind.NUMBER, top.kinds >= Kind.DATE
    numeric = numbers[later].sum(axis=0) > words[later].sum(axis=0)
    full = filled.sum(axis=1) >= max(2, 0.5 * np.median(filled[later].sum(axis=1)))
    wordy = words[:, numeric].sum(axis=1) > numbers[:, numeric].sum(axis=1)
    data = full & ~wordy & numbers[:, numeric].any(axis=1)
    first = int(data.argmax()) if data.any() else len(data)
    if expected is False or (expected is None and _starts_with_answers(top[int(full.argmax()) :])):
        return None, int(full.argmax())

    # A line such as "Year,2024" can pass for data, so look a little past the first data row.
    plain = ~numbers[:, numeric].any(axis=1) & (numeric.sum() > 1)
    reach = np.arange(len(data)) < first + 6 * plain * ~(full & wordy)[:first].any()
    candidates = [
        row
        for row in np.flatnonzero(reach & (wordy | ~numeric.any()) & full).tolist()
        if (row < first and (expected or _names_the_numbers(top[row:, numeric])))
        or not _shares_a_class(top, row, numeric)
    ]
    if not numeric.any():
        candidates = candidates[:1]
    if numeric.sum() == 1:  # there, one mistyped number makes a whole row of words
        candidates = [x for x in candidates if not _shares_a_class(top, x, numeric)] or candidates
    n_axes = _axis_rows(top[first:], numeric)
    if candidates:
        row = max(candidates, key=lambda row: (_name_count(top[row]), row))
        if row + 1 != first or not (n_axes or _is_numeric_header(top[first:], numeric, True)):
            return int(row), int(row) + 1
    if n_axes:
        return first, first + n_axes
    if first < len(data) and (expected or _is_numeric_header(top[first:], numeric, strict=False)):
        return first, first + 1
    sparse_data = np.flatnonzero((numbers[:first, numeric].any(axis=1)) & ~wordy[:first])
    return None, int(sparse_data[0]) if len(sparse_data) else min(first, len(data) - 1)


def _starts_with_answers(top: Cells) -> bool:
    """In a table that is mostly words, a first row whose cells recur below is no header."""
    if top.shape[0] < 6 or top.shape[1] < 3 or (top.kinds == Kind.TEXT).mean() < 0.5:
        return False
    texts = top[:, :200].text()
    same = texts[1:] == texts[0]
    others = same[~same.all(axis=1)]  # the header may be repeated whole
    return bool((others.any(axis=0) & (texts[0] != "")).mean() > 0.6)


def _name_count(row: Cells) -> int:
    return len({text for text in row.text() if text and not _UNIT.fullmatch(text)}) + bool(
        row.kinds[0] == Kind.EMPTY
    )


def _names_the_numbers(top: Cells) -> bool:
    """Whether different words stand over the numeric columns, as no slip of the hand puts them.

    Such a row is the header even if one of its names, like "tumor", is also a value below.
    """
    below = top[1:, :200]
    words = {*top[0].text()[top.kinds[0] >= Kind.DATE]}
    is_measured = (below.kinds == Kind.NUMBER).any(axis=1, keepdims=True) | (top.shape[1] == 1)
    words -= {*below[(below.kinds == Kind.TEXT) & is_measured].text()}  # such as "5 or more"
    return len(words) > 1 or (top.shape[1] == 1 and any(word[0].isalpha() for word in words))


def _axis_rows(top: Cells, numeric: Array) -> int:
    """How many rows at the top give the columns' places on an axis, as in nm and again in 1/cm."""
    values = top[:, numeric].values

    def is_axis(row: int, end: int) -> bool:
        is_ordered = _runs_one_way(values[row]) and not any(map(_runs_one_way, values[end:][:5]))
        is_apart = _stands_apart(np.vstack([values[row], values[end:]]))
        # A class's name may also head its column, but only in the first row.
        if _shares_a_class(top, row, numeric):
            return row == 0 and is_ordered
        has_classes = _has_classes(top[end - 1 :], numeric)
        return is_ordered or (is_apart and (has_classes or _runs_one_way(values[row])))

    ends = (end for end in (3, 2, 1) if len(values) > end + 2)
    return next((end for end in ends if all(is_axis(row, end) for row in range(end))), 0)


def _runs_one_way(values: Array) -> bool:
    """Rounding may repeat a value, but there are too many for the order to be chance."""
    steps = np.diff(values[np.isfinite(values)])
    return bool(np.count_nonzero(steps) >= 8 and ((steps >= 0).all() or (steps <= 0).all()))


def _has_classes(top: Cells, numeric: Array) -> bool:
    columns = _text_columns(top, numeric)
    return any(len({*top[1:, column].text()}) < top.shape[0] / 2 for column in columns)


def _text_columns(top: Cells, numeric: Array) -> Array:
    return np.flatnonzero(~numeric & (top.kinds == Kind.TEXT).any(axis=0))[:50]


def _shares_a_class(top: Cells, row: int, numeric: Array) -> bool:
    """A word that recurs down its column, on rows with numbers, is a class and not a name."""
    measured = (top.kinds[:, numeric] == Kind.NUMBER).any(axis=1)
    measured[: row + 1] = False
    for column in _text_columns(top, numeric):
        text = [each.casefold() for each in top[:, column].text()]
        recurs = np.array([each == text[row] for each in text]) & measured
        different = (top.values[recurs][:, numeric] != top.values[row, numeric]).any()
        if top.kinds[row, column] == Kind.TEXT and different:
            return True
    return False


def _is_numeric_header(top: Cells, numeric: Array, strict: bool) -> bool:
    """Whether the first row is names such as wavelengths, years, or pandas' 0, 1, 2."""
    if top.shape[0] < 3:
        return False
    first = top.values[0][top.kinds[0] == Kind.NUMBER]
    if _shares_a_class(top, 0, numeric):  # which takes plain evidence to overrule
        is_even = len(first) > 3 and _in_order(first) and np.allclose(np.diff(first, 2), 0)
        return is_even and not (first % 1).any() and (top.values[1:, numeric] % 1 > 0).mean() > 0.5
    names = top[0].text()[top.kinds[0] == Kind.TEXT]
    if any(label_hint(name) > 1 or names_an_id(name) for name in names):
        return True
    if _in_order(first) and not any(_in_order(row[np.isfinite(row)]) for row in top.values[1:4]):
        even = np.allclose(np.diff(first), first[1] - first[0])
        if len(first) > 8 or (even and (len(first) > 3 or first[0] == 0)):
            return True
    if _stands_apart(top.values[:, numeric]):
        return True
    if strict:
        return False
    only_word = (top.kinds[0] == Kind.TEXT) & ~(top.kinds[1:] == Kind.TEXT).any(axis=0)
    is_named = top.kinds[0] != Kind.EMPTY
    has_classes = _has_classes(top[:, is_named], numeric[is_named])
    # A lone word above numbers may be a typing slip, so the numbers must look like names too.
    like_names = _in_order(first) or len(first) < 2 or only_word.sum() > 1
    return bool((only_word.any() or has_classes) and like_names)


def _stands_apart(values: Array) -> bool:
    """Whether the first row lies far outside the range of the rest in nearly every column."""
    low, high = np.fmin.reduce(values[1:]), np.fmax.reduce(values[1:])
    with np.errstate(over="ignore", invalid="ignore"):
        far = np.abs(values[0] - (low + high) / 2) > 4 * (high - low)
    return len(values) > 8 and far.sum() >= max(3, 0.75 * len(far))


def _in_order(values: Array) -> bool:
    steps = np.diff(values)
    return len(values) > 1 and bool((steps > 0).all() or (steps < 0).all())


def tidy(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).split())


def column_names(header: list[str], numbers: Array) -> list[str]:
    """Unique names. A blank one is called by its place, and a repeat gets a count."""
    names: dict[str, None] = {}
    repeats: dict[str, int] = {}
    for text, number in zip(header, numbers, strict=True):
        name = base = tidy(text) or f"column {number}"
        while name in names:
            repeats[base] = repeats.get(base, 1) + 1
            name = f"{base} ({repeats[base]})"
        names[name] = None
    return list(names)
