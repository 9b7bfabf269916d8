"""The member that new rows are read against."""

from typing import Any

from ..tables import ROLES, Schema
from ..tables.features import sources_of
from ..tables.limits import MAX_ROWS
from ..tables.schema import Form
from .fields import Fields, is_a

_CUTS = ("separators", "digits")


def schema_member(schema: Schema) -> dict[str, Any]:
    form = schema.form
    return {
        "columns": list(schema.roles),
        # To new rows the two are the same, and earlier releases know only one.
        "roles": ["ignored" if role == "derived" else role for role in schema.roles.values()],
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
        "usual_sizes": schema.sizes,
        "missing_codes": form.missing_codes,
        "long": form.long,
        "block": form.block,
        "header_row": form.header_row,
        "summaries": form.summaries,
    }


def least_schema_format(schema: Schema | None) -> int:
    """2 if a reader of format 1 would refuse the schema, or read new rows in another way."""
    if schema is None:
        return 1
    form, has_new_roles = schema.form, {"batch", "covariate"} & {*schema.roles.values()}
    has_shape = form.long or form.block or form.header_row or form.summaries
    return 2 if has_shape or form.missing_codes or has_new_roles else 1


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
        sizes=fields.optional("usual_sizes", list[float], []),
    )
    numeric = {name for name, role in schema.roles.items() if role == "feature"}
    fields.check(schema.levels.keys() == set(schema.inputs) - numeric, "levels")
    fields.check(all(len(set(each)) == len(each) > 0 for each in schema.levels.values()), "levels")
    fields.check(set(schema.zeros_as_missing) <= numeric, "zeros_as_missing")
    fields.check(schema.floors.keys() <= numeric, "detection_floors")
    fields.check(len(schema.sizes) in (0, len(numeric)), "usual_sizes")
    fields.check(len(sources_of(schema)) == len(schema.features) == n_features, "features")
    return schema


def _form(fields: Fields) -> Form:
    separator, decimal = fields.get("separator", str | None), fields.get("decimal", str | None)
    fields.check(separator is None or len(separator) == 1, "separator")
    fields.check(decimal in (None, ".", ","), "decimal")
    long, row = fields.optional("long", list[str], []), fields.optional("header_row", int | None)
    fields.check(len(long) in (0, 3), "long")
    fields.check(row is None or 0 < row <= MAX_ROWS, "header_row")
    return Form(
        has_header=fields.get("has_header", bool),
        transposed=fields.get("transposed", bool),
        separator=separator,
        decimal=decimal,
        exact_labels=fields.get("exact_labels", bool),
        missing_codes=fields.optional("missing_codes", list[str], []),
        long=long,
        block=fields.optional("block", str | None),
        header_row=row,
        summaries=fields.optional("summaries", list[str], []),
    )


def _stem(fields: Fields) -> list[Any] | None:
    stem = fields.get("subject_stem", list | None)
    if stem is not None:
        valid = len(stem) == 3 and stem[0] in _CUTS and is_a(stem[1:], list[int | None])
        fields.check(valid, "subject_stem")
    return stem
