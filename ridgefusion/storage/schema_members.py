"""The member that new rows are read against."""

from typing import Any

from ..tables import ROLES, Schema
from ..tables.features import sources_of
from ..tables.schema import Form
from .fields import Fields, is_a

_CUTS = ("separators", "digits")


def schema_member(schema: Schema) -> dict[str, Any]:
    form = schema.form
    return {
        "columns": list(schema.roles),
        "roles": list(schema.roles.values()),
        "features": schema.features,
        "labels": schema.labels,
        "row_names": schema.row_names,
        "subject_stem": schema.stem,
        "levels": schema.levels,
        "zeros_as_missing": schema.zeros_as_missing,
        "detection_floors": schema.floors,
        "has_header": bool(form.has_header),
        "transposed": bool(form.transposed),
        "separator": form.separator,
        "decimal": form.decimal,
        "exact_labels": bool(form.exact_labels),
    }


def read_schema(fields: Fields, n_features: int) -> Schema:
    columns, roles = fields.get("columns", list[str]), fields.get("roles", list[str])
    fields.check(len(set(columns)) == len(columns) == len(roles), "columns")
    fields.check(set(roles) <= set(ROLES), "roles")
    schema = Schema(
        roles=dict(zip(columns, roles, strict=True)),
        features=fields.get("features", list[str]),
        labels=fields.get("labels", list[int | str]),
        form=_form(fields),
        row_names=fields.get("row_names", str | None),
        stem=_stem(fields),
        levels=fields.get("levels", dict[str, list[str]]),
        zeros_as_missing=fields.get("zeros_as_missing", list[str]),
        floors=fields.get("detection_floors", dict[str, float]),
    )
    numeric = {name for name, role in schema.roles.items() if role == "feature"}
    fields.check(schema.levels.keys() == set(schema.inputs) - numeric, "levels")
    fields.check(all(len(set(each)) == len(each) > 0 for each in schema.levels.values()), "levels")
    fields.check(set(schema.zeros_as_missing) <= numeric, "zeros_as_missing")
    fields.check(schema.floors.keys() <= numeric, "detection_floors")
    fields.check(len(sources_of(schema)) == len(schema.features) == n_features, "features")
    return schema


def _form(fields: Fields) -> Form:
    separator, decimal = fields.get("separator", str | None), fields.get("decimal", str | None)
    fields.check(separator is None or len(separator) == 1, "separator")
    fields.check(decimal in (None, ".", ","), "decimal")
    return Form(
        has_header=fields.get("has_header", bool),
        transposed=fields.get("transposed", bool),
        separator=separator,
        decimal=decimal,
        exact_labels=fields.get("exact_labels", bool),
    )


def _stem(fields: Fields) -> list[Any] | None:
    stem = fields.get("subject_stem", list | None)
    if stem is not None:
        valid = len(stem) == 3 and stem[0] in _CUTS and is_a(stem[1:], list[int | None])
        fields.check(valid, "subject_stem")
    return stem
