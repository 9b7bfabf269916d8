"""Excel's old .xls workbooks, by xlrd, which unlike calamine tells how a cell is formatted."""

import io
from typing import Any

from ..limits import check_shape
from .sheets import Merge, Rows, as_percent, shows_percent


class Book:
    def __init__(self, data: bytes) -> None:
        import xlrd

        self._book = book = xlrd.open_workbook(
            file_contents=data, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
        )
        formats = {key: each.format_str or "" for key, each in book.format_map.items()}
        self._percent = [shows_percent(formats.get(each.format_key, "")) for each in book.xf_list]
        self.names: list[str] = book.sheet_names()

    def top(self, name: str, n_rows: int) -> Rows:
        sheet = self._book.sheet_by_name(name)
        check_shape(sheet.nrows, sheet.ncols)
        return [[*map(self._value, sheet.row(row))] for row in range(min(n_rows, sheet.nrows))]

    def rows(self, name: str) -> Rows:
        return self.top(name, self._book.sheet_by_name(name).nrows)

    def merges(self, name: str) -> list[Merge]:
        ranges = self._book.sheet_by_name(name).merged_cells
        return [(left + 1, top + 1, right, low) for top, low, left, right in ranges]

    def _value(self, cell: Any) -> Any:
        import xlrd

        if cell.ctype == xlrd.XL_CELL_NUMBER:
            return as_percent(cell.value) if self._percent[cell.xf_index] else cell.value
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, self._book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
