"""One reader a format. The format is told from the content, since extensions are often wrong."""

from typing import TypeAlias

import pandas as pd

from ..decoding import decode, unzipped
from ..limits import check_file_size
from ..options import ReadOptions
from ..raw import RawCells
from . import arff, delimited, frame, workbook
from .workbook import sheet_names

__all__ = ["Data", "read_raw", "sheet_names"]

Data: TypeAlias = bytes | pd.DataFrame


def read_raw(data: Data, options: ReadOptions, notes: list[str]) -> RawCells:
    if isinstance(data, pd.DataFrame):
        return frame.read(data)
    check_file_size(len(data))
    data = unzipped(data)
    if workbook.is_workbook(data):
        return workbook.read_workbook(data, options, notes)
    text = decode(data, options.encoding, notes)
    return (
        arff.read_arff(text)
        if arff.is_arff(text)
        else delimited.read_delimited(text, options, notes)
    )
