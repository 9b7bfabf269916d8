"""The Metabolomics Workbench's mwTab files."""

import re
from itertools import chain, islice, takewhile

from ...errors import InputError
from ..notes import Notes
from ..options import ReadOptions
from ..raw import RawCells
from .matrices import described, fitted, split_lines, trimmed, turned

_BLOCK = re.compile(r"(MS_METABOLITE|NMR_METABOLITE|NMR_BINNED)_DATA_START")


def recognises(start: str) -> bool:
    return bool(re.search(r'(?m)^ *"?#METABOLOMICS WORKBENCH', start[:2000]))


def read(text: str, options: ReadOptions, notes: Notes) -> RawCells:
    telling = re.search(r'\n"?(?:Samples|Bin range).*', text)
    lines = split_lines(text, telling[0] if telling else "\t")
    facts = {}
    for _, cells in lines:
        if _BLOCK.match(cells[0].strip()):
            break
        if cells[0].strip() == "SUBJECT_SAMPLE_FACTORS" and len(cells) > 3:
            subject = {} if cells[1].strip() in ("", "-") else {"subject": cells[1]}
            facts[cells[2].strip()] = subject | _factors(cells[3])
    block = takewhile(lambda line: not line[1][0].strip().endswith("_DATA_END"), lines)
    top = list(islice(block, 2))
    if len(top) < 2:
        raise InputError(
            "The mwTab file holds no table of measurements; download the study's results file, and "
            "give this one's factors as a labels file."
        )
    header = trimmed(top[0][1])
    about = [facts.get(sample.strip(), {}) for sample in header[1:]]
    if top[1][1][0].strip().casefold() == "factors":
        factors = fitted(top.pop(), len(header))[1:]
        about = [known | _factors(cell) for known, cell in zip(about, factors, strict=True)]
    rows = (fitted(line, len(header)) for line in chain(top[1:], block))
    notes.remark("format", "Read as an mwTab file, whose samples are in columns.")
    return turned(header[1:], range(1, len(header)), described(about), rows)


def _factors(cell: str) -> dict[str, str]:
    """From "Diet:fat | Sex:F"."""
    pairs = (part.partition(":") for part in cell.split("|"))
    return {key.strip(): value.strip() for key, _, value in pairs}
