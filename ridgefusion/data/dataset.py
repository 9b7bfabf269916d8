"""The rows of a table that an analysis uses."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..decision import likely_positive
from ..errors import InputError
from ..notes import Note, Remedy, as_notes, from_another_file, remark, warning
from ..options.settings import Settings
from ..splits import (
    copy_codes,
    joined,
    repeat_by_chance,
    subject_codes,
    subjects_by_class,
    with_copies,
)
from ..stats.evaluation import Evaluation
from ..tables import Table, context_of, schema_of, subject_names
from ..tables.checks.controls import controls_among
from ..tables.layout.joining import spare_notes
from ..tables.limits import MAX_CLASSES
from ..wording import counted, listed, named, quoted

_BY_ROW = ("X", "y", "ids", "is_test", "groups", "origins")


class SmallClassError(InputError):
    """Some class has too few rows or subjects."""

    can_cluster = False  # there are unlabelled rows to help


@dataclass(frozen=True, eq=False)
class Dataset:
    """Chosen rows of ``table``, followed by those of a separate test table if there is one."""

    table: Table
    X: Array
    y: Array  # objects; None is unlabelled
    ids: Array
    is_test: Array
    groups: Array | None  # each row's subject
    side: pd.DataFrame  # the columns that are no measurements
    batch_column: str | None  # one of those
    origins: Array  # where each row stands in its file
    drop_missing: bool = False
    without_test: "Dataset | None" = None  # the same choice of rows, if a test table was added
    notes: list[Note] = field(default_factory=list)

    @property
    def features(self) -> list[str]:
        return self.table.features

    @property
    def has_test_table(self) -> bool:
        return self.without_test is not None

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

    @cached_property
    def places(self) -> Array:
        """Each row's place among those of its file, from 0. Not for a test table's."""
        context = context_of(self.table)
        return context.places[pd.Index(context.origins).get_indexer(self.origins)]

    @property
    def likely_positive(self) -> int:
        return likely_positive(self.classes, np.bincount(self.codes[self.labelled]))

    def part(self, rows: Array) -> "Dataset":
        """Of these rows, which a mask or their places give."""
        columns = {name: getattr(self, name) for name in _BY_ROW}
        parts = {name: values[rows] for name, values in columns.items() if values is not None}
        return replace(self, side=self.side.iloc[rows].reset_index(drop=True), **parts)

    def alone(self, rows: Array) -> "Dataset":
        """These rows, as if no test rows had been given."""
        part = self.part(rows)
        return replace(part, is_test=np.zeros_like(part.is_test), without_test=None)

    def unused_rows(self) -> pd.DataFrame:
        """The file's rows, of these classes or of none, that lack the values to be analysed.

        Each has its ``id``, its ``label``, and the ``place`` of the row that it stands before.
        """
        table, context = self.table, context_of(self.table)
        own = self.origins[~self.is_test] if self.has_test_table else self.origins
        dropped = ~np.isin(context.origins, own)
        rows = zip(context.origins[dropped], table.ids[dropped], table.y[dropped], strict=True)
        found = [
            (int(np.count_nonzero(own < origin)), name, label)
            for origin, name, label in sorted([*context.unmeasured, *rows], key=lambda x: x[0])
            if label is None or str(label) in self.classes
        ]
        return pd.DataFrame(found, columns=["place", "id", "label"], dtype=object).astype(
            {"place": int}
        )

    def description(self) -> str:
        test = "from the test file" if self.has_test_table else "marked as test"
        parts = (((~self.labelled).sum(), "unlabelled"), (self.is_test.sum(), test))
        among = ", ".join(f"{count:,} {what}" for count, what in parts if count)
        rows = counted(len(self.y), "row") + (f" ({among})" if among else "")
        if self.n_subjects:
            rows += f" from {counted(self.n_subjects, 'subject')}"
        if self.batch_column:
            rows += f" in {counted(self.n_batches, 'batch', 'batches')}"
        subjects = "" if self.n_subjects else " Each row counts as a subject of its own."
        return (
            f"{rows}, {counted(len(self.features), 'feature')}, {len(self.classes)} classes in "
            f"{quoted(self.table.label)}: {named(self.classes, 4)}.{subjects}"
        )

    def class_table(self) -> pd.DataFrame:
        codes = self.codes[self.labelled]
        table = pd.DataFrame({"Class": self.classes, "Rows": np.bincount(codes)})
        for title, groups in (("Subjects", self.subjects), ("Batches", self.batches)):
            if groups is not None:
                table[title] = subjects_by_class(self.codes, groups)
        if self._gaps.any():
            table["Missing values"] = np.bincount(codes, self._gaps[self.labelled]).astype(int)
        return table

    def labels_of(self, rows: Array) -> Array:
        return self.labels[self.codes[rows]]

    def all_notes(self, settings: Settings) -> list[Note]:
        """The reader's and the selection's, but for those whose advice has been taken."""
        sizes = dict(zip(self.classes, np.bincount(self.codes[self.labelled]), strict=True))
        notes, spare = list[Note](), schema_of(self.table).form.spare
        for note in self.table.notes:
            if note.code == "controls":  # only those that were chosen count
                notes += controls_among(sizes, self.table.label)
            elif [note] == spare_notes(spare):  # the test file may have them
                tested = {*self.ids[self.is_test]}
                notes += spare_notes([name for name in spare if name not in tested])
            else:
                notes.append(note)
        notes = as_notes([*notes, *self.notes, *self._filling(settings)])
        taken = {"goal": settings.goal}
        return [note for note in notes if all(each.changes != taken for each in note.remedies)]

    def _filling(self, settings: Settings) -> list[Note]:
        if not self._gaps.any():
            return []
        text = (
            f"Filled {counted(self._gaps.sum(), 'missing value')} in "
            f"{counted(np.count_nonzero(self._gaps), 'row')} with {settings.fill}."
        )
        return [remark("filled", text)]

    @cached_property
    def _gaps(self) -> Array:
        return np.isnan(self.X).sum(axis=1)

    @cached_property
    def subjects(self) -> Array | None:
        """A code for each row's subject; None if every row stands alone."""
        return subject_codes(self.groups, len(self.y))

    @property
    def n_subjects(self) -> int | None:
        return None if self.subjects is None else int(self.subjects.max()) + 1

    @cached_property
    def independent(self) -> Array:
        """Codes that differ only for rows that share no subject and do not copy each other."""
        codes = with_copies(self.subjects, self.X)
        return np.arange(len(self.y)) if codes is None else codes

    @cached_property
    def batch_names(self) -> Array | None:
        """Each row's batch, if a column has that role. Rows with none form one more."""
        if self.batch_column is None:
            return None
        return self.side[self.batch_column].astype(object).fillna("(none)").astype(str).to_numpy()

    @cached_property
    def batches(self) -> Array | None:
        """A code for each row's batch."""
        return None if self.batch_names is None else pd.factorize(self.batch_names)[0]

    @property
    def n_batches(self) -> int:
        return 0 if self.batches is None else len(np.unique(self.batches[self.labelled]))

    @cached_property
    def strata(self) -> Array | None:
        """Labels are shuffled within these: the batches, and 0 for all that hold one class only."""
        if self.batches is None:
            return None
        classes = pd.Series(self.codes).where(self.labelled).groupby(self.batches)
        return np.where(classes.transform("nunique") > 1, self.batches + 1, 0)

    @cached_property
    def units(self) -> Array:
        """Codes for what counts once as evidence: a subject, or a whole batch of one class."""
        if self.batches is None or self.strata is None:
            return self.independent
        alone = self.batches.max() + 1 + np.arange(len(self.y))
        return joined(self.independent, np.where(self.strata == 0, self.batches, alone))

    @cached_property
    def side_features(self) -> Array:
        """The columns of X that are made from side variables."""
        return np.flatnonzero(pd.Index(context_of(self.table).sources).isin(self.side.columns))

    def groups_of(self, rows: Array, settings: Settings) -> Array | None:
        """What stays together. The paper's goal parts exact copies, as it always has, and warns."""
        if settings.goal == "paper":
            return None if self.subjects is None else self.subjects[rows]
        return None if self.independent.max() + 1 == len(self.y) else self.independent[rows]

    def is_new(self, train: Array, test: Array) -> Array:
        return ~np.isin(self.independent[test], self.independent[train])

    def copies(self, train: Array, test: Array) -> int:
        """How many test rows repeat a training row exactly, and not by chance."""
        count = int(np.isin(self._copy_codes[test], self._copy_codes[train]).sum())
        return 0 if not count or repeat_by_chance(self.X) else count

    @cached_property
    def _copy_codes(self) -> Array:
        return copy_codes(self.X)

    def evaluation(self, rows: Array, proba: Array, settings: Settings) -> Evaluation:
        groups, unit = self.groups_of(rows, settings), self._unit(settings)
        if self.units.max() < self.independent.max():
            groups, unit = self.units[rows], "independent group"
        return Evaluation(self.classes, self.codes[rows], proba, groups, unit)

    def require(self, rows: Array, least: int, purpose: str, settings: Settings) -> None:
        """Name every class that has fewer than ``least`` subjects, or rows, among these."""
        groups, unit = self.groups_of(rows, settings), self._unit(settings)
        sizes = subjects_by_class(self.codes[rows], groups, len(self.classes))
        small = np.flatnonzero(sizes < least)
        if not len(small):
            return
        which = listed([f"{quoted(self.classes[c])} ({counted(sizes[c], unit)})" for c in small])
        names, advice, remedies = [self.classes[code] for code in small], f"add {unit}s", []
        if len(self.classes) - len(small) > 1:
            advice += f", or go on without {'it' if len(small) == 1 else 'them'}"
            remedies.append(Remedy(f"Go on without {named(names, 3)}", {"without": names}))
        if unit == "subject":  # they may be the reader's guess
            for note in self.table.notes:
                if note.code == "subjects":
                    advice += f". The subjects are taken to be these: {note.rstrip('.')}"
                    remedies += note.remedies
        error = SmallClassError(
            f"A class needs at least {least} {unit}s {purpose}, which rules out {which}; {advice}.",
            remedies=remedies,
        )
        error.can_cluster = not self.labelled.all()
        raise error

    def _unit(self, settings: Settings) -> str:
        if self.subjects is not None:
            return "subject"
        return "row" if self.groups_of(np.arange(0), settings) is None else "distinct row"


