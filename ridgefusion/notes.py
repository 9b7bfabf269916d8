"""Sentences on what was done to the data, and on what to doubt."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, NamedTuple, Self

Level = Literal["remark", "warning"]


class Remedy(NamedTuple):
    """A button in the dashboard, a flag in the terminal, and a keyword in Python.

    ``changes`` names options of the reader or of the analysis, with their new values.
    """

    label: str
    changes: Mapping[str, Any]


class Note(str):
    """A remark says what was done. A warning casts doubt on a result, and shows beside it.

    Programs go by ``code``, which names the kind, and ``columns``, those of the user's table that
    it is about. The wording may change. A ``caveat`` is a clause that the verdict must carry.
    """

    code: str
    level: Level
    columns: tuple[str, ...]
    remedies: tuple[Remedy, ...]
    caveat: str

    def __new__(
        cls,
        code: str,
        text: str,
        level: Level,
        remedies: Iterable[Remedy] = (),
        columns: Iterable[str] = (),
        caveat: str = "",
    ) -> Self:
        note = super().__new__(cls, text)
        note.code, note.level, note.caveat = code, level, caveat
        note.remedies, note.columns = tuple(remedies), tuple(map(str, columns))
        return note

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.code, str(self), self.level

    def with_remedies(self, remedies: Iterable[Remedy]) -> "Note":
        return Note(self.code, self, self.level, remedies, self.columns, self.caveat)

    def as_dict(self) -> dict[str, Any]:
        return {
            "code": self.code,
            "level": self.level,
            "columns": list(self.columns),
            "text": str(self),
        }


def warning(
    code: str, text: str, *remedies: Remedy, columns: Iterable[str] = (), caveat: str = ""
) -> Note:
    return Note(code, text, "warning", remedies, columns, caveat)


def remark(code: str, text: str, *remedies: Remedy, columns: Iterable[str] = ()) -> Note:
    return Note(code, text, "remark", remedies, columns)


def as_notes(sentences: Iterable[str]) -> list[Note]:
    """Without repeats."""
    return [
        each if isinstance(each, Note) else remark("uncoded", each)
        for each in dict.fromkeys(sentences)
    ]


def at_level(level: Level, notes: Iterable[str]) -> list[Note]:
    return [note for note in as_notes(notes) if note.level == level]


def from_another_file(source: str, notes: Iterable[str]) -> list[Note]:
    """Their remedies would act on the main file, so those go."""
    return [
        Note(note.code, f"{source}: {note}", note.level, (), note.columns)
        for note in as_notes(notes)
    ]
