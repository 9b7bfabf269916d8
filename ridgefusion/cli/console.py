"""Results to standard output; notes to standard error."""

import json
import sys
from collections.abc import Iterable
from typing import Any

from ..notes import as_notes
from ..options.keywords import as_keywords, note_lines
from ..wording import printable


def print_notes(notes: Iterable[str]) -> None:
    for line in note_lines(notes):
        print(printable(line), file=sys.stderr)


def print_with_remedies(notes: Iterable[str], command: str) -> None:
    """With the remedies that this command can apply."""
    print_notes(note.with_remedies(as_keywords(note.remedies, command)) for note in as_notes(notes))


def print_json(result: dict[str, Any]) -> None:
    from ..report.base import json_ready  # which loads all that fitting needs

    print(json.dumps(json_ready(result), indent=2, allow_nan=False))
