"""Series matrix files from the Gene Expression Omnibus."""

import re
from collections.abc import Sequence
from itertools import takewhile

from ...errors import InputError
from ..notes import Notes
from ..options import ReadOptions
from ..raw import RawCells
from .matrices import described, fitted, split_lines, trimmed, turned

_BEGIN, _END = "!series_matrix_table_begin", "!series_matrix_table_end"
_FIELDS = re.compile(r"!Sample_(title|source_name|description|characteristics)(?:_ch(\d))?")


def recognises(start: str) -> bool:
    return bool(
        re.search(r'(?m)^"?!(Series_title|Sample_geo_acc|series_matrix_table_begin)', start)
    )


def read(text: str, options: ReadOptions, notes: Notes) -> RawCells:
    telling = re.search(r"(?:!Sample_geo_accession|ID_REF).*", text)
    lines = split_lines(text, telling[0] if telling else "\t")
    fields, header = [], []
    is_marked, has_begun = _BEGIN in text, False
    for _, cells in lines:
        has_begun |= cells[0].startswith(_BEGIN)
        if cells[0].lstrip().startswith("!"):
            fields.append(cells)
        elif has_begun or (fields and not is_marked):
            header = trimmed(cells)
            break
    accessions = next((trimmed(row) for row in fields if row[0] == "!Sample_geo_accession"), header)
    samples = (header or accessions)[1:]
    if not samples:
        raise InputError("The GEO series matrix names no samples; download it again.")
    facts = _facts(fields, len(accessions) - 1)
    by_accession = dict(zip(accessions[1:], facts, strict=True))
    if by_accession.keys() & {*samples}:
        facts = [by_accession.get(sample, {}) for sample in samples]
    elif len(facts) != len(samples):
        facts = [{} for _ in samples]
    rows = takewhile(lambda line: not line[1][0].startswith(_END), lines)
    raw = turned(
        samples,
        range(1, len(samples) + 1),
        described(facts),
        (fitted(line, len(samples) + 1) for line in rows),
    )
    notes.remark("format", "Read as a GEO series matrix, whose samples are in columns.")
    if is_marked and _END not in text:
        notes.warn(
            "incomplete_file",
            "The GEO file is cut short, so features may be missing. Download it again.",
        )
    return raw


def _facts(fields: list[Sequence[str]], n_samples: int) -> list[dict[str, str]]:
    """A characteristic is found by its own name, since one line can mix several."""
    facts: list[dict[str, str]] = [{} for _ in range(n_samples)]
    for name, *cells in fields:
        if not (field := _FIELDS.fullmatch(name)):
            continue
        channel = "" if field[2] in (None, "1") else f" (channel {field[2]})"
        is_listed = all(cell.count(":") > 1 for cell in cells if cell.strip())
        for sample, cell in zip(facts, cells, strict=False):
            pairs = _pairs(cell, is_listed) if field[1] == "characteristics" else []
            for key, value in pairs or [(field[1].replace("_", " "), cell)]:
                if value.strip():
                    sample[_free(key.strip() + channel, sample)] = value.strip()
    return facts


def _pairs(cell: str, is_listed: bool) -> list[tuple[str, str]]:
    """Older series put "age: 61; sex: F" in one cell. A value may hold "; daf-16::GFP" too."""
    pair = re.compile(r"\s*([^:\s][^:]*):" + ("(?!:)(.*)" if is_listed else r"(\s.*|)"))
    for parts in (cell.split(";"), cell.split(", ")):
        found = [pair.fullmatch(part) for part in parts if part.strip()]
        if len(found) > 1 and all(found):
            return [(each[1], each[2]) for each in found if each]
    key, colon, value = cell.partition(":")
    return [(key, value)] if colon and key.strip() else []


def _free(key: str, taken: dict[str, str]) -> str:
    """The key, numbered if the sample already has it."""
    numbered = (key if count == 1 else f"{key} {count}" for count in range(1, 100))
    return next((name for name in numbered if name not in taken), key)
