"""The matrix X, made the same way for training rows and for new ones."""

from dataclasses import replace

import numpy as np

from ..core.arrays import Array
from ..wording import named
from .categories import coded, coded_names, levels_of, new_levels_note
from .layout.columns import Layout
from .layout.header import column_names
from .limits import check_shape
from .missing_codes import blank_zeros, missing_zeros, possible_codes, without_codes
from .notes import Notes
from .numbers import detection_floors, fill_undetected, gap_notes, numeric_values, usual_sizes
from .options import ReadOptions
from .schema import Schema


def learn_features(
    layout: Layout, schema: Schema, options: ReadOptions, notes: Notes
) -> tuple[Array, Schema]:
    """X, and the schema with all that is needed to make it again."""
    places = {name: column for column, name in enumerate(layout.names)}
    names, columns = _numeric_columns(schema, places)
    values, decimal = numeric_values(layout, columns, options.decimal, notes)
    categories = [name for name, role in schema.roles.items() if role == "category"]
    levels = {name: levels_of(layout, places[name], notes) for name in categories}
    if levels:
        notes.remark(
            "categories", f"Coded as zeros and ones: {named(categories, 8)}.", columns=categories
        )
    schema = replace(
        schema,
        form=replace(schema.form, decimal=decimal),
        levels=levels,
        zeros_as_missing=missing_zeros(layout, values, names, options.zeros_as_missing, notes),
        floors=detection_floors(layout.body[:, columns], values, names),
        sizes=usual_sizes(values),
    )
    notes += possible_codes(values, names, options.missing_code)
    features = [feature for feature, _ in _features(schema)]
    check_shape(len(values), len(features))
    if levels:  # a level's name could be a column's too
        features = column_names(features, np.arange(len(features)))
    return _finished(layout, places, schema, values, notes), replace(schema, features=features)


def known_features(
    layout: Layout, places: dict[str, int], schema: Schema, decimal: str | None, notes: Notes
) -> Array:
    columns = _numeric_columns(schema, places)[1]
    values, _ = numeric_values(layout, columns, decimal, notes, like=schema)
    return _finished(layout, places, schema, values, notes)


def sources_of(schema: Schema) -> list[str]:
    """The column that each feature comes from."""
    return [source for _, source in _features(schema)]


def _features(schema: Schema) -> list[tuple[str, str]]:
    return [
        (feature, name)
        for name in schema.inputs
        for feature in (coded_names(name, schema.levels[name]) if name in schema.levels else [name])
    ]


def _numeric_columns(schema: Schema, places: dict[str, int]) -> tuple[list[str], Array]:
    names = [name for name, role in schema.roles.items() if role == "feature"]
    return names, np.array([places[name] for name in names], dtype=int)


def _finished(
    layout: Layout, places: dict[str, int], schema: Schema, values: Array, notes: Notes
) -> Array:
    names, columns = _numeric_columns(schema, places)
    cells = layout.body[:, columns]
    blank_zeros(values, names, schema.zeros_as_missing, notes)
    fill_undetected(cells, values, names, schema.floors, notes)
    optional = {*schema.optional}
    is_used = np.array([name not in optional for name in names], dtype=bool)
    notes += gap_notes(layout, cells, np.isnan(values) & is_used, names)
    if not schema.levels:
        return values
    blocks = dict(zip(names, values.T, strict=True))
    unknown = {}
    for name, levels in schema.levels.items():
        blocks[name], unknown[name] = coded(without_codes(layout, places[name]), levels)
    notes += new_levels_note({name: new for name, new in unknown.items() if new})
    return np.column_stack([blocks[name] for name in schema.inputs])
