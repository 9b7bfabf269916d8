"""Turning a matrix whose samples stand in columns, with or without a second file to go by."""

from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...notes import Note, Remedy, remark, warning
from ...wording import counted, named, quoted
from ..cells import Cells, Kind
from ..limits import check_shape
from ..options import ReadOptions
from ..raw import SAMPLE
from ..vocabulary import label_hint
from .annotations import Parts, names_features, parts_of, tallies
from .columns import Layout
from .grid import Grid
from .joining import first_good
from .offers import chosen_label
from .orientation import Samples, has_label_row, has_sample_names, where_samples_stand
from .sample_sheet import Match, Sheet, best_match


def matrix_parts(
    cells: Cells,
    known: frozenset[str],
    options: ReadOptions,
    sheets: list[Sheet],
    in_order: list[str] | None,
    notes: list[Note],
) -> Parts | None:
    """None if the samples stand in rows."""
    if options.transpose is False:
        return None
    across, down = (_match(each, sheets) for each in (cells[:30].transposed(), cells))
    if across and down and options.transpose is None and 0.8 < across.fit / down.fit < 1.25:
        raise InputError(
            "The labels file's names match both the table's rows and its columns; say whether the "
            "samples stand in columns.",
            remedies=[
                Remedy("The columns are the samples", {"transpose": True}),
                Remedy("The rows are the samples", {"transpose": False}),
            ],
        )
    if across and (options.transpose or not down or across.fit > down.fit):
        listed = across.rows >= 0
        listed[0] &= across.rows[0] > 0 or listed.all()  # the two headers may agree
        return parts_of(cells, known, across.column, listed)
    is_turned: bool | None = options.transpose
    if is_turned is None and down:
        is_turned = False
    if is_turned is None and in_order is not None:
        is_turned = _by_count(cells, len(in_order))
    if is_turned is None:
        is_turned = _seems_turned(cells, options, notes)
    return parts_of(cells, known) if is_turned else None


def _by_count(cells: Cells, n_labels: int) -> bool | None:
    """Whether it is the columns that number as many as the labels; None if that does not tell."""
    fits_columns = len(parts_of(cells, frozenset()).samples) == n_labels
    fits_rows = cells.shape[0] - n_labels in (0, 1)
    return None if fits_columns == fits_rows else fits_columns


def _match(cells: Cells, sheets: list[Sheet]) -> Match | None:
    if not sheets:
        return None
    return first_good(*(best_match(cells, cells[0].text(), sheets, part) for part in (False, True)))


def _seems_turned(cells: Cells, options: ReadOptions, notes: list[Note]) -> bool:
    samples = where_samples_stand(cells)
    label = chosen_label(options)
    if samples == Samples.IN_COLUMNS and label is not None and not has_label_row(cells):
        # Whoever names one of the file's columns as the label means its rows to be the samples.
        headings = {text.casefold() for text in cells[0].text()}
        place = label.removeprefix("column ")
        return label.casefold() not in headings and not place.isdecimal()
    if samples == Samples.PROBABLY_IN_ROWS and label is None:
        first = cells[1:4, parts_of(cells, frozenset()).names].text().tolist()
        notes.append(
            warning(
                "orientation",
                f"The rows ({named(first)}) were taken as the samples, though they are named like "
                "features. If the samples stand in columns, turn the table.",
                Remedy("Turn the table", {"transpose": True}),
            )
        )
    return samples == Samples.IN_COLUMNS


def turn(table: Grid, parts: Parts, notes: list[Note]) -> Grid:
    """The feature names as the first row, and then a row for each sample."""
    if not len(parts.samples):
        raise InputError("No column holds a sample's numbers; check the separator and the header.")
    cells = table.cells
    headings = [
        text or f"column {at}"
        for text, at in zip(cells[parts.header].text(), table.numbers, strict=True)
    ]
    columns = parts.samples if parts.names is None else np.append(parts.names, parts.samples)
    rows = np.arange(cells.shape[0])
    rows[: parts.header + 1] = np.roll(rows[: parts.header + 1], 1)  # the sample names first
    places = np.tile(columns, (len(rows), 1))
    if parts.names is not None:
        # A row such as "Label" may be named in any of the columns before the samples.
        for column in parts.annotations[parts.annotations < parts.samples[0]][:10]:
            is_blank = cells.kinds[rows, places[:, 0]] == Kind.EMPTY
            places[is_blank & (cells.kinds[rows, column] == Kind.TEXT), 0] = column
    check_shape(len(columns), len(rows))
    notes.append(
        remark(
            "orientation",
            "The samples stand in columns, so the table was turned on its side.",
            Remedy("Take the rows as the samples", {"transpose": False}),
        )
    )
    if len(parts.annotations):
        annotations = named([headings[column] for column in parts.annotations], 8)
        notes.append(
            remark(
                "left_out", f"Left out as annotations of the features, not samples: {annotations}."
            )
        )
    if len(parts.calls):
        calls = counted(len(parts.calls), "column")
        notes.append(
            remark(
                "left_out",
                f"Left out {calls} of detection calls, from {quoted(headings[parts.calls[0]])}.",
            )
        )
    turned = cells[rows[:, None], places].transposed()
    return Grid(
        turned, table.numbers[columns], np.full(len(columns), len(rows)), table.lines[rows], 0
    )


def with_matrix_roles(layout: Layout, cells: Cells, parts: Parts, has_sheet: bool) -> Layout:
    """The header's names are ids, even if numbers; with no row of labels, the rest are features."""
    if parts.names is None or not layout.has_header:
        return layout
    if not (has_sheet or has_sample_names(cells, parts)):
        return layout
    names = layout.names.copy()
    is_bare = has_sheet or not has_label_row(cells[:, np.append(parts.names, parts.samples)])
    if not is_bare and not names_features(names[0], np.array([])):
        return layout
    if SAMPLE not in names:  # the corner cell heads the features' names, not the samples'
        names[0] = SAMPLE
    kinds = layout.body.kinds
    is_numeric = (kinds == Kind.NUMBER).sum(axis=0) >= (kinds == Kind.TEXT).sum(axis=0)
    features = [
        name
        for name, numeric in zip(names, is_numeric & is_bare, strict=True)
        if numeric and label_hint(name) < 2
    ]
    declared = dict.fromkeys(features, "feature") | {names[0]: "id"}
    return replace(
        layout, names=names, unnamed=np.append(False, layout.unnamed[1:]), declared=declared
    )


def without_tallies(layout: Layout, notes: list[Note]) -> Layout:
    is_feature = np.array([layout.declared.get(name) == "feature" for name in layout.names])
    if not layout.transposed or not is_feature.any():
        return layout
    names = [layout.names[column] for column in np.flatnonzero(is_feature)]
    if found := tallies(names, layout.body.values[:, is_feature]):
        notes.append(
            remark(
                "left_out",
                f"Left out as totals rather than features: {named(found)}.",
                columns=found,
            )
        )
    return layout.keeping(np.array([name not in found for name in layout.names]))
