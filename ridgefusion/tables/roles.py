"""Guessing each column's role, and applying the user's corrections."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..errors import InputError
from ..wording import named, quoted
from .cells import Kind
from .label_guess import label_candidates
from .labels import split_marks
from .layout import Layout
from .options import ReadOptions
from .table import ROLES
from .vocabulary import BOOKKEEPING, SURELY_ID, label_hint, names_an_id, tokens


class Roles(NamedTuple):
    by_column: list[str]
    candidates: list[str]  # for the label, when it could not be chosen

    def column(self, role: str) -> int | None:
        return self.by_column.index(role) if role in self.by_column else None


def assign_roles(layout: Layout, options: ReadOptions, notes: list[str]) -> Roles:
    roles = _chosen_roles(layout, options)
    kinds = layout.body.kinds
    n_numbers, n_words = (kinds == Kind.NUMBER).sum(axis=0), (kinds >= Kind.DATE).sum(axis=0)
    numeric = (n_numbers > n_words) & (n_words <= np.maximum(2, n_numbers / 3))
    left_out: defaultdict[str, list[str]] = defaultdict(list)

    def open_columns() -> list[int]:
        return [column for column in range(len(numeric)) if column not in roles]

    if "split" not in roles.values():
        for column in open_columns():
            if _is_split(layout, column, numeric[column]):
                roles[column] = "split"
                notes.append(f"{quoted(layout.names[column])} tells training rows from test rows.")
                break

    ids = {column: _id_strength(layout, column, numeric) for column in open_columns()}
    for column in sorted((each for each in ids if ids[each]), key=lambda each: -ids[each]):
        if "id" in roles.values():
            roles[column] = "ignored"
            left_out["further ids"].append(layout.names[column])
        else:
            roles[column] = "id"
            notes.append(
                f"{quoted(layout.names[column])} looks like an id, so it names the rows and stays "
                "out of the model."
            )

    candidates = []
    if "label" not in roles.values():
        candidates = label_candidates(layout, np.isin(range(len(numeric)), open_columns()), numeric)
        if len(candidates) == 1:
            column = candidates.pop()
            roles[column] = "label"
            if layout.unnamed[column] or layout.names[column].lower() not in (
                "label",
                "class",
                "target",
            ):
                notes.append(f"{quoted(layout.names[column])} was taken as the class label.")

    values = layout.body.values
    varies = np.fmax.reduce(values, axis=0) > np.fmin.reduce(values, axis=0)
    for column in open_columns():
        reason = _reason_to_leave_out(layout, column, numeric[column], varies[column])
        roles[column] = "ignored" if reason else "feature"
        if reason:
            left_out[reason].append(layout.names[column])
    notes += [f"Left out as {reason}: {named(names, 8)}." for reason, names in left_out.items()]
    by_column = [roles[column] for column in range(len(numeric))]
    return Roles(by_column, [layout.names[column] for column in candidates])


def _chosen_roles(layout: Layout, options: ReadOptions) -> dict[int, str]:
    roles: dict[int, str] = {}
    label = () if options.label is None else ((options.label, "label"),)
    for name, role in (*options.roles, *label):
        if role not in ROLES:
            raise InputError(f"A role must be one of {', '.join(ROLES)}, not {role!r}.")
        column = _find(layout.names, name)
        if role == "feature" and not (layout.body.kinds[:, column] == Kind.NUMBER).any():
            raise InputError(f"{quoted(name)} holds no numbers, so it cannot be a feature.")
        roles[column] = role
    for role in ("label", "id", "split"):
        holders = [layout.names[column] for column in roles if roles[column] == role]
        if len(holders) > 1:
            raise InputError(f"Only one column can be the {role}; choose among {named(holders)}.")
    return roles


def _find(names: list[str], wanted: str) -> int:
    """By name, or failing that by its place, counted from 1."""
    for spelled in (names, [name.casefold() for name in names]):
        for name in (wanted, wanted.casefold().strip()):
            if name in spelled:
                return spelled.index(name)
    place = wanted.removeprefix("column ")
    if place.isdecimal() and 1 <= int(place[:9]) <= len(names):
        return int(place) - 1
    raise InputError(f"There is no column {quoted(wanted)}; the columns are {named(names, 8)}.")


def _is_split(layout: Layout, column: int, numeric: bool) -> bool:
    name = layout.names[column]
    if (numeric and not {"train", "training", "test"} & {*tokens(name)}) or label_hint(name) == 3:
        return False
    return split_marks(name, layout.body[:, column].text()) is not None


def _id_strength(layout: Layout, column: int, numeric: Array) -> int:
    """3 for one named as an id, 2 for distinct words, 1 for row numbers or codes, else 0."""
    name, cells = layout.names[column], layout.body[:, column]
    named_id = not layout.unnamed[column] and names_an_id(name)
    if not layout.unnamed[column] and label_hint(name) > (0 if named_id else 1):
        return 0
    if not numeric[column]:
        words = cells[cells.kinds == Kind.TEXT].text()
        distinct = len({*words.tolist()})
        if named_id and distinct > len(words) / 3:
            return 3
        return 2 * (len(words) > 0.9 * len(cells.kinds) and distinct > max(0.9 * len(words), 2))
    values = cells.values[np.isfinite(cells.values)]
    if not (named_id or values[0] % 1 == 0) or (values % 1).any():
        return 0
    # NO may be a gas and CASE a gene, so such a name also needs an id's place or order.
    if named_id and (column == 0 or SURELY_ID & {*tokens(name)} or (np.diff(values) >= 0).all()):
        return 1 if tokens(name)[:1] == ["unnamed"] else 3
    if len(values) > 5 and (np.diff(values) == 1).all() and (column == 0 or values[0] in (0, 1)):
        return 1
    if column or len(np.unique(values)) < 0.9 * len(values):
        return 0
    if layout.has_header and layout.unnamed[column]:
        return 1
    others = np.abs(layout.body.values[:500, 1:])
    return int(values.min() >= 1000 and np.median(values) > 100 * np.nanmax(others, initial=100))


def _reason_to_leave_out(layout: Layout, column: int, numeric: bool, varies: bool) -> str | None:
    kinds = layout.body.kinds[:, column]
    if not numeric:
        if (kinds <= Kind.MISSING).all():
            return "empty"
        return "dates" if (kinds == Kind.DATE).sum() > (kinds == Kind.TEXT).sum() else "text"
    if {"date", "timestamp"} & {*tokens(layout.names[column])}:
        return "dates"
    if layout.names[column].lower() in BOOKKEEPING:
        return "bookkeeping"
    return None if varies else "constant"
