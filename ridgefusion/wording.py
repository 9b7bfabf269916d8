"""Small helpers for sentences that users read."""

from collections.abc import Sequence
from typing import Any


def counted(number: int | Any, noun: str, plural: str | None = None) -> str:
    """ "1 row", "1,200 rows"."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def quoted(text: Any) -> str:
    """A user's text on one line, short enough for a sentence, and safe for a terminal."""
    plain = "".join(char if char.isprintable() else " " for char in str(text)[:61])
    return f"“{plain[:60]}…”" if len(plain) > 60 else f"“{plain}”"


def listed(items: Sequence[Any], most: int = 5, total: int | None = None) -> str:
    """ "a, b and c", or the first few and how many more."""
    words = [str(item) for item in items[:most]]
    more = (total or len(items)) - len(words)
    if more:
        words.append(f"{more:,} more")
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} and {words[-1]}"


def named(names: Sequence[Any], most: int = 5) -> str:
    return listed([quoted(name) for name in names[:most]], most, len(names))


def penalty_text(value: float) -> str:
    return (
        "∞"
        if value == float("inf")
        else f"{float(f'{value:.3g}'):g}".replace("e-0", "e-")
        .replace("e+0", "e")
        .replace("e+", "e")
    )


def duration(seconds: float) -> str:
    if seconds < 90:
        return counted(max(1, round(seconds) if seconds < 15 else 5 * round(seconds / 5)), "second")
    if seconds < 5400:
        return counted(round(seconds / 60), "minute")
    return counted(round(seconds / 3600), "hour")


def p_value_text(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.2g}"


def printable(text: Any) -> str:
    """Without control characters, or the stand-ins for a file name's bytes that are not UTF-8."""
    return "".join(char if char.isprintable() or char == "\n" else " " for char in str(text))


def percent(share: float) -> str:
    """With the digits that it was given with."""
    return f"{100 * share:.10g}%"
