"""The declared options as flags, and back."""

import argparse
from collections.abc import Callable
from typing import Any

from ..analysis.options import Choice, Number, Option, Switch
from ..analysis.settings import DEFAULTS, OPTIONS, Settings
from .values import whole


def add_option_flags(parser: argparse.ArgumentParser, job: str, goal: str | None) -> None:
    """``goal`` is the command's own, or None if a flag chooses it."""
    if goal:
        parser.set_defaults(goal=goal)
    group = parser.add_argument_group("model and testing")
    for name, option in OPTIONS.items():
        serves = goal is None or option.goal in (None, goal)
        if serves and job in (option.flag_jobs or option.jobs):
            group.add_argument(option.flag, dest=name, **_flag(option, getattr(DEFAULTS, name)))


def _flag(option: Option, default: Any) -> dict[str, Any]:
    values, flag = option.values, {"help": option.help, "default": argparse.SUPPRESS}
    if isinstance(values, Switch) and not values.words:
        return flag | {"action": "store_const", "const": not default}
    flag["help"] += f" Default: {option.as_flag(default).partition(' ')[2]}."
    if isinstance(values, Choice):
        return flag | {"choices": list(values.flag_words())}
    return flag | {"type": _number(values), "metavar": "N" if values.kind is int else "X"}


def _number(values: Number) -> Callable[[str], Any]:
    """The range of a fraction is checked where it is used, which can say more about it."""

    def number(text: str) -> Any:
        if text in values.words:
            return values.words[text]
        return whole(int(values.low), int(values.high))(text) if values.kind is int else float(text)

    return number


def load_settings(given: argparse.Namespace) -> Settings:
    chosen = {name: value for name, value in vars(given).items() if name in OPTIONS}
    for name, word in chosen.items():
        if isinstance(values := OPTIONS[name].values, Choice):
            chosen[name] = values.flag_words().get(word, word)
    return Settings(**chosen)
