"""Reading further rows, to test on or to predict, against a known schema."""

from dataclasses import replace
from typing import cast

import numpy as np

from ..core.arrays import Array
from ..errors import InputError
from ..wording import counted, named, quoted
from .cells import Kind
from .context import context_from
from .features import known_features, sources_of
from .formats import Data
from .labels import folded, read_labels
from .layout.arranging import check_block, load_cells
from .layout.columns import Layout, find_column, place_of
from .layout.like import arrange_like, name_key
from .missing_codes import without_codes
from .notes import Notes
from .options import SEPARATORS, ReadOptions
from .roles.stems import Stem
from .roles.subjects import Subjects, read_groups
from .schema import Schema
from .table import Table
from .vocabulary import names_an_id

_RETRAIN = "new rows are read as the training table was, so change that and fit again"


def read_like(data: Data, schema: Schema, options: ReadOptions, sheet: Data | None) -> Table:
    """A table with the known one's features, in its order. It may have one row, and no labels."""
    notes, sheet = Notes(), data if sheet is None and options.labels_sheet else sheet
    if schema.form.separator not in SEPARATORS.values():  # it cannot be worked out again
        options = replace(options, separator=options.separator or schema.form.separator)
    _check_coding(schema, options, notes)
    raw, cells = load_cells(data, options, notes, schema)
    layout = arrange_like(raw, cells, schema, options, notes, sheet)
    check_block(layout, options)
    schema = _with_roles(schema, layout, options)
    places = _places(layout, schema, notes)
    if layout.form.has_header and raw.separator and layout.unnamed[-2:].all():
        raise InputError(
            "The new rows have more cells than their header has names; check the separator and the "
            "decimal mark."
        )
    extra = sorted(set(range(len(layout.names))) - set(places.values()))
    layout, places = _with_absent(layout, schema, places, notes)
    X = known_features(layout, places, schema, options.decimal, notes)

    id_column = places.get(schema.row_names or "")
    if id_column is None:
        spare = [0] if layout.form.long else extra
        id_column = next((each for each in spare if _looks_like_id(layout, each)), None)
    if ignored := [layout.names[each] for each in extra if each != id_column]:
        text = f"Ignored, as the model does not use them: {named(ignored)}."
        notes.remark("left_out", text, columns=ignored)
    labels = np.full(len(X), None)
    if schema.label in places:
        texts = without_codes(layout, places[schema.label], strip=False)
        is_exact = schema.form.exact_labels or options.exact_labels
        labels = read_labels(texts, is_exact, notes)
        labels = _known_spellings(labels, schema, options.exact_labels, notes)
    roles = {name: role for name, role in schema.roles.items() if name in places and role != "id"}
    if id_column is not None and id_column != places.get(schema.column("subject") or ""):
        roles[layout.names[id_column]] = "id"
    no_test = np.zeros(len(X), dtype=bool)
    # Without ids, a row's number is its place in the file, whatever was left out above it.
    numbers = (layout.origins - layout.above).astype(str).astype(object)
    ids = numbers if id_column is None else layout.ids(id_column)
    groups = _groups(layout, schema, places, id_column)
    context = context_from(layout, places, schema, sources_of(schema), Notes())
    schema = replace(schema, roles=roles)
    return Table(X, labels, ids, no_test, notes.gathered(), schema, context, groups)


def _check_coding(schema: Schema, options: ReadOptions, notes: Notes) -> None:
    """The features of new rows are made as the training table's were, whatever is asked."""
    zeros = options.zeros_as_missing
    blanked = {name.casefold() for name in schema.zeros_as_missing}
    if options.categories is False and schema.levels:
        raise InputError(f"The model uses the categories {named([*schema.levels])}; {_RETRAIN}.")
    if isinstance(zeros, tuple) and (kept := [x for x in zeros if x.casefold() not in blanked]):
        raise InputError(f"The training table kept the zeros of {named(kept)}; {_RETRAIN}.")
    for is_idle, what in (
        (options.categories and not schema.levels, "categories"),
        (zeros is True and not blanked, "zeros that count as missing"),
    ):
        if is_idle:
            notes.remark(
                "new_rows",
                f"The model was fitted without {what}, so that option has no effect here.",
            )


def _with_roles(schema: Schema, layout: Layout, options: ReadOptions) -> Schema:
    """The label, the ids and the like may go by other names here. The inputs are settled."""
    roles, known = dict(schema.roles), [*schema.roles]
    for wanted, role in (*options.roles, *([(options.label, "label")] if options.label else [])):
        place = place_of(known, wanted)
        if place is not None and schema.roles[known[place]] == role:
            continue
        name = layout.names[find_column(layout.names, wanted)]
        if role in ("feature", "category") or name_key(name) in map(name_key, schema.inputs):
            raise InputError(
                f"In new rows, {quoted(name)} cannot be given the role {role}; {_RETRAIN}."
            )
        if role == "split":
            raise InputError("New rows have no train/test column; leave that role out.")
        former = {x: "ignored" for x in roles if roles[x] == role != "covariate"}
        roles |= former | {name: role}
        schema = replace(schema, row_names=name) if role == "id" else schema
        schema = replace(schema, stem=None) if role == "subject" else schema
    return replace(schema, roles=roles)


