"""A note's remedies, as the flags that apply them."""

from collections.abc import Iterable, Mapping
from typing import Any

from ..analysis.settings import OPTIONS
from ..notes import Note, as_notes
from .console import print_notes
from .reading import flags_for


def print_with_remedies(notes: Iterable[str], command: str) -> None:
    print_notes(
        Note(note.code, " ".join([note, *_hints(note, command)]), note.level)
        for note in as_notes(notes)
    )


def _hints(note: Note, command: str) -> list[str]:
    hints = [(remedy.label, _flags(remedy.changes, command)) for remedy in note.remedies]
    return [f"[{label}: {flags}]" for label, flags in hints if flags]


def _flags(changes: Mapping[str, Any], command: str) -> str:
    """Empty if this command has no way to make the changes."""
    job = "classify" if command == "analyze" else command
    flags = []
    for name, value in changes.items():
        if name not in OPTIONS:
            flags.append(flags_for({name: value}))
        elif name == "goal" and job == "classify":
            flags.append(f"ridgefusion {'analyze' if value == 'best' else 'classify'} FILE")
        elif job in (OPTIONS[name].flag_jobs or OPTIONS[name].jobs):
            flags.append(OPTIONS[name].as_flag(value))
        elif name == "goal":
            return ""
    return " ".join(flags)
