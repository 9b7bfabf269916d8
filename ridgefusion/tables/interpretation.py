"""From named columns to a table, with notes on every guess."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..errors import InputError
from ..notes import Remedy
from ..wording import counted, named
from .cells import Kind
from .checks import CHECKS
from .checks.leakage import withdrawn_leaks
from .choices import CHOICES, Choice, Choices
from .context import Context, Unmeasured, context_from
from .features import learn_features, sources_of
from .formats import Data
from .layout.added_labels import (
    AddedLabels,
    added_labels_note,
    read_added_labels,
    with_added_labels,
)
from .layout.arranging import lay_out
from .layout.columns import Layout
from .layout.name_group_columns import NAME_GROUP, with_name_groups
from .notes import Notes
from .options import ReadOptions
from .roles.guessing import UNCODED, Roles
from .roles.label_problems import label_problem
from .roles.subjects import read_groups, subjects_note
from .schema import Schema
from .split_marks import read_split
from .table import Reading, Table

_SHAPE_CODES = ("long_table", "orientation")


class OnlyCategoriesError(InputError):
    """The table can be read with ``categories=True``."""


def interpret(
    data: Data, options: ReadOptions, labels: Data | None = None, added: bytes | None = None
) -> Reading:
    """Like ``read_table``, but a label that will not do is left for the caller to ask about."""
    notes = Notes()
    try:
        return _reading(data, options, labels, read_added_labels(added) if added else None, notes)
    except InputError as error:
        is_told = options.is_long or options.long_split or options.transpose or options.block
        shapes = [note for note in notes if note.code in _SHAPE_CODES and not is_told]
        if shapes and not error.remedies:  # the refusal may follow from that guess
            error.args, error.remedies = (f"{error} {shapes[0]}",), shapes[0].remedies[-1:]
        raise


@np.errstate(over="ignore")  # the gap between two huge cells may be infinite
def _reading(
    data: Data, options: ReadOptions, labels: Data | None, added: AddedLabels | None, notes: Notes
) -> Reading:
    layout = lay_out(data, options, notes, labels)
    if added:
        layout = with_added_labels(layout, added)
        options = options if options.chosen_label else options.changed({"label": added.column})
    if len(layout.names) < 2:
        text = "Only one column was found; a table needs a label column and numeric ones"
        raise InputError(text + (", so check the separator." if layout.form.separator else "."))
    if layout.body.shape[0] < 2:
        raise InputError("The file has a single row of data; add a row for each sample.")
    layout, roles = _with_roles(layout, options, labels is not None, notes)
    measured = _measured_rows(layout, roles, notes)
    ids = layout.ids(roles.row_names)  # a row's number must not change with the rows above it
    unmeasured = map(Unmeasured, *(each[~measured] for each in (layout.origins, ids, roles.y)))
    if added and added.lines and roles.column("label") == layout.names.index(added.column):
        notes.append(added_labels_note(added, bool(pd.isna(roles.y).any())))
    witness, numbers = _witness(layout, roles), roles.design_numbers()
    layout, y = layout if measured.all() else layout.without(~measured), roles.y[measured]
    split, is_test, groups = roles.column("split"), np.zeros(len(y), dtype=bool), None
    if split is not None:
        is_test = read_split(layout.names[split], layout.body[:, split].text(), notes)
    if subjects := roles.subjects:
        groups = read_groups(layout, subjects)
        notes.append(subjects_note(layout, subjects, groups))
    X, schema = learn_features(layout, _schema(layout, roles, options, {*y}), options, notes)

    places = {name: column for column, name in enumerate(layout.names)}
    context = context_from(layout, places, schema, sources_of(schema), notes)
    derived = _derived(layout, roles, X, y, schema, context, notes)
    context = replace(context, derived=frozenset(derived), unmeasured=tuple(unmeasured))
    context = replace(context, places=np.flatnonzero(measured), witness=witness)
    on_shape = " ".join(note for note in notes if note.code == CHOICES)
    choices = Choices(roles.label, roles.subject, _turning(layout, options), numbers, on_shape)
    context = replace(context, choices=choices)
    notes += choices.notes(schema.roles)
    table = Table(X, y, ids[measured], is_test, notes.gathered(), schema, context, groups)
    problem = label_problem(layout, roles.label, y)
    doubts = [problem] if problem else [note for check in CHECKS for note in check(table, context)]
    table.notes.extend(note for note in doubts if note not in table.notes)
    return Reading(table, _preview(layout, roles), problem)


def _derived(
    layout: Layout, roles: Roles, X: Array, y: Array, schema: Schema, context: Context, notes: Notes
) -> list[str]:
    """The columns that the user has said come from the class: by their role, or as a leak."""
    stated = [name for name, role in schema.roles.items() if role == "derived"]
    withdrawn = {
        layout.names[column]: role
        for column, role in roles.withdrawn().items()
        if layout.names[column] in context.side
    }
    leaked = withdrawn_leaks(X, y, schema, context, withdrawn)
    for names, said, undo in (
        (stated, "You have said that {} comes from the class", "ignored"),
        (leaked, "You have left out {} as a leak, which comes from the class", "covariate"),
    ):
        if names:
            notes.remark(
                "dismissed",
                f"{said.format(named(names, 20))}, so it was not checked as a confounder.",
                Remedy(f"Check {named(names, 2)} after all", {"roles": dict.fromkeys(names, undo)}),
                columns=names,
            )
    return stated + leaked


def _turning(layout: Layout, options: ReadOptions) -> Choice:
    form = layout.form
    ways = (form.transposed,) if form.is_settled else (False, True)
    is_told = options.transpose is not None or options.is_long or options.block
    return Choice(form.transposed, not (is_told or form.is_settled), dict.fromkeys(ways, ""))


def _witness(layout: Layout, roles: Roles) -> pd.Series:
    inputs = (at for at, role in enumerate(roles.by_column) if role in ("feature", "category"))
    column = next(inputs) if roles.row_names is None else roles.row_names
    return pd.Series(layout.body[:, column].text(), name=layout.names[column])


def _with_roles(
    layout: Layout, options: ReadOptions, has_sheet: bool, notes: Notes
) -> tuple[Layout, Roles]:
    """The groups in the samples' names are added where they are asked for, or may be needed."""
    given = [name.casefold() for name in (options.label or "", *dict(options.roles))]
    is_open = not has_sheet and "label" not in layout.declared.values()
    is_matrix = is_open and layout.form.transposed and "feature" in layout.declared.values()
    is_early = is_matrix or any(name.startswith(NAME_GROUP) for name in given)
    layout, found = with_name_groups(layout) if is_early else layout, Notes()
    roles = Roles(layout, options, found)
    is_late = is_open and not is_early and roles.column("label") is None
    if is_late and (wider := with_name_groups(layout)) is not layout:
        layout, found = wider, Notes()
        roles = Roles(layout, options, found)
    notes += found
    return layout, roles


