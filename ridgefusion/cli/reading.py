"""The flags on how to read a file. The reader loads only when used, so --help is quick."""

import argparse
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING

from .values import whole

if TYPE_CHECKING:
    from ..tables import Reading, ReadOptions


def _role(text: str) -> tuple[str, str]:
    name, equals, role = text.rpartition("=")
    if not equals:
        raise argparse.ArgumentTypeError("expected COLUMN=ROLE")
    return name, role


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="CSV, TSV, text, Excel or ARFF")
    group = parser.add_argument_group("reading the file (worked out unless given)")
    switch = argparse.BooleanOptionalAction
    group.add_argument("--label", metavar="COLUMN", help="the class column, by name or number")
    group.add_argument(
        "--role",
        metavar="COLUMN=ROLE",
        type=_role,
        action="append",
        default=[],
        help="feature, id, split or ignored; may be repeated",
    )
    group.add_argument("--sheet", help="the workbook's sheet")
    group.add_argument("--separator", help="comma, semicolon, tab, bar, space or one character")
    group.add_argument("--decimal", metavar="MARK", help="the decimal mark, . or ,")
    group.add_argument("--encoding", help="for example cp1250")
    group.add_argument("--header", action=switch, help="the columns have names")
    group.add_argument("--skip", metavar="N", type=whole(0), default=0, help="lines to skip first")
    group.add_argument("--transpose", action=switch, help="the samples stand in columns")
    group.add_argument("--exact-labels", action="store_true", help="keep labels exactly as typed")


def read_options(given: argparse.Namespace) -> "ReadOptions":
    from ..tables import ReadOptions

    names = [each.name for each in fields(ReadOptions) if each.name != "roles"]
    return ReadOptions(**{name: getattr(given, name) for name in names}, roles=tuple(given.role))


def load_reading(given: argparse.Namespace) -> "Reading":
    from ..tables import read_file

    return read_file(given.file, read_options(given))
