"""What is known of each row besides its measurements: columns, and what the table implies."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..data.dataset import Dataset
from ..wording import quoted

PLACE, LEVEL, BLANKS = (
    "the order of the rows",
    "a row's overall signal",
    "a row's number of missing values",
)
_MOST_LEVELS = 60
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
        if self.values.dtype.kind in "fi":
            return None
        texts = self.values.dropna().astype(str)
        dates = pd.to_datetime(texts, errors="coerce", format="mixed", utc=True)
        is_dated = dates.notna().all() and texts.str.match(r"\d+([-./])\d+\1\d+").all()
        return dates.reindex(self.values.index) if is_dated else None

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
        is_few = len(distinct) <= min(_MOST_LEVELS, np.count_nonzero(codes >= 0) / repeats)
        return codes if is_few and self.is_column else None


def side_variables(dataset: Dataset) -> list[SideVariable]:
    found = [SideVariable(name, values) for name, values in dataset.side.items()]
    found += [SideVariable(name, pd.Series(values), False) for name, values in _implied(dataset)]
    return [
        each
        for each in found
        if each.values[dataset.labelled].nunique() > 1
        and (each.numbers is not None or each.levels is not None)
    ]


def _implied(dataset: Dataset) -> list[tuple[str, Array]]:
    found = [(PLACE, np.arange(1.0, len(dataset.y) + 1))]
    columns = np.setdiff1d(np.arange(dataset.X.shape[1]), dataset.side_features)
    X = dataset.X[:, columns[:: len(columns) // _MOST_FEATURES + 1]]
    blanks = np.isnan(X)
    if X.shape[1] >= _WIDE:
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
