"""Text with a separator between cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice, pairwise
from typing import Any

from ...errors import InputError
from ...notes import Remedy
from ...wording import counted, named, quoted
from ..limits import check_shape, columns_to_read
from ..notes import Notes
from ..options import SEPARATORS, ReadOptions
from ..raw import Line, RawCells, collect
from .guards import check_choice
from .matrices import fitted, split_lines

_COMMENT = re.compile(r"\s*(#(?!N/A|DIV/0|VALUE!|NUM!|REF!|NAME\?|NULL!)|%\s|//)")
_HEADING = re.compile(r'"?\[([^\W\d][^\[\]]{0,60})\]"?[,;\s]*')
_NUMBER = re.compile(r"[-+−]?[$€£]?(\d{1,3}([ ,.'\xa0\u202f]\d{3})+|\d*)[.,]?\d+([eE][-+]?\d+)?%?")


class _QuoteError(InputError):
    """The csv module could not split a line."""


def read(text: str, options: ReadOptions, notes: Notes) -> RawCells:
    lines = text.split("\n")
    lines[: options.skip] = [""] * min(options.skip, len(lines))
    separator = SEPARATORS.get(options.separator or "", options.separator)
    if declared := re.fullmatch(r'"?sep=([^"])"?[,;\s]*', lines[0], re.IGNORECASE):
        separator, lines[0] = separator or declared[1], ""
    section, sections = _keep_one_section(lines, options.sheet, notes)
    comments = _leading_comments(lines)
    body = lines[comments[-1] + 1 :] if comments else lines
    if not any(line.strip() for line in body):
        comments, body = [], lines
    sample = _sample(body)
    if sample and all(re.fullmatch(r'"([^"]|"")*[,;\t|]([^"]|"")*"', line) for line in sample):
        # A spreadsheet that never split its lines saves each of them as one quoted cell.
        lines = [line[1:-1].replace('""', '"') if line[:1] == '"' else line for line in lines]
        sample = [line[1:-1].replace('""', '"') for line in sample]
    separator = separator or _likely_separator(sample)
    width = _usual_width(_sample_rows(sample, separator))
    _blank_comments(lines, comments, separator, width, notes)
    n_rows = sum(map(bool, lines))
    try:
        raw = collect(_named_part(_rows(lines, separator, width), n_rows, options, notes))
    except _QuoteError:
        if separator != "\t":
            raise
        # Programs that write tabs quote nothing, so a stray mark or a vast cell is just text.
        rows = split_lines("\n".join(lines), separator)
        raw = collect(_named_part(rows, n_rows, options, notes))
    return replace(raw, separator=separator, sheet=section, sheets=sections)


def _keep_one_section(
    lines: list[str], wanted: str | None, notes: Notes
) -> tuple[str | None, list[str]]:
    """An instrument's export may hold a table under each [Heading]. Blanks all but one of them."""
    found = ((at, _HEADING.fullmatch(line)) for at, line in enumerate(lines) if "[" in line[:2])
    starts = {at: heading[1] for at, heading in found if heading}
    spans = dict(zip(starts.values(), pairwise([*starts, len(lines)]), strict=True))
    parts = {name: _sample(lines[start + 1 : end]) for name, (start, end) in spans.items()}
    widths = {
        name: len(re.findall("[,;\t]", x[0].rstrip(",;\t"))) for name, x in parts.items() if x
    }
    above = (
        line.rstrip(",;\t") for line in lines[: min(starts, default=0)] if line[:1] not in "*#"
    )
    is_below_header = any(len(re.findall("[,;\t]", line)) > 1 for line in above)
    if len({*widths.values()}) < 2 or len(spans) < len(starts) or is_below_header:
        return None, []  # headings inside one table
    check_choice("section", wanted, [*widths])
    sizes = {name: widths[name] * (spans[name][1] - spans[name][0]) for name in widths}
    name = wanted or max(sizes, key=lambda x: (x.casefold() in ("results", "data"), sizes[x]))
    start, end = spans[name]
    lines[:] = [""] * (start + 1) + lines[start + 1 : end]
    others = [other for other in widths if other != name]
    notes.remark(
        "format",
        f"Read the section {quoted(name)}; the file also has {named(others)}.",
        *(Remedy(f"Read {quoted(other)}", {"sheet": other}) for other in others[:5]),
    )
    return name, [*widths]


def _named_part(
    rows: Iterator[Line], n_rows: int, options: ReadOptions, notes: Notes
) -> Iterator[Line]:
    """Only the named columns, where a long table has too many cells."""
    top = list(islice(rows, 300 if options.is_long else 0))
    width = _usual_width([[*cells] for _, cells in top])
    header = next((cells for _, cells in top if sum(map(bool, cells)) > width / 2), [])
    if (kept := columns_to_read(header, n_rows, options, notes)) is None:
        yield from chain(top, rows)
        return
    for line, cells in chain(top, rows):
        if any(cells[max(width, len(header)) :]):  # its values may stand under the wrong names
            fitted((line, cells), len(header))
        yield line, [cells[at] for at in kept if at < len(cells)]


