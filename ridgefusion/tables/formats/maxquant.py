"""MaxQuant's proteinGroups.txt, also after R or Perseus has saved it again."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import dropwhile

from ...notes import Note, remark
from ...wording import counted, listed, quoted
from ..options import ReadOptions
from ..raw import RawCells
from .matrices import fitted, split_lines, turned

_IDS = ("protein ids", "majority protein ids", "protein id", "gene names", "protein names")
_QUANTITIES = ("LFQ intensity", "Reporter intensity corrected", "Intensity", "iBAQ")  # best first
_FLAGS = {
    "reverse": "reversed decoys",
    "potential contaminant": "contaminants",
    "contaminant": "contaminants",
    "only identified by site": "identified only by site",
}
_PREFIXES = {"REV__": "reversed decoys", "CON__": "contaminants"}
_ZERO = re.compile(r"0([.,]0*)?")


def recognises(start: str) -> bool:
    return _header(start) is not None


def _header(text: str) -> tuple[int, str] | None:
    """Its number and text. A paper's supplement may have a title above it."""
    for number, line in enumerate(text.split("\n", 10)[:10], start=1):
        if re.search(r"(?i)protein[ ._]ids|lfq[ ._]intensity", line):
            header = next(split_lines(line, line))[1]
            if any(_plain(name) in _IDS for name in header) and _samples(header)[1]:
                return number, line
    return None


def read(text: str, options: ReadOptions, notes: list[Note]) -> RawCells:
    number, telling = _header(text) or (1, "")
    lines = dropwhile(lambda line: line[0] < number, split_lines(text, telling))
    header = next(lines)[1]
    plain = [_plain(name) for name in header]
    quantity, samples = _samples(header)
    ids = next(plain.index(name) for name in _IDS if name in plain)
    flags = {column: _FLAGS[name] for column, name in enumerate(plain) if name in _FLAGS}
    left_out: Counter[str] = Counter()
    n_zeros = 0

    def proteins() -> Iterator[list[str]]:
        nonlocal n_zeros
        for line in lines:
            if line[1][0].startswith("#!{"):  # Perseus describes its columns so
                continue
            row = fitted(line, len(header))
            reasons = [why for column, why in flags.items() if row[column].strip() == "+"]
            if reason := (reasons[0] if reasons else _PREFIXES.get(row[ids][:5])):
                left_out[reason] += 1
                continue
            zeros = {column for column in samples if _ZERO.fullmatch(row[column].strip())}
            n_zeros += len(zeros)
            yield [row[ids], *("" if column in zeros else row[column] for column in samples)]

    raw = turned(list(samples.values()), list(samples), {}, proteins())
    notes.append(
        remark(
            "format",
            f"Read as MaxQuant's protein groups: the {len(samples):,} {quoted(quantity)} columns "
            "are the samples, and the other columns were left out.",
        )
    )
    if left_out:
        reasons = listed([f"{reason} ({count:,})" for reason, count in left_out.items()])
        notes.append(
            remark("format", f"Left out {counted(left_out.total(), 'protein group')}: {reasons}.")
        )
    if n_zeros:
        notes.append(
            remark(
                "format",
                f"MaxQuant writes 0 for a protein that it did not quantify, so "
                f"{counted(n_zeros, 'zero')} became missing values.",
            )
        )
    return raw


def _plain(name: str) -> str:
    """R writes dots for spaces, and Perseus a letter for the column's type."""
    return re.sub(r"[._]", " ", re.sub(r"^[CNTM]: ", "", name.strip())).lower()


def _samples(header: Sequence[str]) -> tuple[str, dict[int, str]]:
    """The best kind of quantity that the file has, and the sample that each such column is."""
    for quantity in _QUANTITIES:
        prefix = re.compile(quantity.replace(" ", "[ ._]") + "[ ._](.+)", re.IGNORECASE)
        matches = {column: prefix.fullmatch(name.strip()) for column, name in enumerate(header)}
        samples = {column: m[1] for column, m in matches.items() if m and m[1] != "peptides"}
        # With labelled channels, "1" or "L" is the sum over "1 run a", "1 run b" and so on.
        sums = {name.partition(" ")[0] for name in samples.values() if " " in name}
        sums = {name for name in sums if name.isdecimal() or name in ("L", "M", "H")}
        if samples:
            return quantity, {column: name for column, name in samples.items() if name not in sums}
    return "", {}
