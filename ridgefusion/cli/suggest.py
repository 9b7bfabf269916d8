"""``ridgefusion suggest``."""

from argparse import Namespace

from .. import api
from ..report.base import notes_json
from ..wording import printable
from .console import print_json, print_with_remedies
from .reading import read_options


def run(given: Namespace) -> None:
    reading = read_options(given).as_arguments()
    rows = api.suggest(given.file, n=given.n, labels=given.labels, **reading)
    notes = rows.attrs["notes"]
    if given.json:
        print_json({"suggestions": rows.to_dict("records"), **notes_json(notes)})
        return
    print_with_remedies(notes, "inspect")
    print("\n".join(map(printable, rows.to_string(index=False).splitlines())))
