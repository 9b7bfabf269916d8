"""Excel's .xlsx workbooks. Calamine reads the values; what it does not tell is found in the XML."""

import html
import io
import posixpath
import re
import zipfile
from functools import cached_property
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from defusedxml.ElementTree import fromstring

from ...errors import InputError
from ..limits import check_shape, check_unpacked_size
from .sheets import Merge, Rows, as_percent, shows_percent

_TAG = rb"<(?:\w+:)?"
_EMPTY_CELL = re.compile(_TAG + rb"c\s[^<>]*/>")
_CELL = re.compile(_TAG + rb"c[\s>]")
_PLACE = rb"""\sr\s*=\s*["']"""
# The places outside each of a few rectangles of some 20 million cells.
_BEYOND = (
    r"[a-z]{4}|[b-z][a-z]{2}|[a-z]+\d{5}",  # AZZ9999
    r"[a-z]{3}|[a-z]+(\d{6}|[3-9]\d{4})",  # ZZ29999
    r"[a-z]{4}|[e-z][a-z]{2}|[a-z]+(\d{5}|[6-9]\d{3})",  # DZZ5999
    r"[a-z]{4}|[a-z]+\d{4}",  # ZZZ999
    r"[a-z]{2}|[a-z]+(\d{7}|[89]\d{5})",  # Z799999
)
_BUILT_IN_PERCENT = {"9", "10"}


