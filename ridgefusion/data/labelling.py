"""Writing the labels that a user adds as a file that the reader takes."""

from collections.abc import Mapping

import pandas as pd

from ..tables import Table, context_of
from ..tables.layout.added_labels import ROW_COLUMN
from ..tables.vocabulary import label_hint


def column_to_label(table: Table) -> str:
    """The label column; or else an unused one that is named like it; or else a new name."""
    unused = (name for name, role in table.roles.items() if role == "ignored")
    return table.label or next((x for x in unused if label_hint(x) == 3), new_column(table))


def new_column(table: Table) -> str:
    name = "class"
    while name in table.roles:
        name += "_"
    return name


def labels_frame(table: Table, labels: Mapping[int, str], column: str = "") -> pd.DataFrame:
    """``labels`` are by the rows' places in the file, from 0."""
    witness, rows = context_of(table).witness, sorted(labels)
    lines = [(row + 1, witness.iloc[row], labels[row]) for row in rows]
    return pd.DataFrame(lines, columns=[ROW_COLUMN, witness.name, column or column_to_label(table)])
