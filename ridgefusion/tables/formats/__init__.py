"""One reader a format. The format is told from the content, since extensions are often wrong.

To add one, write a module with ``recognises`` and ``read``, and list it below.
"""

from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeAlias

import pandas as pd

from ...errors import InputError
from ..decoding import decode
from ..limits import check_file_size, check_shape
from ..notes import Notes
from ..options import ReadOptions
from ..raw import RawCells
from . import (
    arff,
    delimited,
    frame,
    gct,
    geo,
    libsvm,
    matlab,
    mwtab,
    orange,
    parquet,
    r,
    spss_stata,
    workbook,
)
from .archives import unpacked
from .refused import refuse_bytes, refuse_text

__all__ = ["Data", "read_raw", "read_text", "sheet_names"]

Data: TypeAlias = bytes | pd.DataFrame

_BINARY = (workbook, parquet, matlab, r, spss_stata)
_TEXT = (arff, libsvm, orange)
_MATRICES = (gct, geo, mwtab)  # text too, with the samples in columns
_START = 1_000_000  # characters that a text format is recognised by


def read_raw(data: Data, options: ReadOptions, notes: Notes) -> RawCells:
    if isinstance(data, pd.DataFrame):
        return frame.read(data, options, notes)
    check_file_size(len(data))
    data, name = unpacked(data, options.sheet, notes)
    options = replace(options, sheet=None) if name and name == options.sheet else options
    for form in _BINARY:
        if form.recognises(data):
            raw = form.read(data, options, notes)
            return _sheet_as_text(raw, options, notes) if form is workbook else raw
    refuse_bytes(data)
    text = decode(data, options.encoding, notes)
    refuse_text(text)
    check_shape(text.count("\n") // 2, 1)  # half may be blank; the exact count follows
    return _text_format(text[:_START], options).read(text, options, notes)


def read_text(data: Data) -> str:
    """The file's text, or nothing if it is not a text file."""
    with suppress(InputError):
        if isinstance(data, bytes):
            return decode(unpacked(data, None, Notes())[0], None, Notes())
    return ""


def sheet_names(data: bytes) -> list[str]:
    """Empty for anything that does not open as a workbook."""
    with suppress(InputError):
        data = unpacked(data, None, Notes())[0]
        if workbook.recognises(data):
            return workbook.sheet_names(data)
    return []


def _text_format(start: str, options: ReadOptions) -> Any:
    """Whoever skips lines, or wants the rows as they stand, has asked for a plain table."""
    forms = (arff,) if options.skip else _TEXT if options.transpose is False else _TEXT + _MATRICES
    return next((form for form in forms if form.recognises(start)), delimited)


def _sheet_as_text(raw: RawCells, options: ReadOptions, notes: Notes) -> RawCells:
    """A sheet may be a text format that was opened in Excel, or lines that were never split."""
    if raw.lengths.max() == 1:
        text = "\n".join(raw.text.to_pylist())
        again = delimited.read(text, replace(options, skip=0), notes)
    else:
        form = _text_format(raw.as_tabbed(10), options)
        if form is delimited:
            return raw
        again = form.read(raw.as_tabbed(), options, notes)
    return replace(again, sheet=raw.sheet, sheets=raw.sheets, row_word="row")