def every_row(table: Table) -> Dataset:
    """However few its classes."""
    rows = table.X, table.y, table.ids, table.is_test, table.groups, context_of(table).side
    return Dataset(table, *rows, schema_of(table).column("batch"), context_of(table).origins)


def select(
    table: Table,
    classes: Sequence[str] | None = None,
    drop_missing: bool = False,
    test_table: Table | None = None,
    without: Sequence[str] = (),
) -> Dataset:
    """The rows of these classes (all if None), and every unlabelled row."""
    kept = list(table.classes if classes is None else classes)
    if unknown := [name for name in (*kept, *without) if name not in table.classes]:
        raise InputError(
            f"There is no class {quoted(unknown[0])}; choose from {named([*table.classes], 8)}."
        )
    kept = [name for name in kept if name not in without]
    if len(set(kept)) < 2:
        raise InputError("At least two classes are needed; keep another one.")
    if len(set(kept)) > MAX_CLASSES:
        largest = sorted(kept, key=lambda name: -table.classes[name])[:MAX_CLASSES]
        largest = [name for name in largest if table.classes[name] > 2]
        raise InputError(
            f"The label has {len(set(kept)):,} classes, more than the {MAX_CLASSES} allowed; keep "
            "some of them, or group them.",
            remedies=[Remedy(f"Keep the {len(largest)} largest", {"classes": largest})]
            * (len(largest) > 1),
            option="classes",
        )
    dataset = replace(every_row(table), drop_missing=drop_missing)
    if test_table is not None:
        without_test = select(table, kept, drop_missing)
        dataset = _with_test_table(dataset, test_table, without_test)

    wanted = set(kept)
    chosen = np.array([label is None or str(label) in wanted for label in dataset.y])
    notes = list(dataset.notes)
    if len(kept) < len(table.classes):
        notes.append(
            remark("classes_kept", f"Using {len(kept)} of the {len(table.classes)} classes.")
        )
    gaps = np.isnan(dataset.X) & chosen[:, None]
    incomplete = gaps.any(axis=1)
    if incomplete.any() and drop_missing:
        chosen &= ~incomplete
        text = f"Dropped {counted(incomplete.sum(), 'row')} with missing values."
        notes.append(warning("dropped_rows", text, Remedy("Keep them", {"drop_missing": False})))
        left = {str(label) for label in dataset.y[chosen] if label is not None}
        if lost := [name for name in kept if name not in left]:
            raise InputError(
                f"Dropping rows with missing values leaves none of {named(lost)}; fill them with "
                "medians instead."
            )
    return replace(dataset if chosen.all() else dataset.part(chosen), notes=notes)


