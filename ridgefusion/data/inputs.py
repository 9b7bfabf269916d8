"""From what a caller gives, files or tables in memory, to a dataset."""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..tables import (
    Reading,
    ReadOptions,
    Table,
    context_of,
    read_file,
    read_table,
    sheet_for_new_rows,
)
from ..tables.choices import CHOICES, Choice
from ..tables.interpretation import OnlyCategoriesError
from ..tables.reader import read_source
from .dataset import Dataset, select

_SOURCES = (str, os.PathLike, bytes, bytearray)


@dataclass(frozen=True)
class Origin:
    """How a result was asked for, as a script should repeat it.

    ``sources`` has a path for each argument that was a file, and None for one held in memory.
    """

    sources: Mapping[str, str | None]
    options: ReadOptions = ReadOptions()  # noqa: RUF009 - it is frozen

    @classmethod
    def of(cls, given: Mapping[str, Any], options: ReadOptions) -> "Origin":
        if isinstance(both := given.get("labels"), list):
            given = {**given, **dict(zip(("labels", "more_labels"), both, strict=False))}
        return cls({k: _path(each) for k, each in given.items() if each is not None}, options)

    @property
    def paths(self) -> list[str]:
        return [path for path in self.sources.values() if path]

    @property
    def title(self) -> str:
        return os.path.basename(self.sources["data"] or "") or "your table"


def _path(source: Any) -> str | None:
    return os.fspath(source) if isinstance(source, str | os.PathLike) else None


def as_frame(data: Any) -> Any:
    """Polars and Arrow tables become pandas ones; anything else stays as it is."""
    data = data.collect() if hasattr(data, "collect_schema") and hasattr(data, "collect") else data
    return data.to_pandas() if hasattr(data, "to_pandas") else data


def is_array(data: Any) -> bool:
    return not (isinstance(data, (*_SOURCES, pd.DataFrame, Table)) or hasattr(data, "read"))


def table_from(
    data: Any,
    y: Any,
    groups: Any,
    labels: Any,
    options: ReadOptions,
    goal: str,
    few_labels: bool = False,
) -> Table:
    """``y`` and ``groups`` have a value for each row; a column's name is in the ``options``.

    With ``few_labels`` the table may have one class, or none.
    """
    data = as_frame(data)
    if is_array(data):
        if y is None and not few_labels:
            raise InputError("An array has no labels; give them as the second argument, y.")
        data = frame_of(data)
        options = replace(options, roles=(*((name, "feature") for name in data), *options.roles))
    if isinstance(data, pd.DataFrame) and (y is not None or groups is not None):
        data, options = _with_columns(data, options, y, groups)
    elif y is not None:
        raise InputError(
            "y can be used only with an array or a DataFrame; for a file, give label= (a column) "
            "or labels= (a sample sheet)."
        )
    elif groups is not None:
        return _with_groups(table_from(data, None, None, labels, options, goal, few_labels), groups)
    if isinstance(data, Table):
        return _as_read(data, labels, options, few_labels)
    data, labels = (
        read_source(each) if hasattr(each, "read") else as_frame(each) for each in (data, labels)
    )
    reading = read_for_goal(lambda its: read_file(data, its, labels, few_labels), options, goal)
    if (problem := reading.problem) and not (few_labels and reading.needs_labels):
        raise InputError(problem, remedies=problem.remedies, option="label")
    label = reading.table.label
    is_exact = isinstance(data, pd.DataFrame) and label in data
    if is_exact and (y is not None or data[label].dtype.kind == "b"):
        return _with_labels_as_given(reading.table, data[label])
    return reading.table


def _with_labels_as_given(table: Table, given: pd.Series) -> Table:
    """The reader makes text of True and a number of "1", which the caller would not recognise."""
    own = {str(each): each for each in given.dropna().tolist()}
    kinds = {type(each) for each in own.values()}
    if kinds not in ({bool}, {str}) or not table.classes.keys() <= own.keys():
        return table
    y = [None if each is None else own[str(each)] for each in table.y]
    return replace(table, y=np.array(y, dtype=object))


def read_for_goal(
    read: Callable[[ReadOptions], Reading], options: ReadOptions, goal: str
) -> Reading:
    """Unless the user has decided, categories count for the best predictions, or if there is
    nothing else.
    """
    if options.categories is not None:
        return read(options)
    coded = replace(options, categories=True)
    if goal == "best":
        with suppress(InputError):  # so many levels can make the table too large
            return read(coded)
    try:
        return read(options)
    except OnlyCategoriesError:
        return read(coded)


