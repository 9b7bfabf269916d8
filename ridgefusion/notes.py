"""Sentences on what was done to the data, and on what to doubt."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, NamedTuple, Self

Level = Literal["remark", "warning"]


class Remedy(NamedTuple):
    """A button in the dashboard, and a flag in the terminal.

    ``changes`` names options of the reader or of the analysis, with their new values.
    """

    label: str
    changes: Mapping[str, Any]


class Note(str):
    """A remark says what was done. A warning casts doubt on a result, and shows beside it."""

    level: Level
    remedies: tuple[Remedy, ...]

    def __new__(cls, text: str, level: Level = "remark", remedies: Iterable[Remedy] = ()) -> Self:
        note = super().__new__(cls, text)
        note.level, note.remedies = level, tuple(remedies)
        return note


def warning(text: str, *remedies: Remedy) -> Note:
    return Note(text, "warning", remedies)


def remark(text: str, *remedies: Remedy) -> Note:
    return Note(text, "remark", remedies)


def as_notes(sentences: Iterable[str]) -> list[Note]:
    """Without repeats. A plain string is a remark."""
    return [each if isinstance(each, Note) else Note(each) for each in dict.fromkeys(sentences)]


def at_level(level: Level, sentences: Iterable[str]) -> list[Note]:
    return [note for note in as_notes(sentences) if note.level == level]


def from_another_file(source: str, sentences: Iterable[str]) -> list[Note]:
    """They keep their levels. Their remedies would act on the main file, so those go."""
    return [Note(f"{source}: {note}", note.level) for note in as_notes(sentences)]
