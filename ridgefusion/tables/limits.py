"""The largest files and tables that are read."""

from collections.abc import Sequence

from ..errors import InputError
from ..wording import counted, named
from .notes import Notes
from .options import ReadOptions

MAX_FILE_MB = 200
MAX_UNPACKED_MB = 400
MAX_ROWS = 1_100_000
MAX_COLUMNS = 100_000
MAX_CELLS = 25_000_000
MAX_CLASSES = 100


def check_file_size(n_bytes: int) -> None:
    if n_bytes > MAX_FILE_MB * 2**20:
        raise InputError(
            f"The file is larger than {MAX_FILE_MB} MB; keep fewer rows or columns, or pass "
            "arrays to FusedQDA in Python."
        )


def check_unpacked_size(n_bytes: int) -> None:
    if n_bytes > MAX_UNPACKED_MB * 2**20:
        raise InputError(
            f"The file unpacks to more than {MAX_UNPACKED_MB} MB; save only the table you need, "
            "as CSV."
        )


def check_shape(n_rows: int, n_columns: int) -> None:
    check_count(n_rows, MAX_ROWS, "rows")
    check_count(n_columns, MAX_COLUMNS, "columns")
    check_count(n_rows * n_columns, MAX_CELLS, "cells")


def check_count(size: int, most: int, what: str) -> None:
    if size > most:
        way = "name its sample, feature and value columns if it is a long one, " * (what == "cells")
        raise InputError(
            f"The table has more than {most:,} {what}; keep a part of it, {way}or pass arrays to "
            "FusedQDA in Python."
        )


def columns_to_read(
    names: Sequence[str], n_rows: int, options: ReadOptions, notes: Notes
) -> list[int] | None:
    """Of a long table with too many cells, just the columns that the user has named."""
    keys = [options.long_sample, options.long_feature, options.long_value]
    if n_rows * len(names) <= MAX_CELLS or not all(keys):
        return None
    key = options.key or ""
    more = options.label, key, key.partition("=")[0], *options.long_split, *dict(options.roles)
    given = [str(x).casefold().strip() for x in (*keys, *more) if x]
    # A column may be given by its place, which must then stay the same.
    last = max(int(x[:9]) if x.isdecimal() else 0 for x in given)
    spelt = [" ".join(name.casefold().split()) for name in names]
    if lacking := [x for x in given[:3] if x not in spelt and not x.isdecimal()]:
        raise InputError(f"There is no column {named(lacking)}; the columns are {named(names, 8)}.")
    kept = [at for at, name in enumerate(spelt) if at < last or name in given]
    others = [name for at, name in enumerate(names) if at not in kept]
    notes.remark(
        "left_out",
        f"The table is too large to read whole, so {counted(len(others), 'column')} went unread: "
        f"{named(others, 8)}. To read one, make it the label or give it a role.",
    )
    return kept
