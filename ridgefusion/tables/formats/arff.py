"""Weka's ARFF files, dense and sparse."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...errors import InputError
from ...wording import counted, named, quoted
from ..limits import check_shape
from ..notes import Notes
from ..options import ReadOptions
from ..raw import Line, RawCells, collect

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.*)", re.IGNORECASE)
# A quotation mark opens a value only at its start, so that O'Neil and 5" need none around them.
_PIECE = re.compile(rf"""{_QUOTED}|%.*|[{{}},]|\s+|[^\s{{}},%](?:[^\s{{}},%]|%(?=\s*,))*""")
_SPECIAL = re.compile(r"""['"%{}\t]""")
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r"}


class _Attribute(NamedTuple):
    name: str
    kind: str
    values: list[str]  # of a nominal one


def recognises(start: str) -> bool:
    return bool(re.search(r"^[ \t]*@attribute\s", start, re.IGNORECASE | re.MULTILINE))


def read(text: str, options: ReadOptions, notes: Notes) -> RawCells:
    lines = (
        (number, line.strip())
        for number, line in enumerate(text.split("\n"), start=1)
        if line.strip() and not line.lstrip().startswith("%")
    )
    header_line, attributes = _header(lines)
    # A sparse row leaves out zeros, and the first value of a nominal attribute.
    defaults = [each.values[0] if each.values else "0" for each in attributes]
    nominal = {
        place: {*each.values, "?", ""} for place, each in enumerate(attributes) if each.values
    }
    weighted, undeclared = [], {}

    def rows() -> Iterator[Line]:
        yield header_line, [each.name for each in attributes]
        for number, line in lines:
            values, weight = _row(number, line, defaults)
            if weight not in ("1", "1.0"):
                weighted.append(number)
            undeclared.update({values[at]: 1 for at in nominal if values[at] not in nominal[at]})
            yield number, values

    raw = collect(rows())
    raw.has_header = True
    raw.declared = {at: "ignored" for at, each in enumerate(attributes) if each.kind == "date"}
    raw.declared |= dict.fromkeys(nominal, "category")
    raw.likely_label = len(attributes) - 1 if attributes[-1].values else None
    if weighted:
        notes.warn(
            "row_weights",
            f"The ARFF file gives weights to {counted(len(weighted), 'row')}. They are not "
            "used: every row counts once.",
        )
    if undeclared:
        notes.remark(
            "format", f"Kept, though the ARFF header does not list them: {named([*undeclared])}."
        )
    return raw


def _header(lines: Iterator[tuple[int, str]]) -> tuple[int, list[_Attribute]]:
    """The line of @data, and the attributes above it."""
    declarations: list[list[str]] = []
    for number, line in lines:
        if line.lower().startswith("@data") and declarations:
            return number, [_attribute(name, " ".join(kind)) for name, *kind in declarations]
        if declared := _ATTRIBUTE.match(line):
            declarations.append([_unquoted(declared[1]), _uncommented(declared[2])])
            check_shape(1, len(declarations))
        elif declarations and not line.startswith("@"):  # a list of values that runs on
            declarations[-1].append(_uncommented(line))
    raise InputError(
        "The ARFF file has no @data line below its attributes; add one above the rows."
    )


def _attribute(name: str, kind: str) -> _Attribute:
    kind = kind.strip()
    if kind.lower().startswith("relational"):
        raise InputError(
            f"The file is a relational ARFF file, with a table of its own in each {quoted(name)}; "
            "flatten it to one value a cell, as Weka's RELAGGS filter does."
        )
    if not kind.startswith("{"):
        return _Attribute(name, "".join(kind.lower().split()[:1]), [])
    pieces = [piece for piece in _pieces(kind) if piece not in ("{", "}")]
    return _Attribute(name, "nominal", _values(pieces) if "," in pieces else _words(pieces))


def _row(number: int, line: str, defaults: list[str]) -> tuple[list[str], str]:
    """The values and the weight."""
    if not _SPECIAL.search(line) and line.count(",") == len(defaults) - 1:
        return [value.strip() for value in line.split(",")], "1"
    pieces, weight = _pieces(line), "1"
    if pieces[-1:] == ["}"] and "{" in pieces[1:]:
        start = len(pieces) - 1 - pieces[::-1].index("{")
        pieces, weight = pieces[:start], "".join(pieces[start + 1 : -1]).strip()
    while pieces and (pieces[-1].isspace() or pieces[-1] == ","):
        pieces.pop()
    if pieces[:1] == ["{"]:
        if pieces[-1] == "}" and (row := _sparse_row(pieces[1:-1], defaults)):
            return row, weight
    else:
        tabbed = ["," if "\t" in piece and piece.isspace() else piece for piece in pieces]
        for values in (_values(pieces), _values(tabbed), _words(pieces)):
            if len(values) == len(defaults):
                return values, weight
    raise InputError(
        f"Line {number:,} does not match the {len(defaults)} declared attributes; "
        "correct that line."
    )


def _sparse_row(pieces: list[str], defaults: list[str]) -> list[str] | None:
    words, row = _words(pieces), defaults.copy()
    if len(words) % 2:
        return None
    for index, value in zip(words[::2], words[1::2], strict=True):
        if not index.isdecimal() or int(index[:9]) >= len(row):
            return None
        row[int(index[:9])] = value
    return row


def _pieces(line: str) -> list[str]:
    """Values, punctuation and spaces, up to a comment."""
    return [piece for piece in _PIECE.findall(line) if not piece.startswith("%")]


def _uncommented(line: str) -> str:
    return "".join(_pieces(line))


def _words(pieces: list[str]) -> list[str]:
    """The values as the specification parts them: by commas or by spaces."""
    return [_unquoted(piece) for piece in pieces if piece != "," and not piece.isspace()]


def _values(pieces: list[str]) -> list[str]:
    """The values between commas, since many files leave out the quotes around a space."""
    values: list[list[str]] = [[]]
    for piece in pieces:
        if piece == ",":
            values.append([])
        else:
            values[-1].append(piece)
    return [_unquoted("".join(value).strip()) for value in values]


def _unquoted(value: str) -> str:
    if value[:1] in "'\"" and re.fullmatch(_QUOTED, value):
        return re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), value[1:-1])
    return value
