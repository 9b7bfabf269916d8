"""Why a table's label will not do."""

import numpy as np

from ...core.arrays import Array
from ...notes import Note, Remedy, remark
from ...wording import named, quoted
from ..layout.arranging import Layout
from ..limits import MAX_CLASSES
from .guessing import Roles


def label_problem(layout: Layout, roles: Roles, y: Array, notes: list[Note]) -> Note | None:
    """Its remedies are the candidates, and the labels that the notes offer."""
    text = _problem(layout, roles, y)
    if text is None:
        return None
    offered = [each.changes.get("label") for note in notes for each in note.remedies]
    names = dict.fromkeys(name for name in (*roles.candidates[:8], *offered) if name)
    return remark(
        "no_label",
        text,
        *(Remedy(f"Classify by {quoted(name)}", {"label": name}) for name in names),
    )


def _problem(layout: Layout, roles: Roles, y: Array) -> str | None:
    column = roles.column("label")
    if roles.candidates:
        return (
            f"The class label could be any of {named(roles.candidates)}; choose the label column."
        )
    if column is None:
        return layout.problem or (
            "No column looks like a class label; choose the label column, or add one."
        )
    name, classes = quoted(layout.names[column]), {*y} - {None}
    if not classes:
        return f"The label column {name} is blank; label some rows, or choose another column."
    if len(classes) == 1:
        return (
            f"The label column {name} holds only one class, {quoted(*classes)}; add rows of a "
            "second class, or choose another column."
        )
    fractions = np.count_nonzero(layout.body.values[:, column] % 1 > 0)
    if fractions > len(y) / 2 and len(classes) > max(10, len(y) / 4):
        return (
            f"The column {name} holds measurements rather than classes ({len(classes):,} different "
            "values); choose another label column, or group its values first."
        )
    labelled = sum(label is not None for label in y)
    if len(classes) > max(4, 0.8 * labelled) and labelled > len(y) / 2:
        return (
            f"The column {name} is an id rather than a class label ({len(classes):,} different "
            f"values in {labelled:,} rows); choose another label column."
        )
    if len(classes) > MAX_CLASSES:
        return (
            f"The label column {name} holds {len(classes):,} classes, more than the {MAX_CLASSES} "
            "allowed; group them, or choose another column."
        )
    return None
