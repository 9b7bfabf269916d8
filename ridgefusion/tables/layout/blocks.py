"""Several columns a sample, and sample names inside longer headings.

A heading such as "LFQ intensity ctl_1" or "ctl_1 Peak area" has two parts: the sample, and the
block that the column belongs to.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...errors import InputError
from ...notes import Note, Remedy, remark
from ...wording import counted, listed, named, quoted
from ..cells import Cells, Kind
from ..notes import Notes
from ..vocabulary import QUANTITIES, amount_rank, tokens
from .annotations import is_annotation, names_features

Split = tuple[str, str]  # the block and the sample

_BEFORE = (
    "reporter|peak|p?g|pep|ms[12]?|spectral|unique|total|razor|(?<![.])raw|norm|normali[sz]ed"
    "|log2?|log10|read|expected|avg|mean|relative"
)
_AFTER = "normali[sz]ed|corrected|scaled|grouped|ratios?|cv"
_QUANTITY = "|".join(sorted(QUANTITIES - {"value", "ct"}))  # as in "p value", and CT for control
_PHRASE = rf"(?:(?:{_BEFORE})~)*(?:{_QUANTITY})(?:~(?:{_QUANTITY}|{_AFTER}))*[)\]]?"
# An underscore is part of the sample's name, unless nothing else parts the words.
_SPLITS = [
    re.compile(pattern.replace("~", gap), re.IGNORECASE)
    for gap in (r"[\s.:,/(\[\])-]+", r"[\W_]+")
    for pattern in (
        rf"(?P<block>{_PHRASE})(?:~(?P<sample>.+))?",
        rf"(?P<sample>.+?)~(?P<block>{_PHRASE})",
    )
]
_WORD = re.compile(r"[^\W_]+")
_LONGEST = 300  # characters of a heading that is taken apart
_FLAG = re.compile(r"(?i)reverse$|decoy|contaminant|only.identified.by.site")
_FLAGGED_NAME = re.compile(r"(?i)(rev_|decoy_)|con__|contam_")


class Block(NamedTuple):
    name: str
    samples: dict[int, str]  # by column
    choices: list[str]  # every block of these samples, the best first


def find_block(
    cells: Cells, header: int, titles: Array | None, in_sheet: Iterable[str], wanted: str | None
) -> Block | None:
    """``titles`` name each column's block, if a row above the header does so."""
    headings = [re.sub(r"^\[\d+\] ", "", text) for text in cells[header].text()]
    kinds = cells.kinds[header + 1 : header + 2001]
    numeric = (kinds == Kind.NUMBER).sum(axis=0) >= (kinds >= Kind.DATE).sum(axis=0)
    own = {at: text for at, text in enumerate(headings) if numeric[at] and 0 < len(text) < _LONGEST}
    keys = {*map(_words, in_sheet)}
    whole = {at for at, text in own.items() if _words(text) in keys}  # listed by their headings
    if titles is None:
        splits = _splits(own, set() if whole else keys, wanted)
    else:
        splits = {at: (titles[at], text) for at, text in own.items() if titles[at]}
    blocks = _blocks(splits, _words(wanted or ""))
    if not blocks:
        return None
    most = max(map(len, blocks.values()))

    def merit(name: str) -> tuple[float, ...]:
        rank = amount_rank(name)
        is_full, n_listed = len(blocks[name]) > 0.8 * most, len(whole & {*blocks[name]})
        return (
            n_listed if titles is None else 0,
            rank is not None,
            is_full,
            rank or 0,
            -len(_words(name)),
        )

    ranked = sorted(blocks, key=merit, reverse=True)
    best = next((name for name in ranked if not wanted or _words(name) == _words(wanted)), None)
    if best is None:
        raise InputError(
            f"The file has no block of columns {quoted(wanted)}; it has {named(ranked, 8)}."
        )
    rest = [text for at, text in own.items() if at not in splits and not is_annotation(text)]
    if not wanted and len(blocks) == 1 and (amount_rank(best) or 0) < 1 and len(rest) > most:
        return None  # a few tallies beside the samples
    if not wanted and len(whole) > 2 and not whole & {*blocks[best]}:
        return None
    samples = {at: own[at] for at in blocks[best]} if whole & {*blocks[best]} else blocks[best]
    same = (name for name in ranked if {*blocks[name].values()} & {*blocks[best].values()})
    return Block(best, samples, [*same])


def _words(text: str) -> tuple[str, ...]:
    return tuple(_WORD.findall(text.casefold()))


