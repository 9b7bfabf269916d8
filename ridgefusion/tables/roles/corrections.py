"""The roles that the user gave, and those that the file's format states."""

from ...errors import InputError
from ...wording import named, quoted
from ..cells import Kind
from ..layout.columns import Layout, find_column
from ..options import SINGLE_ROLES, ReadOptions


def chosen_roles(layout: Layout, options: ReadOptions) -> dict[int, str]:
    roles: dict[int, str] = {}
    label = () if options.label is None else ((options.label, "label"),)
    for name, role in (*options.roles, *label):
        column = find_column(layout.names, name)
        cells = layout.body[:, column]
        if role == "feature" and (cells.kinds > Kind.MISSING).any() and not cells.valued.any():
            raise InputError(
                f"{quoted(name)} holds no numbers, so it cannot be a feature; make it a category."
            )
        roles[column] = role
    for role in SINGLE_ROLES:
        holders = [layout.names[column] for column in roles if roles[column] == role]
        if len(holders) > 1:
            raise InputError(f"Only one column can be the {role}; choose among {named(holders)}.")
    return roles


def with_declared(layout: Layout, chosen: dict[int, str]) -> dict[int, str]:
    """The user's roles win. A stated label that the user has replaced stays out of the model."""
    roles = dict(chosen)
    for column, name in enumerate(layout.names):
        role = "ignored" if name in layout.offered else layout.declared.get(name)
        if column not in roles and role in ("label", "id", "ignored"):
            roles[column] = "ignored" if role in roles.values() else role
    return roles