def frame_of(array: Any, names: list[str] | None = None) -> pd.DataFrame:
    """Its columns are x1, x2, ... unless they have ``names``."""
    try:
        values = np.asarray(array.toarray() if hasattr(array, "toarray") else array, dtype=float)
    except (TypeError, ValueError):
        raise InputError(
            "The data must be a path, a DataFrame, a Table, or an array of numbers. Put a table "
            "that holds words into a DataFrame."
        ) from None
    if values.ndim != 2 or (names and values.shape[1] != len(names)):
        columns = f"{len(names):,} columns" if names else "a column for each feature"
        raise InputError(
            f"The array has the shape {values.shape}; give a row for each sample, and {columns}."
        )
    return pd.DataFrame(values, columns=names or [f"x{j + 1}" for j in range(values.shape[1])])


def _one_for_each_row(values: Any, name: str, n_rows: int) -> np.ndarray:
    found = np.asarray(as_frame(values), dtype=object)
    if found.shape not in ((n_rows,), (n_rows, 1)):
        raise InputError(
            f"{name} must have one value for each of the {n_rows:,} rows; its shape is "
            f"{found.shape}."
        )
    return found.ravel()


def _with_columns(
    frame: pd.DataFrame, options: ReadOptions, y: Any, groups: Any
) -> tuple[pd.DataFrame, ReadOptions]:
    """A series that is one of the frame's own columns is not added twice."""
    roles, added = {}, {}
    for role, keyword, given in (("label", "y", y), ("subject", "groups", groups)):
        if given is None:
            continue
        values = pd.Series(_one_for_each_row(given, keyword, len(frame)), frame.index)
        name = getattr(given, "name", None) or ("class" if role == "label" else role)
        if role == "subject" and not values.dropna().duplicated().any():
            continue  # every row stands alone
        while name in frame and frame[name].astype(str).tolist() != values.astype(str).tolist():
            name = f"{name}_"
        roles[str(name)] = role
        added[name] = values.infer_objects()
    frame = pd.concat(
        [frame.drop(columns=list(added), errors="ignore"), pd.DataFrame(added)], axis=1
    )
    exact = {"exact_labels": True, "transpose": False} if y is not None else {}
    return frame, options.changed({"roles": roles, **exact})


def _with_groups(table: Table, groups: Any) -> Table:
    names = _one_for_each_row(groups, "groups", len(table.y))
    context, stale = context_of(table), ("subjects", "possible_subjects", "replicates", CHOICES)
    choices = context.choices._replace(subject=Choice("groups"))
    asked = choices.notes(table.roles)
    if choices.on_shape:
        asked.remark(CHOICES, choices.on_shape)
    notes = [note for note in table.notes if note.code not in stale] + asked.gathered()
    texts = np.array([None if pd.isna(name) else str(name) for name in names], dtype=object)
    return replace(table, groups=texts, notes=notes, _context=replace(context, choices=choices))


def _as_read(table: Table, labels: Any, options: ReadOptions, few_labels: bool) -> Table:
    if late := [*options.as_arguments(), *(["labels"] if labels is not None else [])]:
        raise InputError(f"The table has been read already; give {late[0]} to read_table.")
    if table.label is None and not few_labels:
        raise InputError("The table has no label; name its column with read_table(label=...).")
    return table


def new_rows(data: Any, like: Any, labels: Any = None, **options: Any) -> Table:
    """Further rows for a ``Table`` or a ``Schema``."""
    data = as_frame(data)
    if is_array(data):
        data = frame_of(data, like.features)
    if not isinstance(data, Table):
        return read_table(data, like=like, labels=labels, **options)
    if data.features != like.features:
        raise InputError("That table has other features; give its file, or read it with like=.")
    return data


def dataset_from(
    table: Table, labels: Any, test: Any, classes: Any, without: Any, drop_missing: bool
) -> Dataset:
    held = (
        None if test is None else new_rows(test, table, sheet_for_new_rows(as_frame(labels), table))
    )
    kept = None if classes is None else _names(classes)
    return select(table, kept, drop_missing, held, [] if without is None else _names(without))


def _names(classes: Any) -> list[str]:
    return [str(each) for each in np.atleast_1d(np.asarray(classes, dtype=object))]
