"""What is known of each row besides its measurements: columns, and what the table implies."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import gammaln

from ..core.arrays import Array
from ..data.dataset import Dataset
from ..tables.context import read_dates
from ..tables.vocabulary import names_an_occasion, names_bookkeeping, tokens
from ..wording import quoted

PLACE, LEVEL, BLANKS = (
    "the order of the rows",
    "a row's overall signal",
    "a row's number of missing values",
)
_MOST_LEVELS = 500
_CENTRED = 0.3  # a class with a larger share of negative values has no amount to be diluted
_FEWEST_STEPS = 5  # different values, in a feature that a file is sorted by
_WIDE = 20  # with fewer features, a row's mean is a measurement like any other
_MOST_FEATURES = 2000


class SideVariable(NamedTuple):
    """``values`` has an entry for each row of the dataset: numbers, dates or text."""

    name: str
    values: pd.Series
    is_column: bool = True

    @property
    def title(self) -> str:
        return quoted(self.name) if self.is_column else self.name

    @property
    def dates(self) -> pd.Series | None:
        """A batch's dates come as text."""
        if self.values.dtype.kind in "fiM":
            return self.values if self.values.dtype.kind == "M" else None
        texts = self.values.dropna().astype(str)
        texts = texts.where(texts.str.match(r"\d+([-./])\d+\1\d+"))
        if texts.count() < 0.75 * len(texts) or not len(texts):
            return None
        return read_dates(texts).reindex(self.values.index)

    @property
    def numbers(self) -> Array | None:
        """NaN where blank; None for text."""
        if self.values.dtype.kind not in "fiM":
            return None
        return self.values.rank().to_numpy(float)

    @property
    def levels(self) -> Array | None:
        """Codes, -1 where blank; None unless the values repeat as a category's do."""
        codes, distinct = pd.factorize(self.values)
        repeats = 2 if self.numbers is None else 3
        sizes = np.bincount(codes[codes >= 0], minlength=1)
        count = len(distinct) - (sizes == 1).any()  # one may be a slip
        is_few = count <= min(_MOST_LEVELS, (sizes.sum() + 1) / repeats)
        return codes if is_few and self.is_column else None

    @property
    def is_usable(self) -> bool:
        return self.numbers is not None or self.levels is not None


def side_variables(dataset: Dataset, usable: bool = True) -> list[SideVariable]:
    """Those that vary and can be tested or drawn; or else every column too."""
    found = [SideVariable(name, values) for name, values in dataset.side.items()]
    found += [SideVariable(name, pd.Series(values), False) for name, values in _implied(dataset)]
    return [
        each
        for each in found
        if (each.is_column and not usable)
        or (each.values[dataset.labelled].nunique() > 1 and each.is_usable)
    ]


def sorted_by(dataset: Dataset) -> int | None:
    """The feature that the rows of each class are sorted by, if luck cannot have done that."""
    rows = np.flatnonzero(dataset.labelled)
    parts = [rows[dataset.codes[rows] == code] for code in range(len(dataset.classes))]
    ahead, behind = (np.concatenate([each[at] for each in parts]) for at in (np.s_[1:], np.s_[:-1]))
    first = dataset.X[ahead[:200]] - dataset.X[behind[:200]]
    for column in np.flatnonzero((first > 0).any(axis=0) != (first < 0).any(axis=0)):
        values, name = dataset.X[:, column], dataset.features[column]
        steps = (values[ahead] - values[behind])[np.isfinite(values[ahead] - values[behind])]
        # A count of the rows, or a time, is the order of the run under another name.
        is_clock = names_bookkeeping(name) or any(map(names_an_occasion, tokens(name)))
        if is_clock or np.ptp(steps) == 0 or steps.min() < 0 < steps.max():
            continue
        ties = [pd.Series(values[each]).value_counts().to_numpy() for each in parts]
        log_chance = sum(gammaln(each + 1).sum() - gammaln(each.sum() + 1) for each in ties)
        if max(map(len, ties)) >= _FEWEST_STEPS and log_chance < np.log(1e-3 / dataset.X.shape[1]):
            return int(column)
    return None


def _implied(dataset: Dataset) -> list[tuple[str, Array]]:
    found = [(PLACE, np.arange(1.0, len(dataset.y) + 1))]
    columns = np.setdiff1d(np.arange(dataset.X.shape[1]), dataset.side_features)
    X = dataset.X[:, columns[:: len(columns) // _MOST_FEATURES + 1]]
    blanks = np.isnan(X)
    negative = pd.Series((X < 0).sum(axis=1) / (~blanks).sum(axis=1).clip(1))
    if (
        X.shape[1] >= _WIDE
        and negative.groupby(dataset.codes).mean().drop(-1, errors="ignore").max() <= _CENTRED
    ):
        percentiles = 100 * pd.DataFrame(X).rank(pct=True)
        found.append((LEVEL, _quiet_half(percentiles, dataset.codes).mean(axis=1).to_numpy()))
    if (has_blanks := blanks.any(axis=0)).sum() >= _WIDE / 2:
        counts = _quiet_half(pd.DataFrame(blanks[:, has_blanks] * 1.0), dataset.codes).sum(axis=1)
        found.append((BLANKS, counts.to_numpy()))
    return found


def _quiet_half(values: pd.DataFrame, codes: Array) -> pd.DataFrame:
    """The columns that differ least between classes. What shifts whole rows shows even in those."""
    means = values[codes >= 0].groupby(codes[codes >= 0]).mean()
    spread = (means.var() / values.var()).dropna()
    return values[spread.index[spread <= spread.median()]]
