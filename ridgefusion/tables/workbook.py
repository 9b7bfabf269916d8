"""The former home of what is now in ``formats``."""

from .formats import sheet_names
from .formats.workbook import BROKEN, is_workbook

__all__ = ["BROKEN", "is_workbook", "sheet_names"]
