"""What is typed after a flag."""

import argparse
import os
import re
import shlex
from collections.abc import Callable


def whole(least: int, most: int = 2**32 - 1) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isdecimal() and least <= int(text) <= most):
            raise argparse.ArgumentTypeError(f"expected a whole number from {least} to {most}")
        return int(text)

    return parse


def as_typed(flag: str, *values: object) -> str:
    """A flag with its values, as a shell takes them. A leading dash would pass for a flag."""
    words = [_shell_word(str(value)) for value in values]
    return f"{flag}{'=' if str(values[0]).startswith('-') else ' '}{' '.join(words)}"


def _shell_word(text: str) -> str:
    """Double quotes work in cmd.exe, PowerShell and POSIX shells alike, for all but a few marks."""
    shown = "".join(char if char.isprintable() else "?" for char in text)
    if re.fullmatch(r"[\w+=:./-]+", shown):
        return shown
    if os.name == "nt" or not re.search(r'["$`\\!]', shown):
        return '"' + shown.replace('"', '""') + '"'
    return shlex.quote(shown)
