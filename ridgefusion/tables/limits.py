"""The largest files and tables that are read."""

from ..errors import InputError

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
        raise InputError(
            f"The table has more than {most:,} {what}; keep a part of it, or pass arrays to "
            "FusedQDA in Python."
        )
