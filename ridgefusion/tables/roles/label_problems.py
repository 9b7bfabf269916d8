"""Why a table's label will not do."""

from collections import Counter

import numpy as np

from ...core.arrays import Array
from ...notes import Note, Remedy, remark
from ...wording import counted, listed, named, quoted
from ..cells import Kind
from ..layout.columns import Layout
from ..layout.name_group_columns import name_group_columns
from ..limits import MAX_CLASSES
from ..notes import Notes
from .guessing import Roles


def label_problem(layout: Layout, roles: Roles, y: Array) -> Note | None:
    """Its remedies are the candidates, and the groups in the samples' names."""
    column, from_names = roles.column("label"), name_group_columns(layout)
    text = (
        _question(layout, roles.candidates, from_names)
        if column is None
        else _fault(layout, column, y)
    )
    names = [*roles.candidates[:8], *from_names]
    choices = [Remedy(f"Classify by {quoted(name)}", {"label": name}) for name in names]
    if layout.form.long and column is None:
        choices.append(Remedy("Take each line as a sample", {"long": False}))
    return remark("no_label", text, *choices) if text else None


def name_group_notes(layout: Layout) -> list[Note]:
    notes = Notes()
    for name in name_group_columns(layout):
        groups = Counter(layout.body[:, layout.names.index(name)].text())
        sizes = listed([f"{quoted(group)} ({size:,})" for group, size in groups.items()])
        text = (
            f"The sample names fall into groups: {sizes}. To classify by them, choose the label "
            f"{quoted(name)}."
        )
        notes.remark("label_offer", text, Remedy("Use them as the labels", {"label": name}))
    return notes


def _question(layout: Layout, candidates: list[str], from_names: list[str]) -> str:
    groups = ([*dict.fromkeys(layout.body[:, layout.names.index(x)].text())] for x in from_names)
    choices = [
        f"{quoted(x)} ({named(each, 3)})" for x, each in zip(from_names, groups, strict=True)
    ]
    if len(candidates) == 1 and not from_names:
        return (
            f"No column looks like a class label, though {named(candidates)} could serve as one; "
            "choose the label column, or add a labels file."
        )
    if candidates:
        every = listed([*choices, *map(quoted, candidates)], 8)
        return f"The class label could be any of {every}; choose the label column."
    lack, samples = "No column looks like a class label", counted(len(layout.origins), "sample")
    if layout.form.long:
        lack = f"The file is a long table of {samples}, and it holds no labels for them"
    elif layout.form.transposed and "feature" in layout.declared.values():
        lack = (
            f"The file is a matrix with its {samples} in columns, and it holds no labels for them"
        )
    elif not from_names:
        return f"{lack}; choose the label column, or add one."
    other = (
        f", or use the groups in the sample names by choosing the label {choices[0]}"
        if from_names
        else ""
    )
    return f"{lack}; add a labels file with each sample's name and class{other}."


def _fault(layout: Layout, column: int, y: Array) -> str | None:
    name, classes = quoted(layout.names[column]), Counter(label for label in y if label is not None)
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
    labelled, alone = classes.total(), [*classes.values()].count(1)
    is_numeric = (layout.body.kinds[:, column] == Kind.NUMBER).sum() >= labelled > len(y) / 2
    is_thin = alone > len(classes) / 7 and np.median([*classes.values()]) <= 4
    if is_numeric and is_thin and 10 < len(classes) <= 0.8 * labelled:
        return (
            f"The column {name} looks like a measurement rather than classes ({len(classes):,} "
            f"different numbers in {labelled:,} rows); choose another label column, or group its "
            "values first."
        )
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
