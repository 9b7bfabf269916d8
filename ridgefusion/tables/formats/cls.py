"""GenePattern's and GSEA's CLS files: a class for each sample, in the matrix's order."""

import re

from ...errors import InputError
from ...wording import counted, named, quoted
from ..notes import Notes

_START = re.compile(r'\s*(\d{1,9})[ \t,;]+(\d{1,9})[ \t,;]+1[ \t,;]*\n[\s,;]*"?#')
_CONTINUOUS = re.compile(r"\s*#numeric\s*\n\s*#", re.IGNORECASE)


def recognises(text: str) -> bool:
    plain = re.sub(r'(?m)^"|"$', "", text[:100_000])
    return bool(_START.match(plain) or _CONTINUOUS.match(plain))


def read(text: str, notes: Notes) -> list[str]:
    text = re.sub(r'(?m)^"|"$', "", text)
    start = _START.match(text)
    if not start:
        raise InputError(
            "The CLS file holds a continuous phenotype; give one with a class for each sample."
        )
    line, _, rest = text[start.end() :].partition("\n")
    names, labels = _words(line, int(start[2])), _words(rest, int(start[1]))
    if len(labels) != int(start[1]):
        raise InputError(
            f"The CLS file announces {counted(int(start[1]), 'sample')} but labels "
            f"{len(labels):,}; correct its first or its third line."
        )
    used = list(dict.fromkeys(labels))
    if {*used} <= {*names}:
        return labels
    if len(used) > len(names):
        raise InputError(
            f"The CLS file names {counted(len(names), 'class', 'classes')} but uses "
            f"{named(used)}; correct its second or its third line."
        )
    meanings = _meanings(used, names, notes)
    return [meanings[label] for label in labels]


def _words(text: str, expected: int) -> list[str]:
    """Names may hold spaces where tabs part them."""
    splits = [
        [word.strip() for word in re.split(marks, text) if word.strip()]
        for marks in (r"\s", r"[\t\n]", r"[,;\n]", r"[\s,;]")
    ]
    return next((words for words in splits if len(words) == expected), splits[-1])


def _meanings(used: list[str], names: list[str], notes: Notes) -> dict[str, str]:
    """GenePattern counts the names from 0; GSEA gives them out in order of first use."""
    by_use = dict(zip(used, names, strict=False))
    by_spelling = {name.casefold(): name for name in names}
    if all(label.casefold() in by_spelling for label in used):
        return {label: by_spelling[label.casefold()] for label in used}
    for first in (0, 1):
        by_number = {str(number): name for number, name in enumerate(names, start=first)}
        if {*used} <= {*by_number}:
            if any(by_number[label] != by_use[label] for label in used):
                notes.warn(
                    "class_names",
                    f"In the CLS file, {first} was read as {quoted(names[0])}, as GenePattern "
                    f"reads it. GSEA would give that name to {used[0]}, which comes first, so "
                    "check that the classes' names are not swapped.",
                )
            return by_number
    notes.remark(
        "labels_file", f"In the CLS file, {named(used)} stand for {named(names[: len(used)])}."
    )
    return by_use
