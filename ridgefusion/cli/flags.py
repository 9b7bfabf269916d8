"""The declared options as flags, and keywords as they would be typed."""

import argparse
from collections.abc import Callable, Mapping
from typing import Any

from ..options.keywords import keyword_options, words_of
from ..options.option import Choice, Number, Option, Switch
from ..options.settings import DEFAULTS, OPTIONS
from .reading import flags_for
from .values import as_typed, whole

_FLAGS = {option.keyword: option.flag for option in OPTIONS.values()} | {
    "without": "--without",
    "classes": "--classes",
}


def add_option_flags(parser: argparse.ArgumentParser, job: str, goal: str | None) -> None:
    """``goal`` is the command's own, or None if a flag chooses it."""
    parser.set_defaults(job=job, goal=goal)
    group = parser.add_argument_group("the model")
    for keyword, options in keyword_options(job, goal).items():
        group.add_argument(_FLAGS[keyword], dest=keyword, **_flag(options))


def _flag(options: Mapping[str, Option]) -> dict[str, Any]:
    name, option = next(iter(options.items()))
    values, default = option.values, getattr(DEFAULTS, name)
    text = " ".join(each.help for each in options.values()).replace("%", "%%")
    flag = {"help": text, "default": argparse.SUPPRESS}
    if isinstance(values, Switch) and not values.words:
        return flag | {"action": "store_const", "const": not default}
    if (word := option.word_for(default)) is not None:
        flag["help"] += f" Default: {word}."
    if isinstance(values, Choice):
        return flag | {"choices": words_of(options)}
    if isinstance(values, Number):
        return flag | {"type": _number(values), "metavar": "N" if values.kind is int else "X"}
    return flag | {"metavar": "CLASS"}


def _number(values: Number) -> Callable[[str], Any]:
    """The range of a fraction is checked where it is used, which can say more about it."""

    def number(text: str) -> Any:
        if text in values.words:
            return text
        return whole(int(values.low), int(values.high))(text) if values.kind is int else float(text)

    return number


def as_flags(keywords: Mapping[str, Any]) -> str:
    words = [flags_for(keywords)]
    for keyword, value in keywords.items():
        if keyword == "goal":
            words.insert(0, f"ridgefusion {'analyze' if value == 'best' else 'classify'} FILE")
        elif keyword in _FLAGS and isinstance(value, bool):
            words.append(_FLAGS[keyword])
        elif keyword in _FLAGS:
            words.append(
                as_typed(_FLAGS[keyword], *(value if isinstance(value, list) else [value]))
            )
    return " ".join(filter(None, words))
