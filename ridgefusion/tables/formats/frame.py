"""A pandas DataFrame."""

import numpy as np
import pandas as pd
import pyarrow as pa

from ...errors import InputError
from ...wording import named
from ..limits import check_shape, columns_to_read
from ..notes import Notes
from ..options import ReadOptions
from ..raw import RawCells, from_blocks, number_texts, value_text


def read(frame: pd.DataFrame, options: ReadOptions, notes: Notes) -> RawCells:
    if frame.empty:
        raise InputError("The table is empty; give one with a row for each sample.")
    kept = columns_to_read([*map(_name, frame.columns)], len(frame), options, notes)
    frame = frame if kept is None else frame.iloc[:, kept]
    check_shape(*frame.shape)
    index = _index_columns(frame.index)
    names = [*(_name(each.name) for each in index), *map(_name, frame.columns)]
    dtypes = frame.dtypes.tolist()
    floats = np.array([pd.api.types.is_float_dtype(dtype) for dtype in dtypes])
    wholes = np.array([dtype == np.int64 for dtype in dtypes])
    others = np.flatnonzero(~floats & ~wholes)
    # Converting like columns together keeps a table of 50,000 genes quick.
    blocks = [
        *(_texts(each) for each in index),
        number_texts(frame.iloc[:, floats].to_numpy(float, na_value=np.nan)),
        number_texts(frame.iloc[:, wholes].to_numpy(np.int64)),
        *(_texts(frame.iloc[:, column]) for column in others),
    ]
    places = np.concatenate([np.flatnonzero(floats), np.flatnonzero(wholes), others])
    order = np.append(np.arange(len(index)), len(index) + np.argsort(places))
    raw = from_blocks(names, blocks, len(frame), order)
    raw.has_header, raw.first_row_names = False, True
    raw.declared = {
        len(index) + column: "category"
        for column in others.tolist()
        if isinstance(dtypes[column], pd.CategoricalDtype)
    }
    return raw


def note_nested(names: list[str], notes: Notes) -> None:
    if names:
        text = f"Left out as lists or records, not single values: {named(names, 8)}."
        notes.remark("left_out", text, columns=names)


def _index_columns(index: pd.Index) -> list[pd.Index]:
    """The index's levels, but not a mere count of the rows, or several counts end to end."""
    levels = [index.get_level_values(level) for level in range(index.nlevels)]
    return [
        level
        for level in levels
        if level.name is not None
        or not pd.api.types.is_integer_dtype(level)
        or (level.is_unique and not level.equals(pd.RangeIndex(len(level))))
    ]


def _name(name: object) -> str:
    parts = name if isinstance(name, tuple) else (name,)
    return " ".join(str(part) for part in parts if part is not None).strip()


def _texts(values: pd.Series | pd.Index) -> pa.Array:
    codes = np.where(values.isna(), -1, np.arange(len(values)))
    if isinstance(values.dtype, pd.CategoricalDtype | pd.StringDtype):  # these repeat
        codes, values = pd.factorize(values)
    texts = [value_text(each).encode(errors="replace") for each in values]
    return pa.array([*texts, b""], pa.large_string()).take(codes % (len(texts) + 1))
