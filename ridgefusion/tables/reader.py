"""``read_table``: every step from a file to a table."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..errors import InputError
from ..notes import as_notes
from ..wording import counted, named, quoted
from .labels import read_labels, read_split
from .layout import Layout, arrange, load_cells
from .limits import MAX_CLASSES, MAX_FILE_MB, check_file_size
from .new_rows import read_like
from .numbers import numeric_values
from .options import ReadOptions
from .roles import Roles, assign_roles
from .schema import Form, Schema
from .suspects import suspect_notes
from .table import Reading, Table, schema_of
from .workbook import BROKEN, is_workbook

Source = str | os.PathLike[str] | bytes | IO[Any]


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
    like: Table | None = None,
) -> Table:
    """Read a delimited text file, an Excel workbook or an ARFF file. None means "work it out".

    Parameters
    ----------
    source : a path, the file's bytes, or an open file.
    label : the column of classes, by name or by its place from "1".
    roles : corrections, from a column to "feature", "label", "id", "split" or "ignored".
    sheet, separator, decimal, encoding : how the file is written.
    header : whether the columns have names.
    skip : lines to pass over at the top.
    transpose : whether the samples stand in columns.
    exact_labels : do not merge stray spellings, and take NA and ? as classes.
    like : a table read earlier. The file holds further rows for it, and gets its columns.

    Raises ``InputError``, and nothing else, for a file that cannot be used.
    """
    options = ReadOptions(
        sheet=sheet,
        encoding=encoding,
        separator=separator,
        decimal=decimal,
        header=header,
        skip=skip,
        transpose=transpose,
        label=None if label is None else str(label),
        roles=tuple((str(name), role) for name, role in (roles or {}).items()),
        exact_labels=exact_labels,
    )
    if like is not None:
        return read_like(read_source(source), schema_of(like), options)
    return read_file(source, options).table


def read_file(source: Source, options: ReadOptions) -> Reading:
    """A label that will not do is refused. The lack of one is left as the reading's problem."""
    reading = interpret(read_source(source), options)
    if reading.problem and reading.table.label:
        raise InputError(reading.problem)
    return reading


def read_new_rows(source: Source, schema: Schema) -> Table:
    return read_like(read_source(source), schema, ReadOptions())


def read_source(source: Source) -> bytes:
    if isinstance(source, bytes | bytearray):
        return bytes(source)
    if not isinstance(source, str | os.PathLike):
        data = source.read(MAX_FILE_MB * 2**20 + 1)
        return data.encode() if isinstance(data, str) else data
    path = Path(source)
    try:
        check_file_size(path.stat().st_size)
        with path.open("rb") as file:
            data = read_source(file)
    except OSError as error:
        raise InputError(f"Cannot open {path}: {error.strerror}; check the path.") from error
    check_extension(path.name, data)
    return data


def check_extension(name: str, data: bytes) -> None:
    """A single line of text in a file named as a workbook is a broken workbook, not a header."""
    if name.lower().endswith((".xlsx", ".xlsm", ".xls")) and data and not is_workbook(data):
        lines = data[:1_000_000].strip().splitlines()
        if len(lines) < 2:
            raise InputError(BROKEN)


def interpret(data: bytes, options: ReadOptions) -> Reading:
    """Like ``read_table``, but a label that will not do is left for the caller to ask about."""
    notes: list[str] = []
    layout = arrange(*load_cells(data, options, notes), options, notes)
    if len(layout.names) < 2:
        raise InputError(
            "Only one column was found; a table needs a label column and numeric ones, so check "
            "the separator."
        )
    if layout.body.shape[0] < 2:
        raise InputError("The file has a single row of data; add a row for each sample.")
    roles = assign_roles(layout, options, notes)
    features = np.flatnonzero(np.array(roles.by_column) == "feature")
    if not len(features):
        raise InputError(
            "No column holds numbers that vary, so there is nothing to learn from; check the "
            "separator and the header, or add numeric columns."
        )
    unmeasured = np.isfinite(layout.body.values[:, features]).sum(axis=1) == 0
    if unmeasured.any():
        notes.append(
            f"Left out {counted(unmeasured.sum(), 'row')} with no measurements: "
            f"{layout.places(np.flatnonzero(unmeasured))}."
        )
        layout = layout.without(unmeasured)
    X, decimal = numeric_values(layout, features, options.decimal, notes)
    names = [layout.names[column] for column in features]

    label, split = roles.column("label"), roles.column("split")
    y, is_test = np.full(len(X), None), np.zeros(len(X), dtype=bool)
    if label is not None:
        y = read_labels(layout.body[:, label].text(strip=False), options.exact_labels, notes)
    if split is not None:
        is_test = read_split(layout.names[split], layout.body[:, split].text(), notes)
    problem = _label_problem(layout, roles, y)
    notes += [problem] if problem else suspect_notes(layout, X, y, names)
    form = Form(
        layout.has_header,
        layout.transposed,
        layout.separator,
        decimal,
        layout.sheet,
        layout.sheets,
        options.exact_labels,
    )
    by_name = dict(zip(layout.names, roles.by_column, strict=True))
    ids = layout.ids(roles.column("id"))
    schema = Schema(by_name, names, sorted({*y} - {None}), form)
    table = Table(X, y, ids, is_test, as_notes(notes), schema)
    return Reading(table, _preview(layout, roles), problem)


def _label_problem(layout: Layout, roles: Roles, y: Array) -> str | None:
    column = roles.column("label")
    if roles.candidates:
        return (
            f"The class label could be any of {named(roles.candidates)}; choose the label column."
        )
    if column is None:
        return "No column looks like a class label; choose the label column, or add one."
    name, classes = quoted(layout.names[column]), {*y} - {None}
    if not classes:
        return f"The label column {name} is blank; label some rows, or choose another column."
    if len(classes) == 1:
        return (
            f"The label column {name} holds only one class, {quoted(*classes)}; add rows of a "
            "second class, or choose another column."
        )
    fractions = np.count_nonzero(layout.body.values[:, column] % 1 > 0)
    if fractions > len(y) / 2 and len(classes) > max(10, len(y) / 4):
        return (
            f"The column {name} holds measurements rather than classes ({len(classes):,} different "
            "values); choose another label column, or group its values first."
        )
    if len(classes) > MAX_CLASSES:
        return (
            f"The label column {name} holds {len(classes):,} classes, more than the {MAX_CLASSES} "
            "allowed; group them, or choose another column."
        )
    return None


def _preview(layout: Layout, roles: Roles) -> pd.DataFrame:
    """The first rows as typed, with the label and other special columns in front."""
    order = np.argsort([role == "feature" for role in roles.by_column], kind="stable")[:60]
    return pd.DataFrame(layout.body[:50][:, order].text(), columns=[layout.names[i] for i in order])
