"""The methods by name. A new method is one module here and one entry in ``METHODS``."""

from dataclasses import fields
from typing import Any

from ...errors import InputError
from ..method import Method
from .fgl import FusedGraphicalLasso
from .rda import RegularizedDiscriminant
from .ridge import RidgeFusion

METHODS: dict[str, type[Method]] = {
    method.name: method for method in (RidgeFusion, FusedGraphicalLasso, RegularizedDiscriminant)
}


def make_method(name: str, **options: Any) -> Method:
    """The named method. Options that are None or False are left at their defaults."""
    if not isinstance(name, str) or name not in METHODS:
        raise InputError(f"method must be one of {', '.join(METHODS)}, not {name!r}.")
    given = {
        key: value for key, value in options.items() if value is not None and value is not False
    }
    unknown = given.keys() - {field.name for field in fields(METHODS[name])}
    if unknown:
        raise InputError(f"The method {name} has no option {min(unknown)}. Leave it out.")
    for key in given.keys() & {"tol", "max_iter"}:
        if isinstance(given[key], str) or not given[key] > 0:
            raise InputError(f"{key} must be a number above 0, not {given[key]!r}.")
    return METHODS[name](**given)
