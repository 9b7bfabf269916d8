"""A visitor's changes to how a file is read, one for each control, so that each can be undone."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from ..tables import ReadOptions, Table, schema_of
from ..tables.options import SINGLE_ROLES


class Edit(NamedTuple):
    control: str
    before: Any  # what the control showed before it was first touched
    value: Any
    changes: Mapping[str, Any]  # as a remedy's
    renames: bool = False  # the columns are others now, so the roles given so far lapse


Edits = tuple[Edit, ...]


def options_of(edits: Edits) -> ReadOptions:
    options = ReadOptions()
    for edit in edits:
        if edit.renames:
            options = replace(options, label=None, roles=(), zeros_as_missing=False)
        options = options.changed(edit.changes)
    return options


def with_edit(edits: Edits, new: Edit) -> Edits:
    """It takes the place of the control's earlier edit. Going back to the start removes both."""
    place = next((i for i, each in enumerate(edits) if each.control == new.control), None)
    if place is None:
        return (*edits, new)
    old, later = edits[place], edits[place + 1 :]
    kept = edits[:place] + (without_roles(later) if old.renames else later)
    if new.value == old.before:
        return kept
    return (*kept, new._replace(before=old.before))


def without_roles(edits: Edits) -> Edits:
    return tuple(each for each in edits if "roles" not in each.changes)


def with_holder(edits: Edits, role: str, holder: str | bool | None, table: Table | None) -> Edits:
    """Give a role that only one column can have to this one, or to none.

    For the subject, True says that there are subjects but that no column names them.
    """
    before = schema_of(table).column(role) if table else None
    changes: dict[str, Any] = {"roles": {holder: role} if isinstance(holder, str) else {}}
    if role == "subject" and not changes["roles"]:
        changes["independent"] = not holder
    return with_edit(edits, Edit(role, before, holder, changes))


def with_changes(edits: Edits, changes: Mapping[str, Any], table: Table | None) -> Edits:
    """A remedy's, as if they were made with the controls. ``table`` is the reading so far."""
    rest = dict(changes)
    roles = dict(rest.pop("roles", {}))
    if label := rest.pop("label", None):
        roles[label] = "label"
    if (independent := rest.pop("independent", None)) is not None:
        edits = with_holder(edits, "subject", None if independent else True, table)
    options = options_of(edits)
    for name, value in rest.items():
        edits = with_edit(edits, Edit(name, getattr(options, name), value, {name: value}))
    for column, role in roles.items():
        if role in SINGLE_ROLES:
            edits = with_holder(edits, role, column, table)
            continue
        edits = tuple(e for e in edits if e.control not in SINGLE_ROLES or e.value != column)
        before = table.roles.get(column) if table else None
        edits = with_edit(edits, Edit(f"role of {column}", before, role, {"roles": {column: role}}))
    return edits
