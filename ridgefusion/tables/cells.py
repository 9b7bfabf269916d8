"""What each cell holds: nothing, a mark for a missing value, a number, a date or text."""

import re
from dataclasses import dataclass, replace
from enum import IntEnum
from operator import attrgetter, itemgetter
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..core.arrays import Array
from .raw import EXACT, NAMES_AMOUNT, NAMES_CODE


class Kind(IntEnum):
    EMPTY = 0
    MISSING = 1  # NA, ?, #DIV/0!, inf and the like; also <0.1, though that has a value
    NUMBER = 2
    DATE = 3
    TEXT = 4


class Style(IntEnum):
    """How a number is written."""

    PLAIN = 0
    POINT = 1  # can only have a decimal point
    COMMA = 2  # can only have a decimal comma
    EITHER_POINT = 3  # like 1.234
    EITHER_COMMA = 4  # like 1,234


class Mark(IntEnum):
    """What stands beside a number, or in its place."""

    NONE = 0
    UNIT = 1  # 12% or $12
    NEGATED = 2  # (4.5) or 4.5-, as accountants write -4.5
    LABELLED = 3  # the text is a value label, and the value is its code
    CODE = 4  # the user says that it means "missing"
    BELOW = 5  # <0.1, whose value is the limit
    ABOVE = 6
    UNDETECTED = 7  # <LOD, which names no limit


_LETTERS = r"a-z\x{c0}-\x{1fff}\x{3040}-\x{d7ff}"  # \pL takes longer to compile than a file to read
_EXPONENT = r"([eE][-+]?\d+)?"
_GAP = r"[ '’\x{a0}\x{202f}\x{2009}]"
_SIMPLE = rf"^[-+]?(\d+\.?\d*|\.\d+){_EXPONENT}$"
_GROUPS = rf"(,\d{{2,3}})*,\d{{3}}|({_GAP}\d{{3}})+"  # 12,34,567 is how India writes it
_POINT = rf"^[-+]?((\d+|[1-9]\d{{0,2}}({_GROUPS}))(\.\d*)?|\.\d+){_EXPONENT}$"
_COMMA = rf"^[-+]?((\d+|[1-9]\d{{0,2}}((\.\d{{3}})+|({_GAP}\d{{3}})+))(,\d+)?|,\d+){_EXPONENT}$"
_BOUND = r"^[<>≤≥＜＞]=?[ \x{a0}]*"
_UNDETECTED = (
    r"(?i)^((<|below|under)? ?(l?lo[dq]|mdl)|(<|below) ?(dl|ql|rl)|b\.?d\.?l\.?|blq|bql|bloq|blod"
    r"|not detected|undetect(ed|able)|below detection( limit)?)$"
)
_MISSING = (
    r"(?i)^(n\.?/?a\.?|[-+]?nan|null|nil|none|missing|n\.?/?d\.?|<na>|nat|\\n|[-+]?inf(inity)?|[-+]?∞"
    rf"|undetermined|no ?c[tq]|[?.*_–—-]+|#[{_LETTERS}/0.]+[!?]?|##+"
    rf"|{_BOUND}[-+]?[\d.,]+(e[-+]?\d+)?( ?%)?)$"
)
_DATE = (
    r"(?i)^((\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}"
    rf"|\d\d?[- ][{_LETTERS}]{{3,9}}[- ]\d{{2,4}}|[{_LETTERS}]{{3,9}} \d\d?, \d{{4}})"
    r"([ T]\d\d?:\d\d.*)?|\d\d?:\d\d(:[\d.]+)?)$"
)
_UNIT = r"^([-+]?)[$€£¥] ?|[ \x{a0}]?[%$€£¥]$"
_NEGATED = r"^\(.*\)$|[\d.,]-$"
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，＋－", "0123456789.,+-")
_REWRITES = (
    (r'^="(.*)"$|^\'(.*?)\'?$', r"\1\2"),  # how spreadsheets force text
    (_BOUND, ""),
    (r"^[−–]([\d.,])", r"-\1"),
    (r"^\((.*\d.*)\)$", r"-\1"),
    (_UNIT, r"\1"),
    (r"^([\d.,]+)-$", r"-\1"),
    (r"^([-+]?\d*\.\d+)[dD]([-+]\d+)$", r"\1e\2"),  # Fortran
)
_SPACES = " \t\n\x0b\x0c\xa0\u2009\u200b\u202f\u3000" + EXACT
_LABELLED = f"[{NAMES_CODE}{NAMES_AMOUNT}]"
_AT_ONCE = 2**17  # cells, so that the steps between take little memory
_arrays = attrgetter("positions", "kinds", "styles", "values", "marks")


