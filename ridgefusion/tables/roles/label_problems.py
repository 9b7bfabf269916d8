"""Why a table's label will not do."""

from collections import Counter

import numpy as np

from ...core.arrays import Array
from ...notes import Note, Remedy, remark
from ...wording import counted, named, quoted
from ..cells import Kind
from ..choices import Choice, classify_by
from ..layout.columns import Layout


def label_problem(layout: Layout, label: Choice, y: Array) -> Note | None:
    """Its remedies are the other columns, and the other ways to lay out the file."""
    others, form = label.alternatives, layout.form
    remedies = [classify_by(name) for name in others[:8]]
    if label.taken:
        text = _fault(layout, layout.names.index(label.taken), y)
        return remark("no_label", text, *remedies) if text else None
    text, samples = "No column looks like a class label", counted(len(layout.origins), "sample")
    if form.long:
        text = f"The file is a long table of {samples}, and it holds no labels for them"
        remedies.append(Remedy("Take each line as a sample", {"long": False}))
    elif form.transposed and "feature" in layout.declared.values():
        text = (
            f"The file is a matrix with its {samples} in columns, and it holds no labels for them"
        )
    elif not (form.is_settled or form.transposed):
        remedies.append(Remedy("Take the columns as the samples", {"transpose": True}))
    remedies += [
        Remedy(f"Take the labels from the sheet {quoted(name)}", {"labels_sheet": name})
        for name in form.label_sheets[:5]
    ]
    if others:
        text += f", though {named(others, 30)} could serve as one "
        text += f"({'the first' if others[1:] else 'it'} has {label.candidates[others[0]]})"
    return remark("no_label", f"{text}; choose the label column, or add a labels file.", *remedies)


def _fault(layout: Layout, column: int, y: Array) -> str | None:
    name, classes = quoted(layout.names[column]), Counter(label for label in y if label is not None)
    if not classes:
        return f"The label column {name} is blank; label some rows, or choose another column."
    if len(classes) == 1:
        return (
            f"The label column {name} holds only one class, {quoted(*classes)}; add rows of a "
            "second class, or choose another column."
        )
    labelled, alone = classes.total(), [*classes.values()].count(1)
    cells = layout.body[:, column]
    is_numeric = (cells.kinds == Kind.NUMBER).sum() >= labelled > len(y) / 2
    is_thin = alone > len(classes) / 7 and np.median([*classes.values()]) <= 4
    is_amount = is_numeric and is_thin and len(classes) <= 0.8 * labelled
    is_amount |= (cells.values % 1 > 0).mean() > 0.5 and len(classes) > len(y) / 4
    if is_amount and len(classes) > 10:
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
    return None
