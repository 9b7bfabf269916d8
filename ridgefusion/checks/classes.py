"""Classes that the headline hides, or that do not belong in the study."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from ..notes import Note, Remedy, warning
from ..wording import counted, named, quoted

if TYPE_CHECKING:
    from ..analysis.held_out import HeldOut
    from ..tables.context import Context
    from ..tables.table import Table

EQUAL_PRIORS = Remedy("Use equal priors", {"equal_priors": True})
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


def never_found(held: HeldOut) -> Iterator[Note]:
    if held.scheme == "compared":  # a comparison says it of every method at once
        return
    confusion = held.evaluation.confusion
    sizes = confusion.sum(axis=1)
    missed = np.flatnonzero((sizes > 0) & (np.diag(confusion) == 0))
    if not len(missed):
        return
    text = (
        f"Never predicted correctly: {named([held.evaluation.classes[code] for code in missed])}. "
        f"The model missed {'its' if len(missed) == 1 else 'their'} "
        f"{counted(sizes[missed].sum(), 'test row')}."
    )
    if held.settings.equal_priors or sizes[missed].min() == sizes.max():
        yield warning("class_never_found", text)
    else:
        text += " Equal priors give a rare class a better chance."
        yield warning("class_never_found", text, EQUAL_PRIORS)


def untested(held: HeldOut) -> Iterator[Note]:
    evaluation = held.evaluation
    absent = np.flatnonzero(~evaluation.confusion.any(axis=1))
    if names := [evaluation.classes[code] for code in absent]:
        text = (
            f"The test rows include no {named(names)}, so the error does not cover every class. "
            "Test on rows of all classes."
        )
        yield warning("untested_class", text)


def equal_priors(held: HeldOut) -> Iterator[Note]:
    dataset = held.dataset
    sizes = np.bincount(dataset.codes[dataset.labelled])
    if held.settings.equal_priors and sizes.max() >= 2 * sizes.min() and held.scheme != "compared":
        yield warning(
            "equal_priors",
            "These probabilities assume that the classes are equally common. At this table's "
            f"class sizes they overstate the chance of {quoted(dataset.classes[sizes.argmin()])}. "
            "Its precision shows how often that prediction is right.",
            Remedy("Use the observed priors", {"equal_priors": False}),
        )
