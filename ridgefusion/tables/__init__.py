"""Bytes in; a table with column roles and notes out."""

from .options import ReadOptions
from .reader import interpret, read_file, read_new_rows, read_table
from .schema import Schema
from .table import ROLES, Reading, Table, schema_of

__all__ = [
    "ROLES",
    "ReadOptions",
    "Reading",
    "Schema",
    "Table",
    "interpret",
    "read_file",
    "read_new_rows",
    "read_table",
    "schema_of",
]