def _leading_comments(lines: list[str]) -> list[int]:
    found = []
    for index, line in enumerate(lines):
        if _COMMENT.match(line):
            found.append(index)
        elif line.strip():
            break
    return found


def _blank_comments(
    lines: list[str], comments: list[int], separator: str, width: int, notes: Notes
) -> None:
    """The last comment stays if it is as wide as the table: numpy writes headers that way."""
    bare = {index: re.sub(r"^\s*(#+|%|//)\s+", "", lines[index]) for index in comments[-2:]}
    wide = [at for at in bare if _usual_width(_sample_rows([bare[at]], separator)) == width]
    # A line of types or units may follow the names, as in QIIME's sample sheets.
    last = bare[comments[-1]] if comments else ""
    has_two = separator == "\t" and last.startswith("#") and "\t" in last
    has_two = has_two and bool(wide) and all(bare[wide[0]].split("\t"))
    if has_two or (wide and wide[-1] == comments[-1]):
        header = wide[0] if has_two else wide[-1]
        lines[header] = bare[header]
        comments.remove(header)
    for index in comments:
        lines[index] = ""
    if comments:
        notes.remark("header", f"Skipped {counted(len(comments), 'comment line')} at the top.")


def _sample(lines: list[str]) -> list[str]:
    sample: list[str] = []
    size = 0
    for line in islice((line for line in lines if line.strip()), 300):
        check_shape(1, max(line.count(mark) for mark in ",;\t|") // 2)
        sample.append(line)
        size += len(line)
        if size > 500_000 and len(sample) > 10:
            break
    return sample


def _split(lines: list[str], separator: str) -> Any:
    if separator == " ":
        ended = (line.replace("\t", " ").strip() + "\n" for line in lines)
    else:
        ended = (line + "\n" for line in lines)
    return csv.reader(
        ended, delimiter=separator, skipinitialspace=separator == " " or _padded(lines)
    )


def _padded(lines: list[str]) -> bool:
    """Whether quotes follow a space, as in: 1, "a, b"."""
    return any(' "' in line and re.search(r'[,;|] +"', line) for line in lines[:300])


def _sample_rows(sample: list[str], separator: str) -> list[list[str]]:
    try:
        return [row for row in _split(sample, separator) if any(row)]
    except csv.Error:
        return []


def _usual_width(rows: list[list[str]]) -> int:
    widths = Counter(len(row) for row in rows)
    return max(widths, key=lambda width: (widths[width] * min(width, 3), width), default=0)


def _likely_separator(sample: list[str]) -> str:
    best = max(SEPARATORS.values(), key=lambda mark: _fitness(sample, mark))
    tabs = {line.count("\t") for line in sample}
    # Where tabs part every line alike, a space is inside a name such as "mouse 7".
    if best == " " and len(tabs) == 1 and tabs != {0}:
        has_spaced_numbers = any(re.search(r"(^|\s)[-+.,\d]+ +[-+.]?\d", line) for line in sample)
        return " " if has_spaced_numbers else "\t"
    return best


def _fitness(sample: list[str], separator: str) -> float:
    """High when the rows are equally long and the cells look like single values."""
    rows = _sample_rows(sample, separator)
    width = _usual_width(rows)
    regular = [row for row in rows if len(row) == width]
    if separator == "\t" and rows and all(1 < len(row) <= len(rows[0]) for row in rows):
        width, regular = len(rows[0]), rows  # editors trim the tabs of blanks from a line's end
    if width < 2:
        return 0.0
    cells = [cell.strip() for row in regular[-40:] for cell in row[:40]]
    plausibility = sum(map(_plausibility, cells)) / len(cells)
    # Spaces also occur inside cells, so they must fit better to win. They do where tabs were
    # doubled to line columns up, which leaves some rows too long.
    discount = 0.9 if separator == " " else 0.85 if max(map(len, rows)) > width else 1
    return (0.3 + len(regular) / len(rows)) * plausibility * discount


def _plausibility(cell: str) -> float:
    if len(cell) < 60 and _NUMBER.fullmatch(cell):
        return 1.0
    if re.search(r'[,;\t|"]|\d +[-+.]?\d', cell):
        return 0.1
    if re.search(r" [-+]?\d|\d ", cell):
        return 0.35
    return 0.6 if " " in cell else 0.8


def _rows(lines: list[str], separator: str, width: int) -> Iterator[Line]:
    reader, start = _split(lines, separator), 1
    try:
        for row in reader:
            if reader.line_num > start and _swallows_rows(row, separator, width):
                raise csv.Error
            yield start, row
            start = reader.line_num + 1
    except csv.Error as error:
        raise _QuoteError(
            f"Line {start:,} opens a quotation mark that is not closed, or holds an overlong cell; "
            "correct that line."
        ) from error


def _swallows_rows(row: list[str], separator: str, width: int) -> bool:
    return any(
        len(row) < width or part.count(separator) >= max(width - 1, 2)
        for cell in row
        for part in cell.split("\n")[1:]
    )
