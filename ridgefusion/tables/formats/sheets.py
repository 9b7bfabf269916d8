"""What the old and the new kind of workbook have in common."""

import re
from typing import Any

from ..raw import EXACT, value_text

Rows = list[list[Any]]
Merge = tuple[int, int, int, int]  # first column, first row, last column, last row; from 1


def shows_percent(number_format: str) -> bool:
    """A sign in quotes or after a backslash is mere text, and scales nothing."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", number_format)


def as_percent(value: Any) -> Any:
    """0.12 as the "12%" that the sheet shows and that a CSV file saved from it holds."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return value
    return re.sub(f"{EXACT}$", "0", value_text(float(f"{value * 100:.15g}"))) + "%"
