"""What a user can tell the reader. None always means "work it out"."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from numbers import Real
from typing import Any

from ..errors import InputError

SEPARATORS = {"tab": "\t", "comma": ",", "semicolon": ";", "bar": "|", "space": " "}
ROLES = (
    *("feature", "category", "label", "id", "subject", "batch", "covariate", "split"),
    *("derived", "ignored"),
)
SINGLE_ROLES = ("label", "id", "subject", "batch", "split")  # which only one column can have


@dataclass(frozen=True)
class ReadOptions:
    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None  # a name in SEPARATORS, or one character
    decimal: str | None = None
    header: bool | None = None
    skip: int = 0  # lines to pass over at the top
    transpose: bool | None = None
    label: str | None = None
    roles: tuple[tuple[str, str], ...] = ()  # (column, role)
    exact_labels: bool = False
    categories: bool | None = None  # None is off, unless a front end's goal turns it on
    zeros_as_missing: bool | tuple[str, ...] = False  # where they look so, or in these columns
    missing_code: tuple[str, ...] = ()  # values that mean "missing"
    long: bool | None = None  # one line for each sample and feature
    long_sample: str | None = None
    long_feature: str | None = None
    long_value: str | None = None
    block: str | None = None  # of several columns a sample, the words in the wanted ones' names
    header_row: int | None = None  # the line of the names, from 1
    footer: int | None = None  # rows at the end that are no samples
    long_split: tuple[str, ...] = ()  # columns that make several rows of a long table's sample
    key: str | None = None  # the column that joins the labels file; or "OURS=THEIRS"
    by_order: bool = False  # the labels file names no samples, but lists them in their order
    labels_sheet: str | None = None  # of the labels file, or else of the table's own workbook
    independent: bool | None = None  # whether each row is a different individual

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"The decimal mark must be '.' or ',', not {self.decimal!r}.")
        mark = self.separator
        if mark is not None and mark not in SEPARATORS and (len(mark) != 1 or mark in '"\r\n'):
            raise InputError(
                f"The separator must be one character or one of {', '.join(SEPARATORS)}, "
                f"not {mark!r}."
            )
        if unknown := [role for _, role in self.roles if role not in ROLES]:
            raise InputError(f"A role must be one of {', '.join(ROLES)}, not {unknown[0]!r}.")
        if self.key and self.by_order:
            raise InputError("Labels are joined by a key or by their order; choose one.")
        if self.independent and "subject" in dict(self.roles).values():
            raise InputError("Rows cannot be independent and have a subject column; choose one.")
        if self.skip < 0:
            raise InputError("The number of lines to skip cannot be negative.")
        if (self.footer or 0) < 0 or (self.header_row is not None and self.header_row < 1):
            raise InputError("The header row counts from 1, and the footer cannot be negative.")
        is_not_long = self.long is False or self.transpose or self.block
        if ((self.is_long or self.long_split) and is_not_long) or (
            self.block and self.transpose is False
        ):
            raise InputError(
                "These options contradict each other. A table is long, or has its samples in "
                "rows, or has them in columns; choose one."
            )

    @property
    def is_long(self) -> bool:
        return bool(self.long or self.long_sample or self.long_feature or self.long_value)

    @property
    def chosen_label(self) -> str | None:
        return self.label or next((name for name, role in self.roles if role == "label"), None)

    @classmethod
    def from_arguments(cls, given: Mapping[str, Any]) -> "ReadOptions":
        """From keyword arguments of ``read_table``, which have the names of these fields."""
        options = dict(given)
        for name in ("label", "long_sample", "long_feature", "long_value", "key"):
            if options.get(name) is not None:
                options[name] = str(options[name])
        for name in ("missing_code", "long_split"):
            items = () if (items := options.get(name)) is None else items
            options[name] = tuple(map(str, [items] if isinstance(items, str | Real) else items))
        roles = dict(options.get("roles") or {})
        options["roles"] = tuple((str(name), role) for name, role in roles.items())
        if not isinstance(zeros := options.get("zeros_as_missing", False), bool):
            names = [zeros] if isinstance(zeros, str) else zeros
            options["zeros_as_missing"] = tuple(map(str, names))
        return cls(**options)

    def as_arguments(self) -> dict[str, Any]:
        """Those that were set, as keyword arguments of ``read_table``."""
        given = {
            each.name: getattr(self, each.name)
            for each in fields(self)
            if getattr(self, each.name) != each.default
        }
        return {**given, "roles": dict(self.roles)} if self.roles else given

    def changed(self, changes: Mapping[str, Any]) -> "ReadOptions":
        """With a remedy's changes. Its roles join the present ones, and win over them."""
        changes = dict(changes)
        new = dict(changes.pop("roles", {}))
        if label := changes.pop("label", None):
            new[label] = "label"
        # A new shape takes the place of the one that was asked for before.
        if changes.get("transpose") is False:
            changes["block"] = None
        if changes.get("long") is False:
            changes |= dict.fromkeys(("long_sample", "long_feature", "long_value"))
            changes["long_split"] = ()
        if "subject" in new.values():
            changes["independent"] = None
        taken = {*new.values()} & {*SINGLE_ROLES} | (
            {"subject"} if changes.get("independent") else set()
        )
        old = dict(self.roles) | ({self.label: "label"} if self.label else {})
        roles = {name: role for name, role in old.items() if role not in taken} | new
        label = next((name for name, role in roles.items() if role == "label"), None)
        others = tuple((name, role) for name, role in roles.items() if name != label)
        return replace(self, **changes, label=label, roles=others)
