"""Bytes in; a table with column roles and notes out."""

from .options import ReadOptions
from .reader import interpret, read_table
from .table import ROLES, Table

__all__ = ["ROLES", "ReadOptions", "Table", "interpret", "read_table"]