def _with_absent(
    layout: Layout, schema: Schema, places: dict[str, int], notes: Notes
) -> tuple[Layout, dict[str, int]]:
    """With blanks for the inputs that may be absent. A long table has no line for a gap."""
    absent, optional = [name for name in schema.inputs if name not in places], {*schema.optional}
    needed = [name for name in absent if name not in optional]
    if needed and not (layout.form.long and len(absent) < len(schema.inputs) / 2):
        raise InputError(
            f"The new rows lack {counted(len(needed), 'column')} that the model uses: "
            f"{named(needed, 8)}; add {'it' if len(needed) == 1 else 'them'} under the same name."
        )
    if absent:
        places = places | dict.fromkeys(absent, len(layout.names))
        layout = layout.describing(["absent"], "")
    _check_numbers(layout, schema, places)
    return layout, places


def _check_numbers(layout: Layout, schema: Schema, places: dict[str, int]) -> None:
    numeric = [name for name in schema.inputs if name not in schema.levels]
    cells = layout.body[:, [places[name] for name in numeric]]
    if not schema.levels and not cells.valued.any():
        raise InputError("The new rows hold no numbers; add a row of values for each sample.")
    is_word, classes, wordy = cells.kinds >= Kind.DATE, {*schema.classes}, []
    for column in np.flatnonzero(is_word.any(axis=0) & ~cells.valued.any(axis=0)):
        words = {*cells[is_word[:, column], column].text()}
        is_gap = len(words) == 1 and layout.form.has_header and not words & classes
        wordy += [numeric[column]] * (not is_gap and numeric[column] not in schema.optional)
    if wordy:
        raise InputError(
            f"In the new rows, {named(wordy)} holds words where the model needs numbers; check "
            "that the columns line up with their names."
        )


def _groups(
    layout: Layout, schema: Schema, places: dict[str, int], id_column: int | None
) -> Array | None:
    """By the training table's rule. Ids that gave the subjects may go by another name here."""
    name = schema.column("subject")
    column = places.get(name or "", id_column if name and name == schema.row_names else None)
    if column is None:
        return None
    stem = cast(Stem, tuple(schema.stem)) if schema.stem else None
    return read_groups(layout, Subjects(column, stem), loner="new row")


def _places(layout: Layout, schema: Schema, notes: Notes) -> dict[str, int]:
    """The column of each known name. Without names on either side, columns match by order."""
    if layout.form.has_header and schema.form.has_header:
        exact = {name: column for column, name in enumerate(layout.names)}
        spare = {name_key(name): at for name, at in exact.items() if name not in schema.roles}
        found = {name: exact.get(name, spare.get(name_key(name))) for name in schema.roles}
        return {name: column for name, column in found.items() if column is not None}
    unlabelled = [name for name in schema.roles if name != schema.label]
    for names in (list(schema.roles), unlabelled, schema.inputs):
        places = {name: column for column, name in enumerate(names)}
        if len(names) == len(layout.names) and _label_fits(
            layout, schema, places.get(schema.label or "")
        ):
            notes.remark(
                "new_rows", "Without names in both files, columns were matched by their order."
            )
            return places
    raise InputError(
        f"The new rows have {counted(len(layout.names), 'column')} and no names to match them by; "
        "give the training table's columns in its order, or headers in both files."
    )


def _label_fits(layout: Layout, schema: Schema, column: int | None) -> bool:
    """Values that are no known class mean that this is some other column."""
    if column is None:
        return True
    labels = read_labels(layout.body[:, column].text(), exact=False, notes=Notes())
    known = {name.casefold() for name in schema.classes}
    given = [str(label).casefold() in known for label in labels if label is not None]
    return 2 * sum(given) >= len(given)


def _looks_like_id(layout: Layout, column: int) -> bool:
    if layout.form.long or names_an_id(layout.names[column]):
        return True
    texts = layout.body[:, column].text()
    is_text = (layout.body.kinds[:, column] == Kind.TEXT).all()
    return column == 0 and (is_text or layout.unnamed[0]) and len({*texts}) == len(texts)


def _known_spellings(labels: Array, schema: Schema, exact: bool, notes: Notes) -> Array:
    by_case = {} if exact else {folded(name): name for name in schema.classes}
    given = {str(label) for label in labels if label is not None}
    strays = {name: by_case.get(folded(name), name) for name in given - {*schema.classes}}
    if respelled := sorted(name for name in strays if strays[name] != name):
        notes.remark(
            "label_spelling", f"Matched to the training table's spelling: {named(respelled)}."
        )
    typed = {str(label): label for label in schema.labels}
    texts = [None if label is None else strays.get(str(label), str(label)) for label in labels]
    return np.array([typed.get(text, text) if text else None for text in texts], dtype=object)
