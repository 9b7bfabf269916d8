"""Reading further rows, to test on or to predict, against a known schema."""

from dataclasses import replace
from typing import cast

import numpy as np

from ..core.arrays import Array
from ..errors import InputError
from ..notes import Note, as_notes, remark
from ..wording import counted, named
from .cells import Cells, Kind
from .context import context_from
from .features import known_features, sources_of
from .labels import folded, read_labels
from .layout.arranging import Data, Layout, arrange, load_cells
from .layout.header import tidy
from .options import SEPARATORS, ReadOptions
from .raw import RawCells
from .roles.stems import Stem
from .roles.subjects import Subjects, read_groups
from .schema import Schema
from .table import Table
from .vocabulary import names_an_id


def read_like(data: Data, schema: Schema, options: ReadOptions, sheet: Data | None) -> Table:
    """A table with the known one's features, in its order. It may have one row, and no labels."""
    notes: list[Note] = []
    if schema.form.separator not in SEPARATORS.values():  # it cannot be worked out again
        options = replace(options, separator=options.separator or schema.form.separator)
    raw, cells = load_cells(data, options, notes, known=schema.inputs)
    layout = _arrange_like(raw, cells, schema, notes, sheet)
    places = _places(layout, schema, notes)
    _check_columns(layout, schema, places)
    if layout.has_header and raw.separator and layout.unnamed[-2:].all():
        raise InputError(
            "The new rows have more cells than their header has names; check the separator and the "
            "decimal mark."
        )
    X = known_features(layout, places, schema, options.decimal, notes)

    extra = sorted(set(range(len(layout.names))) - set(places.values()))
    id_column = places.get(schema.row_names or "")
    if id_column is None:
        id_column = next((each for each in extra if _looks_like_id(layout, each)), None)
    if ignored := [layout.names[each] for each in extra if each != id_column]:
        notes.append(
            remark(
                "left_out",
                f"Ignored, as the model does not use them: {named(ignored)}.",
                columns=ignored,
            )
        )
    labels = np.full(len(X), None)
    if schema.label in places:
        texts = layout.body[:, places[schema.label]].text(strip=False)
        labels = _known_spellings(
            read_labels(texts, schema.form.exact_labels, notes), schema, notes
        )
    roles = {name: role for name, role in schema.roles.items() if name in places and role != "id"}
    if id_column is not None and id_column != places.get(schema.column("subject") or ""):
        roles[layout.names[id_column]] = "id"
    no_test = np.zeros(len(X), dtype=bool)
    # Without ids, a row's number is its place in the file, whatever was left out above it.
    numbers = (layout.origins - layout.above).astype(str).astype(object)
    ids = numbers if id_column is None else layout.ids(id_column)
    groups = _groups(layout, schema, places, id_column)
    context = context_from(layout, places, schema, sources_of(schema))
    schema = replace(schema, roles=roles)
    return Table(X, labels, ids, no_test, as_notes(notes), schema, context, groups)


def _check_columns(layout: Layout, schema: Schema, places: dict[str, int]) -> None:
    if absent := [name for name in schema.inputs if name not in places]:
        raise InputError(
            f"The new rows lack {counted(len(absent), 'column')} that the model uses: "
            f"{named(absent, 8)}; add {'it' if len(absent) == 1 else 'them'} under the same name."
        )
    numeric = [name for name in schema.inputs if name not in schema.levels]
    values = layout.body.values[:, [places[name] for name in numeric]]
    if not schema.levels and not np.isfinite(values).any():
        raise InputError("The new rows hold no numbers; add a row of values for each sample.")
    if wordy := [name for name in numeric if _holds_words(layout, places[name])]:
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


def _arrange_like(
    raw: RawCells, cells: Cells, schema: Schema, notes: list[Note], sheet: Data | None
) -> Layout:
    """Where the known names stand tells the header and the orientation, even of a single row."""
    options = ReadOptions(label=schema.label)
    if schema.form.has_header:
        known = {name.casefold() for name in schema.inputs}

        def hits(lines: Cells) -> list[int]:
            return [len(known & {tidy(text).casefold() for text in row}) for row in lines.text()]

        across, down = hits(cells[:30]), hits(cells.transposed()[:5])
        if max(down) > max(across):
            return arrange(raw, cells, replace(options, header=True, transpose=True), notes, sheet)
        if max(across):
            row = int(np.argmax(across))
            if row:
                notes.append(remark("header", f"Skipped {counted(row, 'line')} above the table."))
            below = replace(raw, lines=raw.lines[row:], lengths=raw.lengths[row:], has_header=True)
            return arrange(below, cells[row:], options, notes, sheet)
    return arrange(raw, cells, replace(options, transpose=False), notes, sheet)


def _places(layout: Layout, schema: Schema, notes: list[Note]) -> dict[str, int]:
    """The column of each known name. Without names on either side, columns match by order."""
    if layout.has_header and schema.form.has_header:
        exact = {name: column for column, name in enumerate(layout.names)}
        spare = {
            name.casefold(): column for name, column in exact.items() if name not in schema.roles
        }
        found = {name: exact.get(name, spare.get(name.casefold())) for name in schema.roles}
        return {name: column for name, column in found.items() if column is not None}
    unlabelled = [name for name in schema.roles if name != schema.label]
    for names in (list(schema.roles), unlabelled, schema.inputs):
        places = {name: column for column, name in enumerate(names)}
        if len(names) == len(layout.names) and _label_fits(
            layout, schema, places.get(schema.label or "")
        ):
            notes.append(
                remark(
                    "new_rows", "Without names in both files, columns were matched by their order."
                )
            )
            return places
    raise InputError(
        f"The new rows have {counted(len(layout.names), 'column')} and no names to match them by; "
        "give the training table's columns in its order, or headers in both files."
    )


def _holds_words(layout: Layout, column: int) -> bool:
    kinds = layout.body.kinds[:, column]
    return bool((kinds >= Kind.DATE).any() and not (kinds == Kind.NUMBER).any())


def _label_fits(layout: Layout, schema: Schema, column: int | None) -> bool:
    """Values that are no known class mean that this is some other column."""
    if column is None:
        return True
    labels = read_labels(layout.body[:, column].text(), exact=False, notes=[])
    known = {name.casefold() for name in schema.classes}
    given = [str(label).casefold() in known for label in labels if label is not None]
    return 2 * sum(given) >= len(given)


def _looks_like_id(layout: Layout, column: int) -> bool:
    if names_an_id(layout.names[column]):
        return True
    texts = layout.body[:, column].text()
    is_text = (layout.body.kinds[:, column] == Kind.TEXT).all()
    return column == 0 and (is_text or layout.unnamed[0]) and len({*texts}) == len(texts)


def _known_spellings(labels: Array, schema: Schema, notes: list[Note]) -> Array:
    by_case = {folded(name): name for name in schema.classes}
    given = {str(label) for label in labels if label is not None}
    strays = {name: by_case.get(folded(name), name) for name in given - {*schema.classes}}
    if respelled := sorted(name for name in strays if strays[name] != name):
        notes.append(
            remark(
                "label_spelling", f"Matched to the training table's spelling: {named(respelled)}."
            )
        )
    typed = {str(label): label for label in schema.labels}
    texts = [None if label is None else strays.get(str(label), str(label)) for label in labels]
    return np.array([typed.get(text, text) if text else None for text in texts], dtype=object)
