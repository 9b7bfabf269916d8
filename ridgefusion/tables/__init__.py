"""Bytes in; a table with column roles and notes out."""

from .interpretation import interpret
from .options import ROLES, ReadOptions
from .reader import read_file, read_new_rows, read_table, sheet_for_new_rows
from .roles.subjects import describe_subjects, subject_names
from .schema import Schema, describe_shape
from .table import Reading, Table, context_of, schema_of

__all__ = [
    "ROLES",
    "ReadOptions",
    "Reading",
    "Schema",
    "Table",
    "context_of",
    "describe_shape",
    "describe_subjects",
    "interpret",
    "read_file",
    "read_new_rows",
    "read_table",
    "schema_of",
    "sheet_for_new_rows",
    "subject_names",
]