@dataclass(frozen=True, eq=False)
class Cells:
    """A rectangle of cells. ``values`` reads 1.234 and 1,234 both as a little over one."""

    source: pa.Array
    positions: Array
    kinds: Array
    styles: Array
    values: Array
    marks: Array

    @property
    def shape(self) -> tuple[int, ...]:
        return self.kinds.shape

    def __getitem__(self, index: Any) -> "Cells":
        if isinstance(index, tuple) and isinstance(index[0], slice):
            index = index[0], _as_slice(index[1])
        return self._mapped(itemgetter(index))

    def transposed(self) -> "Cells":
        return self._mapped(np.transpose)

    def _mapped(self, change: Any) -> "Cells":
        return Cells(self.source, *map(change, _arrays(self)))

    def replaced(self, index: Any, texts: Any) -> "Cells":
        """A copy in which the cells at ``index`` hold these texts, or this one text."""
        texts = np.asarray(texts, dtype=object)
        source = pa.array(texts.ravel(), self.source.type)
        new = classify(source, np.arange(texts.size, dtype=np.int32).reshape(texts.shape))
        new, copy = replace(new, positions=new.positions + len(self.source)), self._mapped(np.copy)
        for array, values in zip(_arrays(copy), _arrays(new), strict=True):
            array[index] = values
        return replace(copy, source=pa.concat_arrays([self.source, source]))

    @property
    def measured(self) -> Array:
        """Whether each cell holds a number, or says that one lies beyond a limit."""
        return (self.kinds == Kind.NUMBER) | (self.marks >= Mark.BELOW)

    @property
    def valued(self) -> Array:
        """Whether each cell could be a feature's value, as the code behind a value label can."""
        return self.measured | ~np.isnan(self.values)

    def text(self, strip: bool = True) -> Array:
        if self.positions.size < 8:  # for so few, Arrow's calls cost more than they save
            texts = (self.source[at].as_py() for at in np.ravel(self.positions).tolist())
            plain = [each.strip(_SPACES) if strip else each.rstrip(EXACT) for each in texts]
            return np.array(plain, dtype=object).reshape(self.shape)
        taken = self.source.take(np.ravel(self.positions))
        taken = pc.utf8_trim(taken, _SPACES) if strip else pc.utf8_rtrim(taken, EXACT)
        return taken.to_numpy(zero_copy_only=False).reshape(self.shape)


def _as_slice(columns: Any) -> Any:
    """A run of neighbouring columns needs no copy."""
    if isinstance(columns, np.ndarray) and columns.ndim == 1 and len(columns) > 1:
        places = np.flatnonzero(columns) if columns.dtype == bool else columns
        if len(places) and places[0] >= 0 and (np.diff(places) == 1).all():
            return slice(places[0], places[-1] + 1)
    return columns


def classify(source: pa.Array, positions: Array) -> Cells:
    kinds, styles, marks = np.empty((3, len(source)), dtype=np.uint8)
    values, has_labels = np.empty(len(source)), False
    for start in range(0, len(source), _AT_ONCE):
        part = slice(start, start + _AT_ONCE)
        kinds[part], styles[part], values[part], marks[part] = _classified(source[part])
        has_labels |= bool((marks[part] == Mark.LABELLED).any())
    if has_labels:
        source = pc.replace_substring_regex(source, f"^.*?{_LABELLED}", "")
    flat = positions.ravel()
    in_order = len(flat) == len(source) - 1 > flat.max(initial=0) and (flat[1:] > flat[:-1]).all()
    # The cells of a full rectangle need no second copy.
    arrays = kinds, styles, values, marks
    placed = (x[:-1].reshape(positions.shape) if in_order else x[positions] for x in arrays)
    return Cells(source, positions, *placed)


