"""GenePattern's GCT files, versions 1.2 and 1.3."""

import re
from itertools import islice

from ...errors import InputError
from ...wording import counted, named
from ..notes import Notes
from ..options import ReadOptions
from ..raw import RawCells
from .matrices import fitted, split_lines, trimmed, turned

_START = re.compile(
    r'\s*"?#1\.[23]["\t ,;]*\n[\s,;]*"?\d+"?[\t ,;]+"?\d[^\n]*\n[\s,;]*?([^\n]*\w.*)'
)
_NULL = re.compile(r"^-666(\.0*)?$")  # CMap's missing value


def recognises(start: str) -> bool:
    return bool(_START.match(start[:2000]))


def read(text: str, options: ReadOptions, notes: Notes) -> RawCells:
    start = _START.match(text[:2000])
    lines = split_lines(text, start[1] if start else "\t")
    top = [cells for _, cells in islice(lines, 3)]
    sizes = [int(size[:9]) for size in re.findall(r"\d+", " ".join(top[1]))] if top[2:] else []
    if len(sizes) < 2:
        raise InputError("The GCT file's second line must give its size; correct that line.")
    n_features, n_samples, n_annotations, n_facts = sizes[:4] if sizes[3:] else (*sizes[:2], 1, 0)
    header = trimmed(top[2])
    is_described = header[1:2] and header[1].strip().casefold().startswith("desc")
    if len(header) == n_samples + 1 and not is_described:  # some programs leave that column out
        n_annotations = 0
    first = 1 + n_annotations
    facts = [fitted(line, len(header)) for line in islice(lines, n_facts)]
    rows = (fitted(line, len(header)) for line in lines)
    raw = turned(
        header[first:],
        range(first, len(header)),
        {row[0] or "description": [_NULL.sub("", x) for x in row[first:]] for row in facts},
        ([row[0], *row[first:]] for row in rows),
    )
    found = int(raw.lengths[0]) - 1 - len(raw.described), len(header) - first
    notes.remark("format", "Read as a GCT matrix, whose samples are in columns.")
    if n_annotations:
        notes.remark(
            "header", f"Left out as annotations of the features: {named(header[1:first], 8)}."
        )
    if found != (n_features, n_samples):
        notes.warn(
            "incomplete_file",
            f"The GCT file announces {counted(n_features, 'feature')} and "
            f"{counted(n_samples, 'sample')} but holds {found[0]:,} and {found[1]:,}. Check "
            "that it is complete.",
        )
    return raw
