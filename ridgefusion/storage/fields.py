"""JSON from a file that nobody vouches for."""

import math
import sys
from collections.abc import Iterable
from types import UnionType
from typing import Any, get_args, get_origin

from ..notes import Level, Note


class DamagedError(Exception):
    """Says what is wrong with a member. The reader makes a whole sentence of it."""


def require(holds: Any, fault: str) -> None:
    if not holds:
        raise DamagedError(fault)


class Fields:
    """An object whose values are handed out only if they have the type asked for."""

    def __init__(self, member: str, values: Any) -> None:
        require(isinstance(values, dict), f"{member} holds no object")
        self.member, self._values = member, values

    def get(self, key: str, kind: Any) -> Any:
        self.check(key in self._values and is_a(self._values[key], kind), key)
        return self._values[key]

    def optional(self, key: str, kind: Any, default: Any = None) -> Any:
        """For a key that earlier releases did not write."""
        return self.get(key, kind) if key in self._values else default

    def inner(self, key: str) -> "Fields | None":
        values = self.get(key, dict | None)
        return None if values is None else Fields(self.member, values)

    def notes(self, key: str, level: Level) -> list[Note]:
        """The sentences under this key, with what ``note_codes`` stored of each."""
        known, notes = self.optional("codes", dict[str, dict], {}), []
        for text in self.get(key, list[str]):
            about = Fields(self.member, known.get(text, {"code": "saved", "columns": []}))
            code, columns = about.get("code", str), about.get("columns", list[str])
            about.check(code.isascii() and code.isidentifier(), "code")
            notes.append(Note(code, printable(text), level, columns=map(printable, columns)))
        return notes

    def check(self, holds: Any, key: str) -> None:
        require(holds, f"“{key}” in {self.member} is missing or wrong")


def note_codes(notes: Iterable[Note]) -> dict[str, Any]:
    return {str(note): {"code": note.code, "columns": note.columns} for note in notes}


def is_a(value: Any, kind: Any) -> bool:
    """``kind`` is a plain type, or a union, list or dict of such. A float is any finite number."""
    origin, inner = get_origin(kind), get_args(kind)
    if origin is UnionType:
        return any(is_a(value, each) for each in inner)
    if origin is list:
        return type(value) is list and all(is_a(each, inner[0]) for each in value)
    if origin is dict:
        return type(value) is dict and all(
            is_a(key, inner[0]) and is_a(each, inner[1]) for key, each in value.items()
        )
    if kind is float:
        return (type(value) is float and math.isfinite(value)) or is_a(value, int)
    if kind is int:
        return type(value) is int and abs(value) <= sys.float_info.max
    if kind is str:  # JSON can spell half a surrogate pair, which no page can show
        return type(value) is str and value.encode(errors="replace").decode() == value
    return type(value) is kind


def printable(text: str) -> str:
    """A stored sentence must not steer a terminal."""
    return "".join(char if char.isprintable() else " " for char in text)
