"""SPSS's .sav, .zsav and .por files and Stata's .dta files, by pyreadstat."""

import io
import re
from contextlib import suppress

import pandas as pd

from ..limits import MAX_CELLS, MAX_ROWS, check_shape, check_unpacked_size
from ..notes import Notes
from ..options import ReadOptions
from ..raw import RawCells
from . import frame
from .guards import failing_as, parsed_apart
from .value_labels import Coding, decoded

_STARTS = {
    "sav": rb"\$FL[23]@\(#\)",
    "por": rb".{0,90}SPSS PORT FILE.{300,440}SPSSPORT",
    "dta": rb"<stata_dta>|[\x68\x69\x6c\x6e-\x73][\x01\x02]\x01.{0,6}\0",
}
_STATA_PERIODS = {"%tw": 365.25 / 52, "%tm": 365.25 / 12, "%tq": 365.25 / 4, "%th": 365.25 / 2}


def _kind(data: bytes) -> str | None:
    return next((kind for kind, start in _STARTS.items() if re.match(start, data, re.DOTALL)), None)


def recognises(data: bytes) -> bool:
    return _kind(data) is not None


def read(data: bytes, options: ReadOptions, notes: Notes) -> RawCells:
    program = "Stata" if _kind(data) == "dta" else "SPSS"
    damaged = f"The {program} file is damaged or cut short; save it again, or export it as CSV."
    with failing_as(damaged):
        raw = frame.read(decoded(*parsed_apart(_parse, data, damaged), notes), options, notes)
    raw.has_header = True
    return raw


def _parse(data: bytes) -> tuple[pd.DataFrame, dict[str, Coding]]:
    import pyreadstat

    # Old files do not state their encoding, or misstate it.
    for encoding in {"dta": ("utf-8", ""), "sav": ("",)}.get(_kind(data) or "", ()):
        with suppress(pyreadstat.ReadstatError, UnicodeError):
            return _table(data, encoding=encoding or None)
    return _table(data) if _kind(data) == "por" else _table(data, encoding="latin1")


def _table(data: bytes, **options: object) -> tuple[pd.DataFrame, dict[str, Coding]]:
    import pyreadstat

    parse = getattr(pyreadstat, f"read_{_kind(data)}")
    about = parse(io.BytesIO(data), metadataonly=True, output_format="dict", **options)[1]
    n_rows, n_columns = about.number_rows or 0, about.number_columns
    check_shape(n_rows, n_columns)
    check_unpacked_size(n_rows * sum(about.variable_storage_width.values()))
    if _kind(data) == "sav":
        options["user_missing"] = True  # to count them
    most = min(MAX_ROWS, MAX_CELLS // n_columns) + 1  # a file need not state its length
    table, about = parse(io.BytesIO(data), row_limit=most, **options)
    check_shape(*table.shape)
    if len(table) < n_rows or (data.startswith(b"<") and b"</stata_dta>" not in data[-1000:]):
        raise EOFError  # Stata's value labels come last
    for name, form in about.original_variable_types.items():
        if days := _STATA_PERIODS.get((form or "")[:3]):  # counted from 1960
            table[name] = pd.to_datetime((table[name] + 0.5) * days // 1, unit="D", origin="1960")
    return table, {
        name: Coding(
            about.variable_value_labels.get(name, {}),
            [(each["lo"], each["hi"]) for each in about.missing_ranges.get(name, ())],
            about.variable_measure.get(name) == "ordinal",
        )
        for name in table
        if name in about.variable_value_labels or name in about.missing_ranges
    }
