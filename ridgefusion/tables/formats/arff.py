"""Weka's ARFF files, dense and sparse."""

import re
from collections.abc import Iterator

from ...errors import InputError
from ..raw import Line, RawCells, collect

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.*)", re.IGNORECASE)
_VALUE = re.compile(rf"[ ]*({_QUOTED}|[^,\t]*)[ ]*(?:[,\t]\s*|%.*|$)")
_SPARSE = re.compile(rf"(\d+)\s+({_QUOTED}|[^,}}\s]+)")


def is_arff(text: str) -> bool:
    return bool(re.search(r"^[ \t]*@attribute\s", text[:1_000_000], re.IGNORECASE | re.MULTILINE))


def read_arff(text: str) -> RawCells:
    lines = (
        (number, line.strip())
        for number, line in enumerate(text.split("\n"), start=1)
        if line.strip() and not line.lstrip().startswith("%")
    )
    names, defaults, nominal, header_line = [], [], [], 0
    for header_line, line in lines:  # noqa: B007 - the line of @data numbers the header
        if line.lower().startswith("@data"):
            break
        if attribute := _ATTRIBUTE.match(line):
            names.append(_unquoted(attribute[1]))
            nominal.append(attribute[2].startswith("{"))
            # A sparse row leaves out zeros, and the first value of a nominal attribute.
            defaults.append(_values(attribute[2].strip("{} "))[0] if nominal[-1] else "0")
    else:
        raise InputError("The ARFF file has no @data line; add one above the rows.")

    def rows() -> Iterator[Line]:
        yield header_line, names
        for number, line in lines:
            yield number, _row(number, line, defaults)

    raw = collect(rows())
    raw.has_header = True
    raw.likely_label = len(names) - 1 if nominal and nominal[-1] else None
    return raw


def _row(number: int, line: str, defaults: list[str]) -> list[str]:
    if line.startswith("{"):
        given = {int(index[:9]): _unquoted(value) for index, value in _SPARSE.findall(line)}
        if max(given, default=0) < len(defaults):
            return [given.get(index, default) for index, default in enumerate(defaults)]
    else:
        for values in (_values(line), line.split()):
            if len(values) == len(defaults):
                return values
    raise InputError(
        f"Line {number:,} does not match the {len(defaults)} declared attributes; "
        "correct that line."
    )


def _values(line: str) -> list[str]:
    values, position = [], 0
    while match := _VALUE.match(line, position):
        values.append(_unquoted(match[1].strip()))
        position = match.end()
        if position >= len(line):
            break
    return values


def _unquoted(value: str) -> str:
    if re.fullmatch(_QUOTED, value):
        return re.sub(r"\\(.)", r"\1", value[1:-1])
    return value.partition(" %")[0].strip()
