"""``read_table``: every step from a file to a table."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import IO, Any, TypeAlias

import pandas as pd

from ..errors import InputError
from .formats import Data
from .formats.workbook import BROKEN, is_workbook
from .interpretation import interpret
from .layout.added_labels import are_added_labels
from .limits import MAX_FILE_MB, check_file_size
from .new_rows import read_like
from .options import ReadOptions
from .schema import Schema
from .table import Reading, Table, schema_of

Source: TypeAlias = str | os.PathLike[str] | bytes | IO[Any] | pd.DataFrame
Labels: TypeAlias = Source | list[Source] | None


def read_table(
    source: Source,
    *,
    label: str | None = None,
    roles: Mapping[str, str] | None = None,
    sheet: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    skip: int = 0,
    transpose: bool | None = None,
    exact_labels: bool = False,
    like: Table | Schema | None = None,
    labels: Labels = None,
    categories: bool | None = None,
    zeros_as_missing: bool | Sequence[str] = False,
    missing_code: str | float | Sequence[str | float] = (),
    long: bool | None = None,
    long_sample: str | None = None,
    long_feature: str | None = None,
    long_value: str | None = None,
    block: str | None = None,
    header_row: int | None = None,
    footer: int | None = None,
    long_split: str | Sequence[str] = (),
    key: str | None = None,
    by_order: bool = False,
    labels_sheet: str | None = None,
    independent: bool | None = None,
) -> Table:
    """Read a table or a matrix, in any form that is known. None means "work it out".

    Parameters
    ----------
    source : a path, the file's bytes, an open file, or a pandas or polars DataFrame.
    label : the column of classes, by name or by its place from "1".
    roles : corrections, from a column to "feature", "category", "label", "id", "subject",
        "batch", "covariate", "split", "derived" or "ignored". If a subject column's values do not
        repeat, their stems count. A column that is "derived" from the class is left out, and is
        not checked as a confounder.
    sheet : a workbook's sheet, a MATLAB file's matrix, or the file in a zip of several.
    separator : "comma", "semicolon", "tab", "bar", "space", or one character.
    decimal : the decimal mark, "." or ",".
    encoding : the text's encoding, such as "cp1250".
    header : whether the columns have names.
    skip : lines to pass over at the top.
    transpose : whether the samples stand in columns.
    exact_labels : do not merge stray spellings, and take NA and ? as classes.
    like : a table read earlier, or a loaded model's ``schema_``. The file holds further rows
        for it, and gets its features. A keyword that would change those features is refused.
    labels : a second source, which lists the samples by name with their classes; or the labels
        file that the dashboard downloads; or a list of one of each.
    categories : code yes/no and other categorical columns as zeros and ones.
    zeros_as_missing : True for the columns whose zeros lie far below the rest, or their names.
    missing_code : a value that means "missing", such as 99, or a list of them.
    long : whether the table has one line for each sample and feature.
    long_sample, long_feature, long_value : the columns of such a table that name the sample,
        name the feature, and hold the value.
    block : where each sample has several columns, the words that mark those to read, such as
        "LFQ intensity".
    header_row : the line that holds the names, from 1. In a matrix, the lines above it describe
        the samples.
    footer : how many rows at the end are summaries rather than samples.
    long_split : columns of a long table, such as the visit, that make several rows of a sample.
    key : the column that joins ``labels`` to the table, or "OURS=THEIRS" if the names differ.
    by_order : ``labels`` names no samples, but lists them in the table's order.
    labels_sheet : the sheet of labels, in ``labels`` or else in the table's own workbook.
    independent : True if each row is a different individual. False if not, though no column says
        which rows belong together; the result then carries a warning.

    Returns
    -------
    Table : the values, the labels, and a note on everything that was guessed.

    Raises
    ------
    InputError : and nothing else, for a file that cannot be used.

    Examples
    --------
    >>> import pandas as pd
    >>> import ridgefusion
    >>> frame = pd.DataFrame({"crp": [0.5, 0.7, 4.2, 3.9], "il6": [2.1, 99, 9.3, 8.8]})
    >>> frame["health"] = ["well", "well", "ill", "ill"]
    >>> table = ridgefusion.read_table(frame, label="health", missing_code=99)
    >>> table
    <Table: 4 rows, 2 features, 2 classes>
    >>> table.X[1].tolist()
    [0.7, nan]
    >>> ridgefusion.read_table(b"il6,crp\\n7.5,3.1\\n", like=table).X.tolist()
    [[3.1, 7.5]]
    """
    given = locals()
    options = ReadOptions.from_arguments(
        {each.name: given[each.name] for each in fields(ReadOptions)}
    )
    if like is not None:
        schema = like if isinstance(like, Schema) else schema_of(like)
        return read_new_rows(source, schema, labels, options)
    return read_file(source, options, labels).table


def read_file(
    source: Source, options: ReadOptions, labels: Labels = None, few_labels: bool = False
) -> Reading:
    """A label that will not do is refused. The lack of one is left as the reading's problem, and
    with ``few_labels`` so is a label that has under two classes.
    """
    reading = interpret(_data(source), options, *_sheet_and_added(labels))
    if reading.problem and reading.table.label and not (few_labels and reading.needs_labels):
        raise InputError(reading.problem, remedies=reading.problem.remedies, option="label")
    return reading


def read_new_rows(
    source: Source, schema: Schema, labels: Labels = None, options: ReadOptions | None = None
) -> Table:
    sheet = _sheet_and_added(labels)[0]
    return read_like(_data(source), schema, options or ReadOptions(), sheet)


def sheet_for_new_rows(labels: Labels, table: Table) -> Data | None:
    """A sample sheet may list further samples too. Labels in order fit only their own table."""
    is_spent = hasattr(labels, "read")  # an open file has been read to its end
    return None if is_spent or schema_of(table).form.in_order else _sheet_and_added(labels)[0]


def _sheet_and_added(labels: Labels) -> tuple[Data | None, Any]:
    given = [] if labels is None else labels if isinstance(labels, list) else [labels]
    if len(given) > 2:
        raise InputError("labels takes a file or two; give a label for each row as y.")
    found = {are_added_labels(each): each for each in map(_data, given)}
    if len(found) < len(given):
        raise InputError(
            "Of two labels files, one must be a sample sheet and the other the dashboard's "
            "download; merge these two into one."
        )
    return found.get(False), found.get(True)


def _data(source: Source) -> Data:
    if type(source).__module__.startswith("polars.") and hasattr(source, "to_pandas"):
        return pd.DataFrame(source.to_pandas())
    return source if isinstance(source, pd.DataFrame) else read_source(source)


def read_source(source: Source) -> bytes:
    if isinstance(source, bytes | bytearray):
        return bytes(source)
    if not isinstance(source, str | os.PathLike):
        if not hasattr(source, "read"):
            raise InputError(
                f"A {type(source).__name__} cannot be read as a table; give a path, bytes, an open "
                "file or a DataFrame."
            )
        data = source.read(MAX_FILE_MB * 2**20 + 1)
        return data.encode() if isinstance(data, str) else data
    path = Path(source)
    try:
        check_file_size(path.stat().st_size)
        with path.open("rb") as file:
            data = read_source(file)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        shown = "".join(char if char.isprintable() else "?" for char in str(path))
        reason = getattr(error, "strerror", None) or "no file can have that name"
        raise InputError(f"Cannot open {shown}: {reason}; check the path.") from error
    check_extension(path.name, data)
    return data


def check_extension(name: str, data: bytes) -> None:
    """A single line of text in a file named as a workbook is a broken workbook, not a header."""
    if name.lower().endswith((".xlsx", ".xlsm", ".xls")) and data and not is_workbook(data):
        lines = data[:1_000_000].strip().splitlines()
        if len(lines) < 2:
            raise InputError(BROKEN)
