"""Turning an estimator's arguments into values that the core can trust."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.method import Penalty
from ..errors import InputError
from ..splits import subjects_by_class
from ..wording import counted, quoted


def check_choice(name: str, value: Any, choices: Any) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")


def checked_grid(penalty: Penalty, setting: Any) -> list[float] | None:
    """None stands for an automatic grid."""
    if isinstance(setting, str) and setting == "auto":
        return None
    values = [penalty.checked(value) for value in np.ravel(setting).tolist()]
    if not values:
        raise InputError(f"The {penalty.name} grid is empty. Give a value, or 'auto'.")
    return values


def checked_priors(given: Any, n_classes: int) -> Array | None:
    if given is None:
        return None
    if isinstance(given, str):
        check_choice("priors", given, ("equal",))
        return np.full(n_classes, 1 / n_classes)
    priors = np.asarray(() if isinstance(given, dict) else given, dtype=float)
    if priors.shape != (n_classes,) or not (priors > 0).all() or abs(priors.sum() - 1) > 1e-3:
        raise InputError(f"priors must be {n_classes} positive numbers that add up to 1.")
    return priors / priors.sum()


@contextmanager
def as_input_errors() -> Iterator[None]:
    """scikit-learn refuses an array of the wrong shape or kind with a plain ValueError."""
    try:
        yield
    except InputError:
        raise
    except ValueError as error:
        raise InputError(str(error)) from error


def one_a_row(name: str, values: Array, n_rows: int) -> Array:
    if values.size != n_rows:
        raise InputError(
            f"X has {counted(n_rows, 'row')}, but {name} has {counted(values.size, 'value')}. "
            "Give one for each row."
        )
    return values.ravel()


def checked_weights(given: Any, n_rows: int) -> Array:
    if given is None:
        return np.ones(n_rows)
    with as_input_errors():
        weights = one_a_row("sample_weight", np.asarray(given, dtype=float), n_rows)
    if not (np.isfinite(weights) & (weights >= 0)).all():
        raise InputError("sample_weight must hold finite numbers, none of them below 0.")
    return weights


def is_count(value: Any) -> bool:
    return isinstance(value, int | np.integer) and bool(value > 0)


def check_two_a_class(codes: Array, subjects: Array | None, labels: Array) -> None:
    sizes = subjects_by_class(codes, subjects)
    if sizes.min() < 2:
        unit = "sample" if subjects is None else "subject"
        raise InputError(
            f"Class {quoted(labels[sizes.argmin()])} has only 1 {unit}, too few to "
            f"estimate its spread. Add {unit}s to it, or leave it out."
        )
