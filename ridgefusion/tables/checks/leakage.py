"""Columns that give the class away."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import bdtr, gammaln

from ...core.arrays import Array
from ...notes import Note, Remedy, warning
from ...wording import named
from ..context import Context
from ..numbers import in_parts
from ..schema import Schema
from ..table import Table, schema_of
from ..vocabulary import names_a_batch, names_a_covariate

_NEARLY = 0.94  # of the rows
_BY_LUCK = 0.15  # such columns to expect in a table; three rows a class in two classes give 0.1
_FEW = 5  # more columns than this that part the classes mean classes far apart, and no slip
_WAYS_OUT = (("Ignore {}, as derived from the class", "ignored"), ("Only check {}", "covariate"))


def leaks(table: Table, context: Context) -> list[Note]:
    exact, nearly = _restatements(table.X, table.y, [*schema_of(table).levels], context)
    return [
        warning(
            "leak",
            f"{finding}: {named(names)}. This may be a leak. If the column was derived from the "
            "label, ignore it; otherwise the error will be too low. If it describes how the "
            "samples were collected, make it a covariate.",
            *(
                Remedy(label.format(named(names, 2)), {"roles": dict.fromkeys(names[:50], role)})
                for label, role in _WAYS_OUT
            ),
            columns=names,
            caveat=f"{named(names, 2)} may give the class away",
        )
        for finding, names in (
            ("Constant within every class", exact),
            ("Gives the class away by itself in all or nearly all rows", nearly),
        )
        if names
    ]


def withdrawn_leaks(
    X: Array, y: Array, schema: Schema, context: Context, withdrawn: dict[str, str]
) -> list[str]:
    """Which of these side columns would be leaks, each as a "feature" or a "category".

    A batch or an age cannot come from the class, however well it tells it.
    """
    names = [name for name in withdrawn if not (names_a_batch(name) or names_a_covariate(name))]
    if not names:
        return []
    blocks, sources, categories = [X], [*context.sources], [*schema.levels]
    for name in names:
        values = context.side[name]
        if withdrawn[name] == "category" or values.dtype != float:
            values = pd.get_dummies(values, dtype=float).where(values.notna(), axis=0)
            categories.append(name)
        blocks.append(values.to_numpy().reshape(len(X), -1))
        sources += [name] * blocks[-1].shape[1]
    found = _restatements(np.hstack(blocks), y, categories, replace(context, sources=sources))
    return [name for name in names if any(name in each for each in found)]


def _restatements(
    X: Array, y: Array, categories: list[str], context: Context
) -> tuple[list[str], list[str]]:
    """The columns that are constant within every class, and those that nearly tell it."""
    rows = np.flatnonzero(pd.notna(y))
    if len(rows) > 5000:
        rows = np.sort(np.random.default_rng(0).choice(rows, 5000, replace=False))
    classes = pd.factorize(y[rows])[0]
    if not classes.any() or len(rows) <= 2 * (classes.max() + 1):
        return [], []
    X, sources = X[rows] if len(rows) < len(X) else X, np.array(context.sources, dtype=object)
    by_class = [X[classes == code] for code in range(classes.max() + 1)]
    low, high = (np.array([f.reduce(each) for each in by_class]) for f in (np.fmin, np.fmax))
    flat = (low == high).all(axis=0) & (low != low[0]).any(axis=0)
    # One level of several may well belong to one class alone.
    telling = sources[_flat_beyond_chance(X, by_class, flat)]
    exact = [name for name in dict.fromkeys(telling) if name not in categories]
    nearly = [*sources[_near_copies(X, by_class)], *sources[_cut_points(X, classes, low, high)]]
    # Values below a limit are all alike, but were measured.
    nearly = [name for name in nearly if name not in {*categories, *context.limited}]
    places = pd.Series(sources).groupby(sources).indices
    for name in categories:
        coding = X[:, places[name]]
        if flat[places[name]].all():
            exact.append(name)
        elif _tells_the_class(coding @ np.arange(1, coding.shape[1] + 1), classes):
            nearly.append(name)
    return exact, [name for name in dict.fromkeys(nearly) if name not in exact]


def _flat_beyond_chance(X: Array, by_class: list[Array], flat: Array) -> list[int]:
    """Among thousands of sparse or low counts, some are constant within each class by luck."""
    columns = np.flatnonzero(flat & np.all([np.isfinite(x).sum(axis=0) > 2 for x in by_class], 0))
    if not len(columns):
        return []
    rivals = np.count_nonzero((np.diff(np.sort(X, axis=0), axis=0) > 0).sum(axis=0) < len(by_class))

    def log_chance(values: Array) -> float:
        counts = np.unique(values[np.isfinite(values)], return_counts=True)[1]
        return gammaln(counts + 1).sum() - gammaln(counts.sum() + 1) + gammaln(len(by_class) + 1)

    return [int(j) for j in columns if log_chance(X[:, j]) + np.log(rivals) < np.log(_BY_LUCK)]


def _beyond_chance(wrong: Array, n_rows: Array, guessing: float, n_columns: int) -> Array:
    few = (wrong <= (1 - _NEARLY) * n_rows) & (wrong <= 0.25 * guessing * n_rows)
    return few & (bdtr(wrong, n_rows, guessing) * n_columns < 1e-3)


def _near_copies(X: Array, by_class: list[Array]) -> Array:
    """Columns in which each class has a value of its own, bar a few rows or a little noise."""
    n_rows = np.isfinite(X).sum(axis=0)
    usual = np.hstack([[_middle(each[:, at]) for each in by_class] for at in in_parts(X)])
    right = sum((each == value).sum(axis=0) for each, value in zip(by_class, usual, strict=True))
    guessing = 1 - max(map(len, by_class)) / len(X)
    distinct = (np.diff(np.sort(usual, axis=0), axis=0) > 0).all(axis=0)
    copies = distinct & _beyond_chance(n_rows - right, n_rows, guessing, X.shape[1])
    with np.errstate(over="ignore", invalid="ignore"):
        noise = sum(
            np.hstack([np.nansum((x[:, at] - mid[at]) ** 2, axis=0) for at in in_parts(x)])
            for x, mid in zip(by_class, usual, strict=True)
        )
        between = n_rows * usual.var(axis=0)
    blurred = distinct & (noise < 0.02 * between) & (n_rows >= 20) & (len(usual) <= 10)
    stands_alone = np.count_nonzero(noise < 0.1 * between) <= min(_FEW, X.shape[1] / 2)
    return copies | (blurred & stands_alone)


def _middle(values: Array) -> Array:
    """Each column's median, as one of its values."""
    places = np.isfinite(values).sum(axis=0) // 2
    return np.sort(values, axis=0)[places, np.arange(values.shape[1])]


