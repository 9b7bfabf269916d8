"""``ridgefusion inspect``."""

from argparse import Namespace

from ..tables import context_of, describe_shape, describe_subjects
from ..wording import listed, named, quoted
from .console import print_json, print_with_remedies
from .reading import load_reading


def run(given: Namespace) -> None:
    reading = load_reading(given)
    table = reading.table
    rows, features = table.X.shape
    unlabelled = rows - sum(table.classes.values())
    if given.json:
        from ..report.base import notes_json  # which loads all that fitting needs

        print_json(
            {
                "rows": rows,
                "features": features,
                "label": table.label,
                "classes": table.classes,
                "unlabeled": unlabelled,
                "test_rows": table.is_test.sum(),
                "subjects": None if table.groups is None else len({*table.groups}),
                "shape": describe_shape(reading.form),
                "roles": table.roles,
                "choices": context_of(table).choices.as_dict(),
                **notes_json(table.notes),
            }
        )
        return
    print(
        f"Rows:       {rows:,} ({unlabelled:,} unlabelled, {table.is_test.sum():,} marked as test)"
    )
    print(f"Shape:      {describe_shape(reading.form)}")
    print(f"Features:   {features:,} ({named(table.features)})")
    print(f"Label:      {quoted(table.label) if table.label else 'none'}")
    if table.classes:
        sizes = [f"{quoted(name)} {size:,}" for name, size in table.classes.items()]
        print(f"Classes:    {listed(sizes, most=100)}")
    if table.groups is not None:
        print(f"Subjects:   {describe_subjects(table.groups)}")
    print_with_remedies(table.notes, "inspect")
