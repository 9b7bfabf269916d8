"""Blanks that stand for "below the detection limit", whose signal the median would erase."""

from collections.abc import Iterator

import numpy as np
from scipy.special import chdtrc, ndtr

from ..core.arrays import Array
from ..notes import Note, Remedy, remark, warning
from ..stats.association import indicators, ranks
from ..validation.held_out import HeldOut
from ..wording import named

_SIGNIFICANT = 0.01
_FILL_LOW = Remedy("Fill them as low values", {"fill_low": True})
_ADVICE = (
    "If a missing value means “below the detection limit”, fill it with a low value, not the "
    "median."
)


def low_values(held: HeldOut) -> Iterator[Note]:
    dataset = held.dataset
    if held.settings.fill_low:
        return
    # A subject counts once in each class.
    cells = np.where(
        dataset.labelled, dataset.independent * len(dataset.classes) + dataset.codes, -1
    )
    rows = np.unique(cells, return_index=True)[1]
    rows = rows[dataset.labelled[rows]]
    X = dataset.X[rows]
    shares = np.isnan(X).mean(axis=0)
    if not len(columns := np.flatnonzero((shares > 0) & (shares < 1))):
        return
    p_values = _by_class(np.isnan(X[:, columns]), dataset.codes[rows])
    order = np.argsort(p_values)[: np.count_nonzero(p_values * len(columns) <= _SIGNIFICANT)]
    if names := [dataset.features[column] for column in columns[order]]:
        text = (
            f"Missing values are more common in some classes than in others, in {named(names, 3)}."
        )
        yield warning("low_blanks", f"{text} {_ADVICE}", _FILL_LOW, columns=names)
    elif _go_with_low_values(X[:, shares < 1], shares[shares < 1]):
        text = "The features with low values have the most missing values."
        yield remark("low_blanks", f"{text} {_ADVICE}", _FILL_LOW)


def _by_class(blanks: Array, codes: Array) -> Array:
    """Each column's chi-squared p-value, with Yates's correction."""
    classes, share = indicators(codes), blanks.mean(axis=0)
    expected = np.outer(classes.sum(axis=0), share)
    gaps = (np.abs(classes.T @ blanks - expected) - 0.5).clip(0)
    return chdtrc(classes.shape[1] - 1, (gaps**2 / (expected * (1 - share))).sum(axis=0))


def _go_with_low_values(X: Array, shares: Array) -> bool:
    levels = ranks(np.nanmean(X, axis=0))
    if np.ptp(shares) == 0 or np.ptp(levels) == 0:
        return False
    correlation = np.corrcoef(levels, ranks(shares))[0, 1]
    return bool(correlation < -0.2 and ndtr(correlation * np.sqrt(len(shares) - 1)) < _SIGNIFICANT)
