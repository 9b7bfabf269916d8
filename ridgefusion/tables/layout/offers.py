"""What to say, and to offer, when a table has no labels but for those in its sample names."""

from collections import Counter
from dataclasses import replace

import numpy as np

from ...notes import Note, Remedy, remark
from ...wording import counted, listed, named, quoted
from ..cells import Kind
from ..options import ReadOptions
from ..vocabulary import label_hint
from .columns import Layout
from .name_groups import name_groups, partition

NAME_GROUP = "name group"
_ADD_LABELS = "add a labels file with each sample's name and class"


def chosen_label(options: ReadOptions) -> str | None:
    return options.label or next((name for name, role in options.roles if role == "label"), None)


def with_offers(layout: Layout, options: ReadOptions, notes: list[Note], has_sheet: bool) -> Layout:
    """Groups in the names are never taken unasked: they may as well be batches or subjects."""
    is_bare_matrix = layout.transposed and "feature" in layout.declared.values() and not has_sheet
    given = [name.casefold() for name in (options.label or "", *dict(options.roles))]
    is_wanted = any(name.startswith(NAME_GROUP) for name in given)
    is_open = is_bare_matrix or not (has_sheet or _may_hold_labels(layout))
    if "label" in layout.declared.values() or not (is_wanted or is_open):
        return layout
    rivals = _groupings(layout)
    known = {partition(layout.body[:, layout.names.index(name)].text()) for name in rivals}
    found = [
        groups for groups in name_groups(_sample_names(layout)) if partition(groups) not in known
    ]
    names = [NAME_GROUP, *(f"{NAME_GROUP} {count}" for count in range(2, len(found) + 1))]
    if found:
        layout = layout.describing(names[: len(found)], np.array(found, dtype=object).T)
    offers = dict(zip(layout.names[len(layout.names) - len(found) :], found, strict=True))
    if chosen_label(options) is not None:
        return layout
    for name, groups in offers.items():
        sizes = [f"{quoted(group)} ({size:,})" for group, size in Counter(groups).items()]
        notes.append(
            remark(
                "label_offer",
                f"The sample names fall into groups, offered as the column {quoted(name)}: "
                f"{listed(sizes)}.",
                Remedy("Use them as the labels", {"label": name}),
            )
        )
    return replace(layout, problem=_question(layout, rivals, offers, is_bare_matrix))


def _question(
    layout: Layout, rivals: list[str], offers: dict[str, list[str]], is_bare_matrix: bool
) -> str | None:
    choices = [
        f"{quoted(name)} ({named([*dict.fromkeys(groups)], 3)})" for name, groups in offers.items()
    ]
    if rivals and choices:
        return (
            f"The class label could be any of {listed([*choices, *map(quoted, rivals)], 8)}; "
            "choose the label column."
        )
    if rivals or not (choices or is_bare_matrix):
        return None
    lack = "No column looks like a class label"
    if is_bare_matrix:
        lack = (
            f"The file is a matrix with its {counted(len(layout.origins), 'sample')} in columns, "
            "and it holds no labels for them"
        )
    offer = (
        f", or take the groups in their names by choosing the label {choices[0]}" if choices else ""
    )
    return f"{lack}; {_ADD_LABELS}{offer}."


def _sample_names(layout: Layout) -> list[str]:
    """GEO names its samples by accession, and tells of them in their titles."""
    if "title" in layout.described:
        return layout.body[:, layout.names.index("title")].text().tolist()
    is_id = [layout.declared.get(name) == "id" for name in layout.names]
    wordy = (layout.body.kinds == Kind.TEXT).all(axis=0)
    columns = np.flatnonzero(is_id if any(is_id) else wordy)
    return layout.body[:, columns[0]].text().tolist() if len(columns) else []


def _groupings(layout: Layout) -> list[str]:
    """The columns of a matrix that put its samples into a few groups, or are named for that."""
    return [
        name
        for column, name in enumerate(layout.names)
        if layout.transposed
        and layout.declared.get(name) not in ("feature", "id")
        and (2 <= _distinct(layout, column) <= len(layout.origins) / 2 or label_hint(name) > 1)
    ]


def _may_hold_labels(layout: Layout) -> bool:
    wordy = np.flatnonzero((layout.body.kinds == Kind.TEXT).any(axis=0))[:200]
    whole = np.flatnonzero(~(layout.body.values[:200] % 1 > 0).any(axis=0))[:200]
    columns = {*wordy.tolist(), *whole.tolist(), 0, len(layout.names) - 1}
    return any(_distinct(layout, column) <= len(layout.origins) / 2 for column in columns) or any(
        label_hint(name) > 1 for name in layout.names
    )


def _distinct(layout: Layout, column: int) -> int:
    return len({*layout.body[:, column].text()} - {""})
