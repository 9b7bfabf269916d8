"""Labels for single rows, which fill in a table's label column. The dashboard writes them.

The file has three columns: each row's number from 1, one of the table's own columns, and the label
column. So it serves a table with no ids too, and the second column shows if the rows have moved.
"""

import codecs
import csv
import io
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...notes import Note, remark, warning
from ...wording import counted, quoted
from .columns import Layout
from .name_group_columns import NAME_GROUP, with_name_groups

ROW_COLUMN = "table_row"
_START = re.compile(rb'"?table_row"?[,;\t]')


class AddedLabels(NamedTuple):
    witness: str
    column: str
    lines: list[list[str]]

    def by_row(self) -> dict[int, str]:
        """By the rows' places in the file, from 0."""
        return {int(number) - 1: label for number, _, label in self.lines}


def are_added_labels(labels: Any) -> bool:
    if not isinstance(labels, bytes):
        return False
    return bool(_START.match(labels.removeprefix(codecs.BOM_UTF8)))


def read_added_labels(labels: bytes) -> AddedLabels:
    try:
        text = labels.decode("utf-8-sig")
        separator = text.lstrip('"')[len(ROW_COLUMN) :].lstrip('"')[:1]
        rows = csv.reader(io.StringIO(text, None), delimiter=separator, skipinitialspace=True)
        header, *lines = (
            row if "".join(row[3:]).strip() else row[:3] for row in rows if "".join(row).strip()
        )
        is_sound = all(len(each) == 3 for each in (header, *lines)) and all(header)
    except (ValueError, TypeError, csv.Error):
        is_sound = False
    if not is_sound or not all(line[0].isdecimal() and len(line[0]) < 10 for line in lines):
        raise InputError(
            f"A labels file that starts with {quoted(ROW_COLUMN)} needs three columns: the row's "
            "number, one of the table's columns, and the label. Save it so, as CSV in UTF-8."
        )
    # A download puts an apostrophe before whatever a spreadsheet would take for a formula.
    header, *lines = ([_unguarded(cell) for cell in line] for line in (header, *lines))
    return AddedLabels(header[1], header[2], [line for line in lines if line[2].strip()])


def _unguarded(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and cell[1:].lstrip()[:1] in {*"=+-@＝＋－＠"} else cell


def with_added_labels(layout: Layout, added: AddedLabels) -> Layout:
    if added.column.startswith(NAME_GROUP) and added.column not in layout.names:
        layout = with_name_groups(layout)
    if added.column not in layout.names:
        layout = layout.describing([added.column], np.full((len(layout.origins), 1), "", object))
    if not added.lines:
        return layout
    numbers, witnesses, labels = zip(*added.lines, strict=True)
    rows = [int(number) - 1 for number in numbers]
    _check(layout, added.witness, rows, witnesses)
    body = layout.body.replaced((rows, layout.names.index(added.column)), labels)
    return replace(layout, body=body)


def added_labels_note(added: AddedLabels, is_partial: bool) -> Note:
    text = f"Added {counted(len(added.lines), 'label')} to {quoted(added.column)}."
    if not is_partial:
        return remark("added_labels", text)
    return warning(
        "chosen_rows",
        f"{text} Rows that were picked for labelling are no random sample, so an error measured on "
        "them is not the error of the other rows. A spot check on the Clustering page gives that.",
        caveat="the labelled rows are no random sample",
    )


def _check(layout: Layout, witness: str, rows: list[int], expected: Sequence[str]) -> None:
    def refuse(reason: str) -> None:
        raise InputError(
            f"The labels file does not fit this table: {reason}. Use it with the table that it "
            "was made for, with the rows in the same order."
        )

    if len({*rows}) < len(rows):
        raise InputError("The labels file lists a row twice; keep one label for each row.")
    if not 0 <= min(rows) <= max(rows) < len(layout.origins):
        refuse(f"its rows are not all between 1 and {len(layout.origins):,}")
    if not any(expected):
        return
    if witness not in layout.names:
        refuse(f"the table has no column {quoted(witness)}")
    cells = layout.body[rows, layout.names.index(witness)]
    for row, wanted, text, value in zip(rows, expected, cells.text(), cells.values, strict=True):
        if wanted and text and wanted.strip() != text.strip() and not _is_number(wanted, value):
            refuse(f"row {row + 1:,} has {quoted(text)} in {quoted(witness)}, not {quoted(wanted)}")


def _is_number(text: str, value: float) -> bool:
    try:
        return bool(np.isclose(float(text.replace(",", ".")), value, rtol=1e-6, atol=0))
    except ValueError:
        return False