def _splits(
    headings: dict[int, str], in_sheet: set[tuple[str, ...]], wanted: str | None
) -> dict[int, Split]:
    """A word for a quantity shows some blocks, and known samples' names show all the others."""
    splits = {at: split for at, text in headings.items() if (split := _by_quantity(text))}
    uses = Counter(_words(sample) for _, sample in splits.values())
    usual = max(uses.values(), default=0) / 2
    for samples in ({name for name in uses if uses[name] > usual}, in_sheet):
        samples = {name for name in samples if not "".join(name).isdecimal()}
        found = {at: _around(text, samples) for at, text in headings.items() if samples}
        pairs = {at: (pair[1], pair[0]) for at, pair in found.items() if pair}
        sizes = Counter(_words(block) for block, _ in pairs.values())
        least = 0.6 * len({sample for _, sample in pairs.values()})
        splits |= {at: pair for at, pair in pairs.items() if sizes[_words(pair[0])] >= least}
    names = {_words(wanted or ""), *(_words(block) for block, _ in splits.values())}
    others = {at: _around(text, names) for at, text in headings.items() if at not in splits}
    return splits | {at: split for at, split in others.items() if split}


def _by_quantity(heading: str) -> Split | None:
    found = next(filter(None, (pattern.fullmatch(heading) for pattern in _SPLITS)), None)
    return (found["block"], found["sample"]) if found and found["sample"] else None


def _around(heading: str, known: set[tuple[str, ...]]) -> tuple[str, str] | None:
    """The longest known phrase that starts or ends the heading, and the rest of it."""
    spans = list(_WORD.finditer(heading))
    words = tuple(span[0].casefold() for span in spans)
    for size in range(len(words) - 1, 0, -1):
        for cut, part in ((size, words[:size]), (-size, words[-size:])):
            if part in known:
                left, right = heading[: spans[cut].start()], heading[spans[cut].start() :]
                left = left.rstrip(" ._-:,([")
                return (left, right) if cut > 0 else (right, left)
    return None


def _blocks(splits: dict[int, Split], wanted: tuple[str, ...]) -> dict[str, dict[int, str]]:
    """Each block's samples, without the columns that sum up or annotate."""
    blocks: defaultdict[str, dict[int, str]] = defaultdict(dict)
    spelling: dict[tuple[str, ...], str] = {}
    for column, (block, sample) in splits.items():
        is_tally = not re.search(r"\d", sample) and names_features(sample, np.array([]))
        if not (is_tally or is_annotation(sample)):
            blocks[spelling.setdefault(_words(block), block)][column] = sample
    uses = Counter(sample for each in blocks.values() for sample in {*each.values()})
    kept = {}
    for name, samples in blocks.items():
        shared = {at: each for at, each in samples.items() if uses[each] > 1}
        samples = shared if len(shared) > len(samples) / 2 else samples
        # With labelled channels, "1" or "L" is the sum over "1 run a", "1 run b" and so on.
        sums = {each.partition(" ")[0] for each in samples.values() if " " in each}
        sums = {each for each in sums if each.isdecimal() or each in ("L", "M", "H")}
        is_named = len(samples) > 2 and not all(map(str.isdecimal, samples.values()))
        if shared or is_named or _words(name) == wanted:
            kept[name] = {at: each for at, each in samples.items() if each not in sums}
    return kept


def block_note(block: Block) -> Note:
    others = [name for name in block.choices if name != block.name]
    text = f"The {len(block.samples):,} {quoted(block.name)} columns are the samples"
    text += f"; the file also has {named(others)} for them." if others else "."
    remedies = (Remedy(f"Read {quoted(name)}", {"block": name}) for name in others[:5])
    return remark("block", text, *remedies)


def without_artefacts(
    cells: Cells, header: int, names: int, block: Block, known: frozenset[str], notes: Notes
) -> tuple[Cells, Array]:
    """A protein search marks false finds, and writes 0 for none. Also gives the rows kept."""
    headings, ids = cells[header].text().tolist(), cells[:, names].text()
    reasons = np.full(len(ids), "", dtype=object)
    for row, name in enumerate(ids):
        if found := _FLAGGED_NAME.match(name):
            reasons[row] = "reversed decoys" if found[1] else "contaminants"
    for column in reversed([at for at, text in enumerate(headings) if _FLAG.search(text)]):
        why = "contaminants" if "contam" in headings[column].lower() else "reversed decoys"
        why = "identified only by site" if "site" in headings[column] else why
        reasons[np.isin(cells[:, column].text(), ("+", "TRUE", "True"))] = why
    reasons[[row <= header or name in known for row, name in enumerate(ids)]] = ""
    if counts := Counter(reasons[reasons != ""]):
        which = listed([f"{reason} ({count:,})" for reason, count in counts.items()])
        notes.remark("left_out", f"Left out {counted(counts.total(), 'feature')}: {which}.")
    kept = (reasons == "") & [not text.startswith("#!{") for text in cells[:, 0].text()]
    words = {*tokens(block.name)}
    of_proteins = any(re.search("(?i)protein", text) for text in headings)
    if words & {"lfq", "maxlfq", "ibaq", "baq"} or (of_proteins and "intensity" in words):
        zeros = (cells.values == 0) & np.isin(np.arange(len(headings)), [*block.samples])
        zeros[: header + 1] = zeros[~kept] = False
        if zeros.any():
            text = "A protein's intensity is written as 0 where it was not measured, so "
            text += f"{counted(zeros.sum(), 'zero')} became missing values."
            notes.remark("missing_values", text)
            cells = cells.replaced(zeros, "")
    return cells, kept