def _classified(source: pa.Array) -> tuple[Array, Array, Array, Array]:
    text = pc.utf8_trim(source, _SPACES)
    kinds = np.full(len(text), Kind.TEXT, dtype=np.uint8)
    styles, marks = np.zeros((2, len(text)), dtype=np.uint8)
    values = np.full(len(text), np.nan)
    kinds[_mask(pc.equal(text, ""))] = Kind.EMPTY

    simple = _matches(text, _SIMPLE)
    values[simple] = _floats(text.filter(simple))
    styles[simple & _mask(pc.match_substring(text, "."))] = Style.POINT
    short = np.flatnonzero((styles == Style.POINT) & (np.asarray(pc.binary_length(text)) <= 8))
    short = short[~_mask(pc.ends_with(source.take(short), EXACT))]
    styles[short[_matches(text.take(short), _COMMA)]] = Style.EITHER_POINT

    rest = np.flatnonzero(~simple & (kinds != Kind.EMPTY))
    arrays = kinds, styles, values, marks
    if len(rest):  # labels repeat, so look at each distinct text once
        encoded = text.take(rest).dictionary_encode()
        for array, found in zip(arrays, _dressed(encoded.dictionary), strict=True):
            array[rest] = found[np.asarray(encoded.indices)]
    kinds[np.isfinite(values) & (marks < Mark.LABELLED)] = Kind.NUMBER
    kinds[np.isinf(values)] = Kind.MISSING
    values[np.isinf(values)] = np.nan
    return arrays


def _dressed(text: pa.Array) -> tuple[Array, Array, Array, Array]:
    """Kinds, styles, values and marks of the cells that are not simple numbers."""
    typed, undetected = text, _matches(text, _UNDETECTED)
    kinds = np.where(undetected | _matches(text, _MISSING), Kind.MISSING, Kind.TEXT)
    if not _matches(text, "[0-9０-９]").any():  # each pattern takes a while to compile
        return kinds, np.zeros_like(kinds), np.full(len(text), np.nan), undetected * Mark.UNDETECTED
    kinds[(kinds == Kind.TEXT) & _matches(text, _DATE)] = Kind.DATE
    bound = _matches(text, _BOUND)
    below, unit = bound & _matches(text, "^[<≤＜]"), _matches(text, "[%$€£¥]")
    marks = np.select(
        [undetected, below, bound, _matches(text, _NEGATED), unit],
        [Mark.UNDETECTED, Mark.BELOW, Mark.ABOVE, Mark.NEGATED, Mark.UNIT],
    )
    if _matches(text, "[０-９]").any():
        text = pa.array([each.translate(_FULL_WIDTH) for each in text.to_pylist()], text.type)
    is_dressed = marks.any() or _matches(text, r"^['=−–]|-$|[dD][-+]").any()
    for pattern, replacement in _REWRITES if is_dressed else ():
        text = pc.replace_substring_regex(text, pattern, replacement)
    point, comma = _matches(text, _POINT), _matches(text, _COMMA)
    has_point, has_comma = (_mask(pc.match_substring(text, mark)) for mark in ".,")
    styles = np.select(
        [point & comma & has_point, point & comma & has_comma, point & comma, point, comma],
        [Style.EITHER_POINT, Style.EITHER_COMMA, Style.PLAIN, Style.POINT, Style.COMMA],
    )
    with_comma = comma & (styles != Style.EITHER_POINT)
    values = np.full(len(text), np.nan)
    for chosen, grouping in ((with_comma, r"\."), (point & ~with_comma, ",")):
        digits = pc.replace_substring_regex(text.filter(chosen), f"{grouping}|{_GAP}", "")
        values[chosen] = _floats(pc.replace_substring(digits, ",", "."))
    marks[np.isnan(values) & ~undetected] = Mark.NONE
    kinds[marks >= Mark.BELOW] = Kind.MISSING
    for at in np.flatnonzero(_matches(typed, _LABELLED)):
        if found := re.match(
            rf"(-?\d+\.?\d*(?:e[-+]\d+)?){EXACT}?({_LABELLED})", typed[at].as_py()
        ):
            kinds[at] = Kind.TEXT if found[2] == NAMES_CODE else Kind.NUMBER
            styles[at], values[at], marks[at] = Style.PLAIN, float(found[1]), Mark.LABELLED
    return kinds, styles, values, marks


def _mask(booleans: pa.Array) -> Array:
    return booleans.to_numpy(zero_copy_only=False)


def _matches(text: pa.Array, pattern: str) -> Array:
    return _mask(pc.match_substring_regex(text, pattern))


def _floats(text: pa.Array) -> Array:
    return np.asarray(pc.cast(text, pa.float64()))
