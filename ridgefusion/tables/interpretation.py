"""From named columns to a table, with notes on every guess."""

import numpy as np
import pandas as pd

from ..checks import run_checks
from ..errors import InputError
from ..notes import Note, Remedy, as_notes, remark
from ..wording import counted, named
from .cells import Kind
from .context import context_from
from .features import learn_features, sources_of
from .labels import read_labels, read_split
from .layout.arranging import Data, Layout, lay_out
from .options import ReadOptions
from .roles.guessing import UNCODED, Roles
from .roles.label_problems import label_problem
from .roles.subjects import read_groups, subjects_note
from .schema import Form, Schema
from .table import Reading, Table


class OnlyCategoriesError(InputError):
    """The table can be read with ``categories=True``."""


@np.errstate(over="ignore")  # the gap between two huge cells may be infinite
def interpret(data: Data, options: ReadOptions, labels: Data | None = None) -> Reading:
    """Like ``read_table``, but a label that will not do is left for the caller to ask about."""
    notes: list[Note] = []
    layout = lay_out(data, options, notes, labels)
    if len(layout.names) < 2:
        raise InputError(
            "Only one column was found; a table needs a label column and numeric ones, so check "
            "the separator."
        )
    if layout.body.shape[0] < 2:
        raise InputError("The file has a single row of data; add a row for each sample.")
    roles = Roles(layout, options, notes)
    layout = _measured_rows(layout, roles, notes)
    label, split = roles.column("label"), roles.column("split")
    n_rows = layout.body.shape[0]
    y, is_test, groups = np.full(n_rows, None), np.zeros(n_rows, dtype=bool), None
    if label is not None:
        y = read_labels(layout.body[:, label].text(strip=False), options.exact_labels, notes)
    if split is not None:
        is_test = read_split(layout.names[split], layout.body[:, split].text(), notes)
    if subjects := roles.subjects:
        groups = read_groups(layout, subjects)
        undo = "id" if subjects.column == roles.row_names else "ignored"
        notes.append(subjects_note(layout, subjects, groups, undo))
    X, schema = learn_features(layout, _schema(layout, roles, options, {*y}), options, notes)

    places = {name: column for column, name in enumerate(layout.names)}
    context = context_from(layout, places, schema, sources_of(schema))
    ids = layout.ids(roles.row_names)
    table = Table(X, y, ids, is_test, as_notes(notes), schema, context, groups)
    problem = label_problem(layout, roles, y, table.notes)
    doubts = [problem] if problem else run_checks("table", table, context)
    table.notes.extend(note for note in as_notes(doubts) if note not in table.notes)
    return Reading(table, _preview(layout, roles), problem, UNCODED in roles.left_out)


def _measured_rows(layout: Layout, roles: Roles, notes: list[Note]) -> Layout:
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
    measured = np.isfinite(layout.body.values[:, features]).any(axis=1)
    measured |= (layout.body.kinds[:, categories] != Kind.EMPTY).any(axis=1)
    if measured.all():
        return layout
    notes.append(
        remark(
            "rows_left_out",
            f"Left out {counted((~measured).sum(), 'row')} with no measurements: "
            f"{layout.places(np.flatnonzero(~measured))}.",
        )
    )
    return layout.without(~measured)


def _schema(layout: Layout, roles: Roles, options: ReadOptions, labels: set) -> Schema:
    """As far as it is known before the features are made."""
    form = Form(
        has_header=layout.has_header,
        transposed=layout.transposed,
        separator=layout.separator,
        sheet=layout.sheet,
        sheets=layout.sheets,
        exact_labels=options.exact_labels,
    )
    return Schema(
        roles=dict(zip(layout.names, roles.by_column, strict=True)),
        features=[],
        labels=sorted(labels - {None}),
        form=form,
        row_names=None if roles.row_names is None else layout.names[roles.row_names],
        stem=list(roles.subjects.stem) if roles.subjects and roles.subjects.stem else None,
    )


def _preview(layout: Layout, roles: Roles) -> pd.DataFrame:
    """The first rows as typed, with the label and other special columns in front."""
    order = np.argsort([role == "feature" for role in roles.by_column], kind="stable")[:60]
    return pd.DataFrame(layout.body[:50][:, order].text(), columns=[layout.names[i] for i in order])