def _measured_rows(layout: Layout, roles: Roles, notes: Notes) -> Array:
    by_column = np.array(roles.by_column)
    features, categories = by_column == "feature", by_column == "category"
    if not (features | categories).any():
        if uncoded := roles.left_out.get(UNCODED):
            raise OnlyCategoriesError(
                "No column holds numbers that vary, only words or codes; turn on categories "
                f"to use {named(uncoded, 3)}.",
                remedies=[Remedy("Use them as categories", {"categories": True})],
            )
        raise InputError(
            "No column holds numbers that vary, so there is nothing to learn from; check the "
            "separator and the header, or add numeric columns."
        )
    measured: Array = layout.body.valued[:, features].sum(axis=1) > 0
    if categories.sum() >= features.sum():  # else a row that gives only its sex would stay
        measured |= (layout.body.kinds[:, categories] != Kind.EMPTY).any(axis=1)
    if len(rows := np.flatnonzero(~measured)):
        text = f"Left out {counted(len(rows), 'row')} with no measurements: {layout.places(rows)}."
        notes.warn("rows_left_out", text)
    return measured


def _schema(layout: Layout, roles: Roles, options: ReadOptions, labels: set) -> Schema:
    """As far as it is known before the features are made."""
    return Schema(
        roles=dict(zip(layout.names, roles.by_column, strict=True)),
        features=[],
        labels=sorted(labels - {None}),
        form=replace(layout.form, exact_labels=options.exact_labels),
        row_names=None if roles.row_names is None else layout.names[roles.row_names],
        stem=list(roles.subjects.stem) if roles.subjects and roles.subjects.stem else None,
    )


def _preview(layout: Layout, roles: Roles) -> pd.DataFrame:
    """The first rows as typed, with the label and other special columns in front."""
    order = np.argsort([role == "feature" for role in roles.by_column], kind="stable")[:60]
    return pd.DataFrame(layout.body[:50][:, order].text(), columns=[layout.names[i] for i in order])