class Book:
    def __init__(self, data: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self._archive = zipfile.ZipFile(io.BytesIO(data))
        check_unpacked_size(sum(member.file_size for member in self._archive.infolist()))
        self._check_kind()
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self._sheets: dict[str, Any] = {}
        sheets = [
            each for each in self._book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet
        ]
        sheets.sort(key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
        self.names = [sheet.name for sheet in sheets]

    def top(self, name: str, n_rows: int) -> Rows:
        return self._sheet(name).to_python(nrows=n_rows)

    def rows(self, name: str) -> Rows:
        rows = self._sheet(name).to_python(skip_empty_area=False)
        xml = self._xml(name)
        if self._percent_styles:
            styles = "|".join(self._percent_styles).encode()
            for row, column, _ in _cells_with(xml, rb"s", styles):
                if row < len(rows) and column < len(rows[row]):
                    rows[row][column] = as_percent(rows[row][column])
        if re.search(rb"""t=["']e["']""", xml):  # calamine gives #DIV/0! as a blank
            for row, column, value in _cells_with(xml, rb"t", rb"e"):
                if row < len(rows) and column < len(rows[row]):
                    rows[row][column] = html.unescape(value.decode(errors="replace"))
        return rows

    def merges(self, name: str) -> list[Merge]:
        ranges = self._sheet(name).merged_cell_ranges or []
        return [(left + 1, top + 1, right + 1, low + 1) for (top, left), (low, right) in ranges]

    def _check_kind(self) -> None:
        files = self._archive.namelist()
        if "xl/workbook.xml" in files:
            return
        kind = "an archive or document, not an Excel workbook"
        if "xl/workbook.bin" in files:
            kind = "a binary Excel workbook (.xlsb)"
        elif "mimetype" in files and b"spreadsheet" in self._archive.read("mimetype"):
            kind = "an OpenDocument spreadsheet (.ods)"
        raise InputError(f"The file is {kind}; save the table as .xlsx or CSV.")

    def _sheet(self, name: str) -> Any:
        if name not in self._sheets:
            # Calamine fills the whole rectangle at once, and ends the process if it cannot.
            xml = self._xml(name)
            if not _is_plainly_small(xml):
                check_shape(*_extent(xml))
            self._check_repeated_texts(xml)
            self._sheets[name] = self._book.get_sheet_by_name(name)
        return self._sheets[name]

    def _check_repeated_texts(self, xml: bytes) -> None:
        """A long text is stored once, but calamine copies it for every cell that holds it."""
        files = [name for name in self._archive.namelist() if "sharedstrings" in name.lower()]
        texts = re.split(_TAG + rb"si[\s>/]", b"".join(map(self._archive.read, files)))[1:]
        if max(map(len, texts), default=0) > 200:
            used = (value.strip()[:9] for _, _, value in _cells_with(xml, rb"t", rb"s"))
            places = (int(value) for value in used if value.isdigit())
            check_unpacked_size(sum(len(texts[at]) for at in places if at < len(texts)))

    def _xml(self, name: str) -> bytes:
        sheet = next(each for each in self._tags("workbook.xml", "sheet") if each["name"] == name)
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        links = self._tags("_rels/workbook.xml.rels", "Relationship")
        target = next(each["Target"] for each in links if each["Id"] == link)
        return self._archive.read(posixpath.normpath(posixpath.join("xl", target)).lstrip("/"))

    def _tags(self, file: str, path: str) -> list[dict[str, str]]:
        root = fromstring(self._archive.read(f"xl/{file}"))
        return [each.attrib for each in root.iterfind(".//{*}" + path.replace("/", "/{*}"))]

    @cached_property
    def _percent_styles(self) -> list[str]:
        if "xl/styles.xml" not in self._archive.namelist():
            return []
        formats = dict.fromkeys(_BUILT_IN_PERCENT, "0%") | {
            each.get("numFmtId"): each.get("formatCode", "")
            for each in self._tags("styles.xml", "numFmts/numFmt")
        }
        styles = enumerate(self._tags("styles.xml", "cellXfs/xf"))
        return [
            str(at) for at, each in styles if shows_percent(formats.get(each.get("numFmtId"), ""))
        ]


def _is_plainly_small(xml: bytes) -> bool:
    """A quick test that most sheets pass: every cell says its place, and no place is far out."""
    text = pa.array([xml], pa.large_binary())

    def has(pattern: str) -> bool:
        return bool(pc.match_substring_regex(text, pattern)[0].as_py())

    is_unplaced = has(r"""<(\w+:)?c(>|\s+([^r\s]|r[^=]|r=.[^A-Z]))""")
    return not is_unplaced and any(not has(rf"""(?i)\sr\s*=\s*["']({far})""") for far in _BEYOND)


def _extent(xml: bytes) -> tuple[int, int]:
    """At least as many rows and columns as hold a value."""
    filled = _EMPTY_CELL.sub(b"", xml)  # formatting alone can reach the sheet's end
    places = re.findall(_PLACE + rb"([A-Za-z]+)(\d+)", filled)
    height = max((int(row[:12]) for row in {row for _, row in places}), default=0)
    width = max(map(_column_number, {letters for letters, _ in places}), default=0)
    if len(places) < len(_CELL.findall(filled)):  # cells may leave their places unsaid
        lines = re.split(_TAG + rb"row[\s>/]", xml)
        numbered = (int(row[:12]) for row in re.findall(_PLACE + rb"(\d+)", xml))
        height = max(height, *numbered, 0) + sum(not line.startswith(b"r=") for line in lines)
        width += max(len(_CELL.findall(line)) for line in lines)
    return height, width


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**at for at, letter in enumerate(letters.upper()[:8][::-1]))


def _cells_with(xml: bytes, attribute: bytes, values: bytes) -> list[tuple[int, int, bytes]]:
    """The row and the column, from 0, and the stored value of each cell with such an attribute."""
    pattern = rb"""%bc(?=\s)(?=[^<>]*\s%b=["'](?:%b)["'])[^<>]*?%b([A-Z]+)(\d+)[^<>]*>""" % (
        _TAG,
        attribute,
        values,
        _PLACE,
    )
    formula = rb"(?:%bf\b[^<>]*>(?:[^<]*</[\w:]+>)?)?" % _TAG
    found = re.findall(rb"%b%b(?:%bv>([^<]*))?" % (pattern, formula, _TAG), xml)
    numbers = {letters: _column_number(letters) for letters in {cell[0] for cell in found}}
    return [(int(row) - 1, numbers[letters] - 1, value) for letters, row, value in found]
