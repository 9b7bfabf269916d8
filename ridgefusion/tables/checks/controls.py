"""Quality controls and blanks among the classes."""

import re
from collections.abc import Iterator, Mapping

from ...notes import Note, Remedy, warning
from ...wording import counted, named
from ..context import Context
from ..table import Table

# Samples that test the instrument. A "control" is a class of the study, and is not among them.
_TECHNICAL = re.compile(
    r"(?<![a-z])([a-z]?qcs?|quality.?controls?|[a-z]*blanks?|blk|ntc|sst|calibra(tor|nt)s?"
    r"|(plate|extraction).?controls?)(?![a-z])|^(pool(ed)?|solvent)([^a-z]*|.?samples?)$"
)


def controls(table: Table, context: Context) -> Iterator[Note]:
    return controls_among(table.classes, table.label)


def controls_among(sizes: Mapping[str, int], label: str | None) -> Iterator[Note]:
    found = [name for name in sizes if _TECHNICAL.search(_spaced(name))]
    if not found:
        return
    rows, can_go = sum(sizes[name] for name in found), len(sizes) - len(found) > 1
    yield warning(
        "controls",
        f"Quality controls or blanks seem to be among the classes: {named(found)}, with "
        f"{counted(rows, 'row')}. They are easy to tell from real samples, which makes the error "
        "look too low. "
        f"{'Leave them out' if can_go else 'Choose a label that divides the samples'}.",
        *([Remedy(f"Leave out {named(found, 3)}", {"without": found})] if can_go else []),
        columns=[label or ""],
    )


def _spaced(name: str) -> str:
    return re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower()
