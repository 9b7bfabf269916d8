"""The rows of a table that an analysis uses."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..errors import InputError
from ..notes import from_another_file
from ..tables import Table
from ..wording import counted, listed, named, quoted


class SmallClassError(InputError):
    """Leaving out ``classes`` would let the analysis go on."""

    classes: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Dataset:
    """Chosen rows of ``table``, followed by those of a separate test table if there is one."""

    table: Table
    X: Array
    y: Array  # objects; None is unlabelled
    ids: Array
    is_test: Array
    drop_missing: bool = False
    has_test_table: bool = False
    notes: list[str] = field(default_factory=list)

    @property
    def features(self) -> list[str]:
        return self.table.features

    @cached_property
    def labelled(self) -> Array:
        return pd.notna(self.y)

    @cached_property
    def labels(self) -> Array:
        """The classes as an estimator sorts them."""
        return np.array(sorted({*self.y} - {None}))

    @cached_property
    def classes(self) -> list[str]:
        return [str(label) for label in self.labels]

    @cached_property
    def codes(self) -> Array:
        """Each row's place in ``classes``; -1 where unlabelled."""
        return pd.Index(self.labels.tolist(), dtype=object).get_indexer(self.y)

    def description(self) -> str:
        test = "from the test file" if self.has_test_table else "marked as test"
        parts = (((~self.labelled).sum(), "unlabelled"), (self.is_test.sum(), test))
        among = ", ".join(f"{count:,} {what}" for count, what in parts if count)
        rows = counted(len(self.y), "row") + (f" ({among})" if among else "")
        return f"{rows}, {counted(len(self.features), 'feature')}, {len(self.classes)} classes."

    def labels_of(self, rows: Array) -> Array:
        return self.labels[self.codes[rows]]

    def require(self, rows: Array, least: int, purpose: str) -> None:
        """Name every class that has fewer than ``least`` of these rows."""
        sizes = np.bincount(self.codes[rows], minlength=len(self.classes))
        small = np.flatnonzero(sizes < least)
        if len(small):
            which = listed(
                [f"{quoted(self.classes[c])} ({counted(sizes[c], 'row')})" for c in small]
            )
            error = SmallClassError(
                f"A class needs at least {least} rows {purpose}, which rules out {which}; add "
                f"rows, or go on without {'it' if len(small) == 1 else 'them'}."
            )
            error.classes = [self.classes[code] for code in small]
            raise error

    def copies(self, train: Array, test: Array) -> int:
        """How many test rows repeat a training row exactly."""
        return int(np.isin(self._fingerprints[test], self._fingerprints[train]).sum())

    @cached_property
    def _fingerprints(self) -> Array:
        return np.array([hash(row.tobytes()) for row in self.X + 0.0])


def select(
    table: Table,
    classes: Sequence[str] | None = None,
    drop_missing: bool = False,
    test_table: Table | None = None,
) -> Dataset:
    """The rows of these classes (all if None), and every unlabelled row."""
    kept = list(table.classes if classes is None else classes)
    if unknown := [name for name in kept if name not in table.classes]:
        raise InputError(
            f"There is no class {quoted(unknown[0])}; choose from {named([*table.classes], 8)}."
        )
    if len(set(kept)) < 2:
        raise InputError("At least two classes are needed; keep another one.")
    dataset = Dataset(table, table.X, table.y, table.ids, table.is_test, drop_missing)
    if test_table is not None:
        dataset = _with_test_table(dataset, test_table)

    wanted = set(kept)
    chosen = np.array([label is None or str(label) in wanted for label in dataset.y])
    notes = list(dataset.notes)
    if len(kept) < len(table.classes):
        notes.append(f"Using {len(kept)} of the {len(table.classes)} classes.")
    gaps = np.isnan(dataset.X) & chosen[:, None]
    incomplete = gaps.any(axis=1)
    if incomplete.any() and drop_missing:
        chosen &= ~incomplete
        notes.append(f"Dropped {counted(incomplete.sum(), 'row')} with missing values.")
        left = {str(label) for label in dataset.y[chosen] if label is not None}
        if lost := [name for name in kept if name not in left]:
            raise InputError(
                f"Dropping rows with missing values leaves none of {named(lost)}; fill them with "
                "medians instead."
            )
    elif incomplete.any():
        notes.append(
            f"Filled {counted(gaps.sum(), 'missing value')} in {counted(incomplete.sum(), 'row')} "
            "with the training rows' medians."
        )
    if chosen.all():
        return replace(dataset, notes=notes)
    parts = {name: getattr(dataset, name)[chosen] for name in ("X", "y", "ids", "is_test")}
    return replace(dataset, notes=notes, **parts)


def _with_test_table(dataset: Dataset, test: Table) -> Dataset:
    if not test.label:
        raise InputError(
            f"The test file has no column {quoted(dataset.table.label)}; add its labels "
            "under that name."
        )
    known = {*dataset.y} - {None}
    usable = np.array([label in known for label in test.y])
    if not usable.any():
        raise InputError(
            f"No row of the test file has a known class in {quoted(dataset.table.label)}; add the "
            "labels, or predict its rows instead."
        )
    notes: list[str] = [*from_another_file("Test file", test.notes)]
    if not usable.all():
        notes.append(f"Test file: left out {counted((~usable).sum(), 'row')} of no known class.")
    if dataset.is_test.any():
        notes.append("The test file replaces the train/test column: every row here trains.")
    return replace(
        dataset,
        X=np.vstack([dataset.X, test.X[usable]]),
        y=np.r_[dataset.y, test.y[usable]],
        ids=np.r_[dataset.ids, test.ids[usable]],
        is_test=np.arange(len(dataset.y) + usable.sum()) >= len(dataset.y),
        has_test_table=True,
        notes=notes,
    )
