"""A table as the reader understood it."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..notes import Note
from .context import Context
from .schema import Form, Schema


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """Samples in rows and features in columns, as ``read_table`` understood a file.

    Attributes
    ----------
    X : (n, p) floats, NaN where a value is missing.
    y : (n,) labels, None where there is none. They are ints if all are whole numbers, else text.
    features : the p column names. A category gives one for each level, or one in all for two.
    label : the label column's name; None if no column could be chosen, and then a note says why.
    ids : (n,) text that names each row: the id column, or else the row's number.
    is_test : (n,) booleans from the train/test column; all False without one.
    groups : (n,) each row's subject as text, or None if every row stands alone.
    roles : each column's role: "feature", "category", "label", "id", "subject", "batch",
        "covariate", "split", "derived" (from the class) or "ignored".
    classes : the number of rows of each class.
    notes : sentences on everything that was guessed, changed or left out. Each has a
        ``code``, a ``level`` ("remark" or "warning"), its ``columns`` and its ``remedies``.
    is_labelled : (n,) booleans, True for the rows that have a label.

    Examples
    --------
    >>> import ridgefusion
    >>> table = ridgefusion.read_table(
    ...     b"id,crp,il6,class\\nm1,0.5,2.1,well\\nm2,0.7,,well\\nm3,4.2,9.3,ill\\nm4,3.9,8.8,\\n"
    ... )
    >>> table.features, table.classes
    (['crp', 'il6'], {'ill': 1, 'well': 2})
    >>> X, y = table.labelled()
    >>> X.shape, y.tolist()
    ((3, 2), ['well', 'well', 'ill'])
    """

    X: Array
    y: Array
    ids: Array
    is_test: Array
    notes: list[Note]
    _schema: Schema
    _context: Context
    groups: Array | None = None

    @property
    def features(self) -> list[str]:
        return self._schema.features

    @property
    def roles(self) -> dict[str, str]:
        return self._schema.roles

    @property
    def label(self) -> str | None:
        return self._schema.label

    @cached_property
    def classes(self) -> dict[str, int]:
        counts = Counter(label for label in self.y if label is not None)
        return {str(label): counts[label] for label in sorted(counts)}

    def labelled(self) -> tuple[Array, Array]:
        """``X`` and ``y`` of the labelled rows, with ``y`` in a dtype that scikit-learn stratifies.

        Their subjects are ``groups[is_labelled]``.
        """
        return self.X[self.is_labelled], np.array(self.y[self.is_labelled].tolist())

    @cached_property
    def is_labelled(self) -> Array:
        return pd.notna(self.y)

    def __repr__(self) -> str:
        rows, features = self.X.shape
        return f"<Table: {rows} rows, {features} features, {len(self.classes)} classes>"


@dataclass(frozen=True, eq=False)
class Reading:
    """A table with what a front end needs to show it, or to ask about it."""

    table: Table
    preview: pd.DataFrame
    problem: Note | None  # why it cannot be analysed as it stands; its remedies name labels

    @property
    def form(self) -> Form:
        return schema_of(self.table).form

    @property
    def needs_labels(self) -> bool:
        """Whether labelling some rows would solve the problem."""
        return len(self.table.classes) < 2


def schema_of(table: Table) -> Schema:
    return table._schema


def context_of(table: Table) -> Context:
    return table._context
