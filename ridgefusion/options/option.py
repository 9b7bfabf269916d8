"""What an option is. ``settings.py`` declares them; both front ends are built from that list."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Choice:
    """One of a few values. ``titles`` is called late, so that a new method shows up."""

    titles: Callable[[], Mapping[Any, str]]
    words: Mapping[str, Any] | None = None  # on the command line, if not the values themselves

    def parse(self, text: str) -> Any:
        return {str(value).lower(): value for value in self.titles()}[text.lower()]

    def flag_words(self) -> Mapping[str, Any]:
        return self.words or {value: value for value in self.titles()}


@dataclass(frozen=True)
class Switch(Choice):
    """Without ``words``, its flag takes no value and turns the default over."""

    titles: Callable[[], Mapping[Any, str]] = lambda: {False: "no", True: "yes"}


@dataclass(frozen=True)
class Number:
    """``offered`` is the range in the dashboard and its links, which may be the narrower one."""

    kind: type
    low: float
    high: float
    offered: tuple[Any, Any] | None = None
    step: float | None = None  # a share with a step is a slider
    words: Mapping[str, Any] = field(default_factory=dict)  # such as auto

    def parse(self, text: str) -> Any:
        if text in self.words:
            return self.words[text]
        low, high = self.offered or (self.low, self.high)
        if not low <= self.kind(text) <= high:
            raise ValueError(text)
        return self.kind(text)

    def text(self, value: Any) -> str:
        word = next((word for word, meaning in self.words.items() if meaning == value), None)
        return word or f"{value:,}"


@dataclass(frozen=True)
class Text:
    """A name from the user's table."""

    words: Mapping[str, Any] = field(default_factory=dict)

    def parse(self, text: str) -> str:
        return text


@dataclass(frozen=True)
class Option:
    label: str
    help: str
    values: Choice | Number | Text
    flag: str  # two options may share one, each with its own words
    refits: bool = True  # or else it only changes how the probabilities are used
    goal: str | None = None  # the only goal that it serves
    panel: str | None = None  # its place in the sidebar
    argument: str | None = None  # of the estimators' constructors
    stands_for: Mapping[Any, Any] = field(default_factory=dict)  # values spelt otherwise there

    @property
    def keyword(self) -> str:
        """Its name in Python."""
        return self.flag.removeprefix("--").removeprefix("no-").replace("-", "_")

    def as_argument(self, value: Any) -> Any:
        return self.stands_for.get(value, value)

    def word_for(self, value: Any) -> Any:
        """The value as it is given after the flag or the keyword."""
        return next(
            (word for word, its in (self.values.words or {}).items() if its == value), value
        )


def option(default: Any, *described: Any, **details: Any) -> Any:
    """A field of ``Settings``."""
    return field(default=default, metadata={"option": Option(*described, **details)})
