"""Zeros that stand for "not measured"."""

import numpy as np

from ..core.arrays import Array
from ..notes import Note, Remedy, remark
from ..wording import counted, named
from .layout.arranging import Layout
from .roles.corrections import find_column


def missing_zeros(
    layout: Layout, X: Array, names: list[str], asked: bool | tuple[str, ...], notes: list[Note]
) -> list[str]:
    """The columns whose zeros are to count as missing. Others that look so get a note."""
    odd = [names[column] for column in _odd_columns(X)]
    if asked is True:
        if not odd:
            notes.append(
                remark(
                    "odd_zeros",
                    "No column has zeros far below its other values, so all zeros were kept.",
                )
            )
        return odd
    chosen = {layout.names[find_column(layout.names, name)] for name in asked or ()}
    if kept := [name for name in odd if name not in chosen]:
        notes.append(
            remark(
                "odd_zeros",
                f"Zeros lie far below the other values in {named(kept)}, so they may mean "
                "“missing”. They were kept as zeros.",
                Remedy(
                    "Treat them as missing",
                    {"zeros_as_missing": (*sorted(chosen), *kept) if chosen else True},
                ),
                columns=kept,
            )
        )
    return [name for name in names if name in chosen]


def blank_zeros(X: Array, names: list[str], columns: list[str], notes: list[Note]) -> None:
    if not columns:
        return
    zeros = (X == 0) & np.isin(names, columns)
    X[zeros] = np.nan
    if zeros.any():
        which = [names[column] for column in np.flatnonzero(zeros.any(axis=0))]
        notes.append(
            remark(
                "missing_values",
                f"In {named(which)}, {counted(zeros.sum(), 'zero')} counted as missing.",
                columns=which,
            )
        )


def _odd_columns(X: Array) -> Array:
    zeros = (X == 0).sum(axis=0)
    columns = np.flatnonzero((zeros > 0) & (zeros <= 0.6 * len(X)) & (np.fmin.reduce(X) == 0))
    sample = X[:: len(X) // 5000 + 1]
    odd = np.array([_stand_apart(sample[:, each], zeros[each]) for each in columns], dtype=bool)
    if len(columns) > 30:
        # In a matrix, zeros mean one thing throughout, and a few odd columns are chance.
        odd[:] = odd.mean() > 0.3
    return columns[odd]


def _stand_apart(values: Array, n_zeros: int) -> bool:
    """Whether a gap parts zero from the rest, which counts and rescaled columns run down to."""
    rest = values[values > 0]
    distinct = np.unique(rest)
    if len(distinct) < 6:
        return False
    low, middle, high = np.percentile(rest, [25, 50, 75])
    if n_zeros < 3:
        return bool(distinct[0] > 2 * (high - low) and distinct[0] > 5 * np.diff(distinct).min())
    steps = np.diff(distinct[: max(6, len(distinct) // 2)])
    return bool(distinct[0] > max(5 * np.median(steps), 0.1 * middle))
