"""A table as the reader understood it."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from ..core.arrays import Array

ROLES = ("feature", "label", "id", "split", "ignored")


@dataclass(frozen=True, eq=False)
class Form:
    """How the file was laid out."""

    has_header: bool = True
    transposed: bool = False
    separator: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    sheets: list[str] = field(default_factory=list)
    exact_labels: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """What ``read_table`` returns.

    Attributes
    ----------
    X : (n, p) floats, NaN where a value is missing.
    y : (n,) labels, None where there is none. They are ints if all are whole numbers, else text.
    features : the p column names.
    label : the label column's name; None if no column could be chosen, and then a note says why.
    ids : (n,) text that names each row: the id column, or else the row's number.
    is_test : (n,) booleans from the train/test column; all False without one.
    roles : each column's role: "feature", "label", "id", "split" or "ignored".
    classes : the number of rows of each class.
    notes : sentences on everything that was guessed, changed or left out.
    """

    X: Array
    y: Array
    features: list[str]
    ids: Array
    is_test: Array
    roles: dict[str, str]
    notes: list[str]
    _form: Form = field(default_factory=Form)
    _preview: pd.DataFrame | None = None
    _problem: str | None = None  # why it cannot be analysed as it stands

    @property
    def label(self) -> str | None:
        return self._named("label")

    @cached_property
    def classes(self) -> dict[str, int]:
        counts = Counter(label for label in self.y if label is not None)
        return {str(label): counts[label] for label in sorted(counts)}

    def _named(self, role: str) -> str | None:
        return next((name for name, its in self.roles.items() if its == role), None)

    def __repr__(self) -> str:
        rows, features = self.X.shape
        return f"<Table: {rows} rows, {features} features, {len(self.classes)} classes>"
