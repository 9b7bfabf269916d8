"""Excel workbooks, new and old."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

from ...errors import InputError
from ...wording import counted, named, quoted
from ..limits import MAX_ROWS, check_shape, check_unpacked_size
from ..options import ReadOptions
from ..raw import Line, RawCells, collect, value_text
from .delimited import read_delimited

Rows = Callable[[], Iterable[Sequence[Any]]]
Merge = tuple[int, int, int, int]  # first column, first row, last column, last row; from 1
Sheet = tuple[Rows, Callable[[], list[Merge]]]

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
BROKEN = (
    "The file is not a workbook that can be opened (it may be damaged or password-protected); "
    "save it again as .xlsx or CSV."
)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


@contextmanager
def _opened(data: bytes) -> Iterator[dict[str, Sheet]]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # styles that it does not know
            yield _xlsx_sheets(data) if data.startswith(_ZIP) else _xls_sheets(data)
    except InputError:
        raise
    except Exception as error:  # a damaged file can fail anywhere in either library
        raise InputError(BROKEN) from error


def sheet_names(data: bytes) -> list[str]:
    """Empty for anything that does not open as a workbook."""
    with suppress(InputError), _opened(data) as sheets:
        return list(sheets)
    return []


def read_workbook(data: bytes, options: ReadOptions, notes: list[str]) -> RawCells:
    with _opened(data) as sheets:
        name = _choose(sheets, options.sheet, notes)
        rows, merges = sheets[name]
        raw = collect(islice(_lines(rows(), merges(), notes), options.skip, None))
    if raw.lengths.max() == 1:  # lines of CSV that were never split into columns
        raw = read_delimited("\n".join(raw.text.to_pylist()), replace(options, skip=0), notes)
    return replace(raw, sheet=name, sheets=list(sheets), row_word="row")


def _xlsx_sheets(data: bytes) -> dict[str, Sheet]:
    import openpyxl
    from openpyxl.utils import range_boundaries

    archive = zipfile.ZipFile(io.BytesIO(data))
    check_unpacked_size(sum(member.file_size for member in archive.infolist()))
    if not any(name.startswith("xl/") for name in archive.namelist()):
        raise InputError("The file is an archive or document, not an Excel workbook; save the "
                         "table as .xlsx or CSV.")  # fmt: skip

    def merges(sheet: Any) -> list[Merge]:
        # The streaming reader does not report merged cells.
        found = re.findall(rb'mergeCell ref="(\w+:\w+)"', archive.read(sheet._worksheet_path))
        return [range_boundaries(each.decode()) for each in found]

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    sheets: dict[str, Sheet] = {}
    for sheet in sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible"):
        sheet.reset_dimensions()  # many programs record a wrong size
        sheets[sheet.title] = partial(sheet.iter_rows, values_only=True), partial(merges, sheet)
    return sheets


def _xls_sheets(data: bytes) -> dict[str, Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), formatting_info=True)

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def rows(sheet: Any) -> Iterator[list[Any]]:
        return ([value(cell) for cell in row] for row in sheet.get_rows())

    def merges(sheet: Any) -> list[Merge]:
        return [(left + 1, top + 1, right, low) for top, low, left, right in sheet.merged_cells]

    return {each.name: (partial(rows, each), partial(merges, each)) for each in book.sheets()}


def _choose(sheets: dict[str, Sheet], wanted: str | None, notes: list[str]) -> str:
    """Unless told, the first sheet with a fair share of the numbers."""
    if wanted is not None:
        if wanted not in sheets:
            raise InputError(f"There is no sheet {quoted(wanted)}; choose from {named([*sheets])}.")
        return wanted
    digits = {
        name: sum(
            any(map(str.isdigit, value_text(cell)))
            for row in islice(rows(), 50)
            for cell in row[:50]
        )
        for name, (rows, _) in sheets.items()
    }
    name = next(name for name in sheets if digits[name] >= max(digits.values()) / 3)
    others = [other for other in sheets if other != name and digits[other]]
    if others:
        notes.append(f"Read the sheet {quoted(name)}; the workbook also has {named(others)}.")
    return name


def _lines(rows: Iterable[Sequence[Any]], merges: list[Merge], notes: list[str]) -> Iterator[Line]:
    """A merged cell gives its value to all that it covers, as a group's label usually means."""
    waiting = sorted(merges, key=lambda merge: -merge[1])
    active: list[tuple[Merge, str]] = []
    for number, row in enumerate(islice(rows, MAX_ROWS + 1), start=1):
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
        notes.append(f"Filled {counted(len(merges), 'merged range')} with the value shown.")
