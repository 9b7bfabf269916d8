"""The flags on how to read a file. The reader loads only when used, so --help is quick."""

import argparse
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .values import as_typed, whole

if TYPE_CHECKING:
    from ..tables import Reading, ReadOptions

_SWITCH = argparse.BooleanOptionalAction


class _OneOrMore(argparse.Action):
    """A list only if the flag is repeated, as the keyword takes it."""

    def __call__(self, _: Any, given: argparse.Namespace, value: Any, flag: Any = None) -> None:
        earlier = getattr(given, self.dest)
        every = [*earlier, value] if isinstance(earlier, list) else [earlier, value]
        setattr(given, self.dest, value if earlier is None else every)


def _role(text: str) -> tuple[str, str]:
    name, equals, role = text.rpartition("=")
    if not equals:
        raise argparse.ArgumentTypeError("expected COLUMN=ROLE")
    return name, role


def add_reading_flags(parser: argparse.ArgumentParser, roles: bool = True) -> None:
    """Without ``roles`` for new rows, whose columns a model has already settled."""
    parser.add_argument(
        "file", type=Path, help="a table or matrix: CSV, text, Excel, SPSS, Stata, R and more"
    )
    group = parser.add_argument_group("reading the file (detected unless given)")
    if roles:
        _add_role_flags(group)
    group.add_argument(
        "--labels",
        metavar="FILE",
        type=Path,
        action=_OneOrMore,
        help="a sample sheet, with each sample's name and class, or the dashboard's labels.csv; "
        "repeat it to give both",
    )
    group.add_argument(
        "--key", metavar="COLUMN", help="the column that joins the labels file, or OURS=THEIRS"
    )
    group.add_argument(
        "--by-order", action="store_true", help="the labels file lists the samples in their order"
    )
    group.add_argument("--labels-sheet", metavar="SHEET", help="the sheet that holds the labels")
    group.add_argument("--sheet", help="a workbook's sheet, a MATLAB matrix, or a file in a zip")
    group.add_argument("--separator", help="comma, semicolon, tab, bar, space or one character")
    group.add_argument("--decimal", metavar="MARK", help="the decimal mark, . or ,")
    group.add_argument("--encoding", help="for example cp1250")
    group.add_argument("--header", action=_SWITCH, help="the columns have names")
    group.add_argument("--skip", metavar="N", type=whole(0), default=0, help="lines to skip first")
    group.add_argument("--transpose", action=_SWITCH, help="the samples are in columns")
    group.add_argument(
        "--missing-code",
        metavar="VALUE",
        action="append",
        default=[],
        help="a value that means missing, such as 99; may be repeated",
    )
    _add_shape_flags(parser.add_argument_group("the table's shape (detected unless given)"))


def _add_shape_flags(group: argparse._ArgumentGroup) -> None:
    group.add_argument("--long", action=_SWITCH, help="one line for each sample and feature")
    for part in ("sample", "feature", "value"):
        group.add_argument(
            f"--long-{part}", metavar="COLUMN", help=f"a long table's column of {part}s"
        )
    group.add_argument(
        "--long-split",
        metavar="COLUMN",
        action="append",
        default=[],
        help="make a row for each value of this column in a sample; may be repeated",
    )
    group.add_argument(
        "--block",
        metavar="WORDS",
        help="if each sample has several columns, the ones to read, such as 'LFQ intensity'",
    )
    group.add_argument(
        "--header-row",
        metavar="N",
        type=whole(1),
        help=(
            "the line that holds the column names; in a matrix, the lines above it describe the "
            "samples"
        ),
    )
    group.add_argument(
        "--footer", metavar="N", type=whole(0), help="summary rows at the end, to leave out"
    )


def _add_role_flags(group: argparse._ArgumentGroup) -> None:
    group.add_argument("--label", metavar="COLUMN", help="the class column, by name or number")
    group.add_argument(
        "--role",
        metavar="COLUMN=ROLE",
        type=_role,
        action="append",
        default=[],
        help=(
            "feature, category, id, subject, batch, covariate, split, derived (from the class) or "
            "ignored; may be repeated"
        ),
    )
    group.add_argument("--independent", action=_SWITCH, help="each row is a different individual")
    group.add_argument("--exact-labels", action="store_true", help="keep labels exactly as typed")
    group.add_argument(
        "--categories",
        action=_SWITCH,
        help="code yes/no and other text columns as features (analyze does, unless told not to)",
    )
    group.add_argument(
        "--zeros-as-missing",
        action="store_true",
        help="treat zeros as missing in columns where they lie far below the other values",
    )
    group.add_argument(
        "--zeros-as-missing-in",
        metavar="COLUMN",
        action="append",
        help="treat zeros as missing in this column; may be repeated",
    )


def read_options(given: argparse.Namespace) -> "ReadOptions":
    from ..tables import ReadOptions

    said = vars(given)
    options = {each.name: said[each.name] for each in fields(ReadOptions) if each.name in said}
    options |= {name: tuple(options.get(name, ())) for name in ("missing_code", "long_split")}
    if columns := said.get("zeros_as_missing_in"):
        options["zeros_as_missing"] = tuple(columns)
    return ReadOptions(**options, roles=tuple(said.get("role", ())))


def load_reading(given: argparse.Namespace) -> "Reading":
    from ..tables import read_file

    return read_file(given.file, read_options(given), given.labels)


def flags_for(changes: Mapping[str, Any]) -> str:
    """A remedy's changes to the reading, as they would be typed. Other keys are passed over."""
    from ..tables import ReadOptions

    words = []
    for name in (each.name for each in fields(ReadOptions) if each.name in changes):
        flag, value = f"--{name.replace('_', '-')}", changes[name]
        if name == "roles":
            words += [
                as_typed("--role", f"{column}={role}") for column, role in dict(value).items()
            ]
        elif isinstance(value, bool):
            words.append(flag if value else f"--no-{flag[2:]}")
        elif name == "zeros_as_missing":
            words += [as_typed(f"{flag}-in", column) for column in value]
        elif name in ("missing_code", "long_split"):
            words += [as_typed(flag, code) for code in value]
        elif value is not None:
            words.append(as_typed(flag, str(value)))
    return " ".join(words)