def _with_test_table(dataset: Dataset, test: Table, without_test: Dataset) -> Dataset:
    if not test.label:
        raise InputError(
            f"The test file has no column {quoted(dataset.table.label)}; add its labels "
            "under that name."
        )
    known = {str(label): label for label in dataset.y if label is not None}
    y = np.array([None if each is None else known.get(str(each)) for each in test.y], dtype=object)
    usable = pd.notna(y)
    if not usable.any():
        raise InputError(
            f"No row of the test file has a known class in {quoted(dataset.table.label)}; add the "
            "labels, or predict its rows instead."
        )
    notes = from_another_file("Test file", test.notes)
    if not usable.all():
        text = f"Test file: left out {counted((~usable).sum(), 'row')} of no known class."
        notes.append(warning("dropped_rows", text))
    if dataset.groups is not None and test.groups is None:
        notes.append(
            warning(
                "shared_subjects",
                "The test file names no subjects, so it cannot be checked for any that are in the "
                "training rows too. Add that column to it.",
            )
        )
    if dataset.is_test.any():
        text = "The test file replaces the train/test column: every row here trains."
        notes.append(remark("test_file", text))
    return replace(
        dataset,
        X=np.vstack([dataset.X, test.X[usable]]),
        y=np.r_[dataset.y, y[usable]],
        ids=np.r_[dataset.ids, test.ids[usable]],
        is_test=np.arange(len(dataset.y) + usable.sum()) >= len(dataset.y),
        origins=np.r_[dataset.origins, context_of(test).origins[usable]],
        groups=_joined_groups(dataset, test, usable),
        side=_joined_side(dataset.side, context_of(test).side[usable]),
        without_test=without_test,
        notes=notes,
    )


def _joined_side(ours: pd.DataFrame, theirs: pd.DataFrame) -> pd.DataFrame:
    """A column that is of another kind in the test file says nothing of its rows."""
    alike = [
        name for name in theirs if name in ours and theirs[name].dtype.kind == ours[name].dtype.kind
    ]
    return pd.concat([ours, theirs[alike]], ignore_index=True)


def _joined_groups(dataset: Dataset, test: Table, usable: Array) -> Array | None:
    parts = [(subject_names(each), len(each.y)) for each in (dataset.table, test)]
    if all(groups is None for groups, _ in parts):
        return None
    ours, theirs = (np.full(size, None) if groups is None else groups for groups, size in parts)
    return np.r_[ours, theirs[usable]]
