"""The roles that the user gave, and those that the file's format states."""

from ...errors import InputError
from ...wording import named, quoted
from ..cells import Kind
from ..layout.arranging import Layout
from ..options import SINGLE_ROLES, ReadOptions
from ..table import ROLES


def chosen_roles(layout: Layout, options: ReadOptions) -> dict[int, str]:
    roles: dict[int, str] = {}
    label = () if options.label is None else ((options.label, "label"),)
    for name, role in (*options.roles, *label):
        if role not in ROLES:
            raise InputError(f"A role must be one of {', '.join(ROLES)}, not {role!r}.")
        column = find_column(layout.names, name)
        if role == "feature" and not (layout.body.kinds[:, column] == Kind.NUMBER).any():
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
        role = layout.declared.get(name)
        if column not in roles and role in ("label", "id", "ignored"):
            roles[column] = "ignored" if role in roles.values() else role
    return roles


def find_column(names: list[str], wanted: str) -> int:
    """By name, or failing that by its place, counted from 1."""
    for spelled in (names, [name.casefold() for name in names]):
        for name in (wanted, wanted.casefold().strip()):
            if name in spelled:
                return spelled.index(name)
    place = wanted.removeprefix("column ")
    if place.isdecimal() and 1 <= int(place[:9]) <= len(names):
        return int(place) - 1
    raise InputError(f"There is no column {quoted(wanted)}; the columns are {named(names, 8)}.")
