"""What a test of one feature counts as an observation, and what it adjusts for."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ..checks.side_variables import SideVariable
from ..core.arrays import Array
from ..data.dataset import Dataset
from ..stats.linear_tests import Design, means_by


class Units(NamedTuple):
    """The rows that share a code in ``of_rows`` are averaged into a row of ``design``."""

    of_rows: Array
    design: Design
    adjusted_for: list[str]  # columns
    are_batches: bool

    @property
    def averaged(self) -> bool:
        return len(self.design.subjects) < len(self.of_rows)


def units_of(dataset: Dataset, rows: Array | None = None) -> Units:
    """Of the labelled rows, or of those among them that the mask ``rows`` gives."""
    rows = dataset.labelled if rows is None else rows
    codes, subjects = dataset.codes[rows], dataset.independent[rows]
    cells = pd.factorize(subjects * len(dataset.classes) + codes)[0]
    roles = dataset.table.roles
    terms = {
        name: _terms(dataset.side[name][rows])
        for name in dataset.side
        if roles.get(name) == "covariate" and SideVariable(name, dataset.side[name]).is_usable
    }
    are_batches = False
    if dataset.batches is not None:
        batches = pd.factorize(dataset.batches[rows])[0]
        # Adjusting for batches of one class each would leave nothing to compare.
        are_batches = pd.Series(codes).groupby(batches).nunique().max() == 1
        if are_batches:
            cells = subjects = _joined(batches, cells)
        else:
            terms = {str(dataset.batch_column): _terms(pd.Series(batches, dtype=object))} | terms
    first = np.unique(cells, return_index=True)[1]
    design = Design(
        np.eye(len(dataset.classes))[codes[first]],
        means_by(cells, np.column_stack([np.ones(len(cells)), *terms.values()])),
        pd.factorize(subjects[first])[0],
    )
    adjusted_for = [name for name, columns in terms.items() if columns.shape[1]]
    return Units(cells, design, adjusted_for, bool(are_batches))


def _terms(column: pd.Series) -> Array:
    """A straight line in a number or a date, or one term a level. Blanks are one more level."""
    if pd.api.types.is_datetime64_any_dtype(column):
        column = (column - column.min()).dt.total_seconds()
    if not pd.api.types.is_numeric_dtype(column):
        levels = pd.factorize(column, use_na_sentinel=False)[0]
        return (levels[:, None] == np.arange(1, levels.max() + 1)).astype(float)
    line = ((column - column.mean()) / column.std()).fillna(0)
    terms = np.column_stack([line, column.isna()]).astype(float)
    return terms[:, np.ptp(terms, axis=0) > 0]


def _joined(batches: Array, cells: Array) -> Array:
    """The batches, joined wherever they hold the same subject in the same class."""
    size = len(batches)
    links = coo_array((np.ones(size), (batches, size + cells)), shape=(2 * size, 2 * size))
    return pd.factorize(connected_components(links, directed=False)[1][batches])[0]
