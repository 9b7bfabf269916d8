"""Orange's tables, whose header states each column's type and role, in three lines or in one."""

import re
from dataclasses import replace
from typing import NamedTuple

from ..notes import Notes
from ..options import ReadOptions
from ..raw import RawCells
from . import delimited
from .matrices import split_lines

_TYPES = {"c": "continuous", "d": "discrete", "s": "string", "t": "time", "text": "string"}
_TYPES |= {"n": "continuous", "numeric": "continuous", "categorical": "discrete"}
_ROLES = {"c": "class", "m": "meta", "i": "ignore", "w": "weight"}
_PREFIX = re.compile(r"([cmiw][CDNST]?|[CDNST][cmiw]?)#(.+)")


class _Column(NamedTuple):
    name: str
    kind: str
    role: str


def recognises(start: str) -> bool:
    return _header(start) is not None


def read(text: str, options: ReadOptions, notes: Notes) -> RawCells:
    columns, n_lines, mark = _header(text) or ([], 0, "\t")
    quoted_names = ('"' + column.name.replace('"', '""') + '"' for column in columns)
    rows = "".join(text.split("\n", n_lines)[n_lines:])
    # Blank lines stand in for the header's others, so that the rows keep their numbers.
    plain = mark.join(quoted_names) + "\n" * n_lines + rows
    raw = delimited.read(plain, replace(options, separator=mark), notes)
    classes = [place for place, column in enumerate(columns) if column.role == "class"]
    raw.has_header = True
    for place, (_, kind, role) in enumerate(columns):
        if role == "class" and len(classes) == 1:
            raw.declared[place] = "label"
        elif role == "class" or (role == "meta" and len(classes) == 1):
            raw.described.append(place)
        elif role or kind == "time":
            raw.declared[place] = "ignored"
        elif kind == "discrete":
            raw.declared[place] = "category"
    notes.remark("header", "Read as an Orange table, with the roles that its header states.")
    return raw


def _header(text: str) -> tuple[list[_Column], int, str] | None:
    """The columns, the lines that describe them, and the separator."""
    top = text.split("\n", 3)[:3]
    # A quick way out for most tables, whose second line holds numbers.
    has_numbers = re.search(r"(^|[\t,;])-?[\d.]+([\t,;]|$)", "".join(top[1:2])[:2000])
    if max(map(len, top)) > 5_000_000 or (has_numbers and "#" not in top[0]):
        return None
    mark = "\t" if "\t" in top[0] else max(";,", key=top[0].count)
    rows = dict(split_lines("\n".join(top), mark))
    names, kinds, flags = ([cell.strip() for cell in rows.get(line, [])] for line in (1, 2, 3))
    if len(names) < 2:
        return None
    kinds, flags = (cells + [""] * (len(names) - len(cells)) for cells in (kinds, flags))
    columns = [
        _Column(name, _kind(kind), _role(flag))
        for name, kind, flag in zip(names, kinds, flags, strict=False)
    ]
    is_stated = any(each.role for each in columns) or any(
        kind in ("c", "continuous", "discrete", "numeric") for kind in kinds
    )
    if len(top) == 3 and is_stated and not any("?" in each[1:] for each in columns):
        return columns, 3, mark
    prefixes = [_PREFIX.fullmatch(name) for name in names]
    # "S#1" may be a sample's number, and "C#" a language.
    if not any(prefix and not prefix[2].strip().isdecimal() for prefix in prefixes):
        return None
    return [_prefixed(*each) for each in zip(names, prefixes, strict=True)], 1, mark


def _kind(cell: str) -> str:
    """A discrete column may list its values in place of its type. "?" is no type."""
    kind = _TYPES.get(cell, cell)
    return kind if kind in ("", *_TYPES.values()) else "discrete" if " " in cell else "?"


def _role(cell: str) -> str:
    """ "?" is no role. Flags such as "unit=mm" say nothing of one."""
    flags = [_ROLES.get(flag, flag) for flag in re.split(r"(?<!\\) ", cell) if "=" not in flag]
    roles = [flag for flag in flags if flag and not flag.startswith("-dc")]
    return "" if not roles else roles[0] if roles[0] in _ROLES.values() else "?"


def _prefixed(name: str, prefix: re.Match[str] | None) -> _Column:
    if prefix is None:
        return _Column(name, "", "")
    kind = next((_TYPES[letter.lower()] for letter in prefix[1] if letter.isupper()), "")
    role = next((_ROLES[letter] for letter in prefix[1] if letter.islower()), "")
    return _Column(prefix[2], kind, role)
