"""Excel workbooks, new and old: choosing the sheet, and filling its merged cells."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from ...errors import InputError
from ...wording import counted, named, quoted
from ..limits import check_shape
from ..notes import Notes
from ..options import ReadOptions
from ..raw import Line, RawCells, collect, value_text
from . import xls, xlsx
from .archives import ZIP
from .guards import check_choice, failing_as
from .sheets import Merge, Rows

Book = xls.Book | xlsx.Book

_OLE = b"\xd0\xcf\x11\xe0"
BROKEN = (
    "The file is not a workbook that can be opened (it may be damaged or password-protected); "
    "save it again as .xlsx or CSV."
)


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, _OLE))


recognises = is_workbook


def read(data: bytes, options: ReadOptions, notes: Notes) -> RawCells:
    with failing_as(BROKEN):
        book = _opened(data)
        name = _choose(book, options.sheet, notes)
        raw = collect(islice(_lines(book.rows(name), book.merges(name), notes), options.skip, None))
    return replace(raw, sheet=name, sheets=book.names, row_word="row")


def sheet_names(data: bytes) -> list[str]:
    with failing_as(BROKEN):
        return _opened(data).names


def _opened(data: bytes) -> Book:
    return xlsx.Book(data) if data.startswith(ZIP) else xls.Book(data)


def _choose(book: Book, wanted: str | None, notes: Notes) -> str:
    """Unless told, the first sheet with a fair share of the numbers."""
    if wanted is not None:
        check_choice("sheet", wanted, book.names)
        return wanted
    counts = {name: _numbers_at_top(book, name) for name in book.names}
    most = max(count or 1 for count in counts.values())
    digits = {name: most if count is None else count for name, count in counts.items()}
    name = next(name for name in digits if digits[name] >= max(digits.values()) / 3)
    others = [other for other in digits if other != name and digits[other]]
    if others:
        notes.remark(
            "format", f"Read the sheet {quoted(name)}; the workbook also has {named(others)}."
        )
    return name


def _numbers_at_top(book: Book, name: str) -> int | None:
    """None for a sheet that is too large to read, which need not stop the others."""
    try:
        cells = (cell for row in book.top(name, 50) for cell in row[:50])
    except InputError:
        return None
    return sum(any(map(str.isdigit, value_text(cell))) for cell in cells)


def _lines(rows: Rows, merges: list[Merge], notes: Notes) -> Iterator[Line]:
    """A merged cell gives its value to all that it covers, as a group's label usually means."""
    waiting = sorted(merges, key=lambda merge: -merge[1])
    active: list[tuple[Merge, str]] = []
    for number, row in enumerate(rows, start=1):
        cells = [value_text(value) for value in row]
        while cells and not cells[-1]:
            cells.pop()
        is_title = sum(map(bool, cells)) == 1
        while waiting and waiting[-1][1] <= number:
            merge = waiting.pop()
            if merge[0] <= len(cells) and not is_title:
                active.append((merge, cells[merge[0] - 1]))
        active = [(merge, value) for merge, value in active if merge[3] >= number]
        for (first, _, last, _), value in active:
            check_shape(1, last)
            cells += [""] * (last - len(cells))
            cells[first - 1 : last] = [value] * (last - first + 1)
        yield number, cells
    if merges:
        notes.remark(
            "format", f"Filled {counted(len(merges), 'merged range')} with the value shown."
        )