def _cut_points(X: Array, classes: Array, low: Array, high: Array) -> Array:
    """Columns that the classes were cut from, such as a score and its bands."""
    apart = np.asarray((np.sort(low, axis=0)[1:] > np.sort(high, axis=0)[:-1]).all(axis=0))
    if np.bincount(classes).min() < 10 or len(X) < 40 or apart.sum() > _FEW:
        return np.zeros_like(apart)
    for column in np.flatnonzero(apart):
        order = np.argsort(X[:, column])[: np.isfinite(X[:, column]).sum()]
        values, codes = pd.Series(X[order, column]), classes[order]
        spread = (values - values.groupby(codes).transform("mean")).std()
        borders = np.flatnonzero(np.diff(codes))
        sizes = np.diff(np.r_[-1, borders, len(order) - 1])
        reach = np.maximum(2, (sizes[:-1] + sizes[1:]) // 20)
        ends = np.clip([borders + 1 - reach, borders + reach], 0, len(order) - 1)
        # Classes that merely lie far apart thin out towards their border. Whole numbers can lie
        # no closer than one step.
        step = np.diff(np.unique(values)).min()
        crowded = np.ptp(values.to_numpy()[ends], axis=0).mean() - step <= 0.9 * spread
        apart[column] = crowded or (low[:, column] == high[:, column]).any()
    return apart


def _tells_the_class(levels: Array, classes: Array) -> bool:
    codes, distinct = pd.factorize(levels)
    if not len(distinct):
        return False
    counts = np.zeros((len(distinct), classes.max() + 1), dtype=int)
    np.add.at(counts, (codes[codes >= 0], classes[codes >= 0]), 1)
    # Each level's first row is right by construction.
    n_rows, wrong = counts.sum() - len(counts), counts.sum() - counts.max(axis=1).sum()
    guessing = 1 - counts.sum(axis=0).max() / counts.sum()
    return bool(_beyond_chance(wrong, n_rows, guessing, 1))
