"""What each cell holds: nothing, a mark for a missing value, a number, a date or text."""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..core.arrays import Array
from .raw import EXACT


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
    BELOW = 3  # <0.1, whose value is the limit
    ABOVE = 4
    UNDETECTED = 5  # <LOD, which names no limit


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
_FIELDS = ("positions", "kinds", "styles", "values", "marks")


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
        return self._mapped(lambda array: array[index])

    def transposed(self) -> "Cells":
        return self._mapped(np.transpose)

    def _mapped(self, change: Any) -> "Cells":
        return Cells(self.source, *(change(getattr(self, name)) for name in _FIELDS))

    def replaced(self, index: Any, texts: Any) -> "Cells":
        """A copy in which the cells at ``index`` hold these texts, or this one text."""
        texts = np.asarray(texts, dtype=object)
        source = pa.array(texts.ravel(), self.source.type)
        new = classify(source, np.arange(texts.size, dtype=np.int32).reshape(texts.shape))
        new, copy = replace(new, positions=new.positions + len(self.source)), self._mapped(np.copy)
        for name in _FIELDS:
            getattr(copy, name)[index] = getattr(new, name)
        return replace(copy, source=pa.concat_arrays([self.source, source]))

    @property
    def measured(self) -> Array:
        """Whether each cell holds a number, or says that one lies beyond a limit."""
        return (self.kinds == Kind.NUMBER) | (self.marks >= Mark.BELOW)

    def text(self, strip: bool = True) -> Array:
        taken = self.source.take(np.ravel(self.positions))
        taken = _trimmed(taken) if strip else pc.utf8_rtrim(taken, EXACT)
        return taken.to_numpy(zero_copy_only=False).reshape(self.shape)


def classify(source: pa.Array, positions: Array) -> Cells:
    text = _trimmed(source)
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
    # Labels repeat, so look at each distinct text once.
    encoded = text.take(rest).dictionary_encode()
    indices = np.asarray(encoded.indices)
    arrays = kinds, styles, values, marks
    for array, found in zip(arrays, _dressed(encoded.dictionary), strict=True):
        array[rest] = found[indices]
    kinds[np.isfinite(values) & (marks < Mark.BELOW)] = Kind.NUMBER
    kinds[np.isinf(values)] = Kind.MISSING
    values[np.isinf(values)] = np.nan
    return Cells(source, positions, *(array[positions] for array in arrays))


def _dressed(text: pa.Array) -> tuple[Array, Array, Array, Array]:
    """Kinds, styles, values and marks of the cells that are not simple numbers."""
    undetected, bound = _matches(text, _UNDETECTED), _matches(text, _BOUND)
    missing = undetected | _matches(text, _MISSING)
    kinds = np.select([missing, _matches(text, _DATE)], [Kind.MISSING, Kind.DATE], Kind.TEXT)
    below, unit = bound & _matches(text, "^[<≤＜]"), _matches(text, "[%$€£¥]")
    marks = np.select(
        [undetected, below, bound, _matches(text, _NEGATED), unit],
        [Mark.UNDETECTED, Mark.BELOW, Mark.ABOVE, Mark.NEGATED, Mark.UNIT],
    )
    if _matches(text, "[０-９]").any():
        text = pa.array([each.translate(_FULL_WIDTH) for each in text.to_pylist()], text.type)
    for pattern, replacement in _REWRITES:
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
    return kinds, styles, values, marks


def _trimmed(text: pa.Array) -> pa.Array:
    return pc.utf8_trim(text, " \t\n\x0b\x0c\xa0\u2009\u200b\u202f\u3000" + EXACT)


def _mask(booleans: pa.Array) -> Array:
    return booleans.to_numpy(zero_copy_only=False)


def _matches(text: pa.Array, pattern: str) -> Array:
    return _mask(pc.match_substring_regex(text, pattern))


def _floats(text: pa.Array) -> Array:
    return np.asarray(pc.cast(text, pa.float64()))
