"""What new rows are read against, without the table that it came from."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ..wording import quoted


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
    missing_codes: list[str] = field(default_factory=list)
    long: list[str] = field(default_factory=list)  # the columns of samples, features and values
    block: str | None = None  # of several columns a sample, those that were read
    header_row: int | None = None  # its line, if descriptions of the samples stand above it
    summaries: list[str] = field(default_factory=list)  # names of last rows that are no samples
    # The rest is not stored.
    blocks: list[str] = field(default_factory=list)  # all that there are to choose from
    headings: list[str] = field(default_factory=list)  # a long table's own columns
    occasions: list[str] = field(default_factory=list)  # those of them that could split a sample
    split_by: list[str] = field(default_factory=list)  # and those that do
    is_settled: bool = False  # the format says where the samples stand
    label_sheets: list[str] = field(default_factory=list)  # other sheets, if no labels were joined
    spare: list[str] = field(default_factory=list)  # samples that only the labels file has
    in_order: bool = False  # the labels were joined by their order, so they fit no other rows
    key: str | None = None  # the column that joins the labels, if the user has named it


@dataclass(frozen=True, eq=False)
class Schema:
    """Plain values only, because a saved model stores it."""

    roles: dict[str, str]  # of every column, in the file's order
    features: list[str]  # the columns of X: numbers by their names, categories by their levels
    labels: list[int | str]  # the classes, sorted
    form: Form
    row_names: str | None = None  # the id column, or the subject column if that serves as one
    stem: list[Any] | None = None  # which part of the subject column counts; see stems.py
    levels: dict[str, list[str]] = field(default_factory=dict)  # of each category column
    zeros_as_missing: list[str] = field(default_factory=list)  # columns
    floors: dict[str, float] = field(default_factory=dict)  # what <LOD is in each column
    sizes: list[float] = field(default_factory=list)  # each numeric input's usual magnitude
    optional: list[str] = field(default_factory=list)  # inputs that new rows may lack; not stored

    @property
    def inputs(self) -> list[str]:
        """The columns that the features are made from."""
        return [name for name, role in self.roles.items() if role in ("feature", "category")]

    @cached_property
    def label(self) -> str | None:
        return self.column("label")

    @property
    def classes(self) -> list[str]:
        return [str(label) for label in self.labels]

    def column(self, role: str) -> str | None:
        return next((name for name, its in self.roles.items() if its == role), None)


def describe_shape(form: Form) -> str:
    if form.long:
        return f"a long table, with the values in {quoted(form.long[2])}"
    block = f", from the {quoted(form.block)} columns" if form.block else ""
    return f"samples in {'columns' if form.transposed else 'rows'}{block}"
