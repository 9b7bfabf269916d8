"""The options as keywords. A keyword has its flag's name, and takes its flag's words."""

from collections.abc import Callable, Iterable, Mapping
from contextvars import ContextVar
from numbers import Integral, Real
from typing import Any

from ..errors import InputError
from ..notes import Note, Remedy, as_notes
from .jobs import JOBS
from .option import Choice, Number, Option
from .settings import DEFAULTS, OPTIONS, Settings, takes

FEWER_FEATURES = 100


def keyword_options(job: str, goal: str | None) -> dict[str, dict[str, Option]]:
    """For each keyword of this job, the settings that it gives. A ``goal`` of None is either."""
    found: dict[str, dict[str, Option]] = {}
    has_goal_flag = any(each.goal is None for each in JOBS[job].commands.values())
    for name, option in OPTIONS.items():
        if takes(job, name, goal) and (name != "goal" or has_goal_flag):
            found.setdefault(option.keyword, {})[name] = option
    return found


def words_of(options: Mapping[str, Option]) -> list[Any]:
    """What a keyword that chooses may be given."""
    choices = (each.values for each in options.values() if isinstance(each.values, Choice))
    return list(dict.fromkeys(word for each in choices for word in each.flag_words()))


def settings_from(keywords: Mapping[str, Any], job: str, goal: str | None) -> Settings:
    known, chosen = keyword_options(job, goal), {"goal": goal} if goal else {}
    for keyword, given in keywords.items():
        for name, option in known[keyword].items():
            values = option.values
            if isinstance(values, Choice):
                if given is None and getattr(DEFAULTS, name) is None:
                    continue
                if given not in (words := words_of(known[keyword])):
                    allowed = ", ".join(map(repr, words))
                    raise InputError(f"{keyword} must be one of {allowed}, not {given!r}.")
                value = values.flag_words().get(given, getattr(DEFAULTS, name))
            elif isinstance(values, Number):
                value = _number(keyword, values, given)
            else:
                value = None if given is None else str(given)
            chosen[name] = value
    return Settings(**chosen)  # type: ignore[arg-type]


def _number(keyword: str, values: Number, given: Any) -> Any:
    """The range of a fraction is checked where it is used, which can say more about it."""
    words = {"inf": float("inf"), **values.words} if values.kind is float else values.words
    if isinstance(given, str) and given in words:
        return words[given]
    if given is None and None in values.words.values():
        return None
    if values.kind is float and isinstance(given, Real):
        return float(given)
    if isinstance(given, Integral) and values.low <= int(given) <= values.high:
        return int(given)
    kind = f"a whole number from {values.low:g} upwards" if values.kind is int else "a number"
    allowed = " or ".join([kind, *map(repr, values.words)])
    raise InputError(f"{keyword} must be {allowed}, not {given!r}.")


def keywords_of(settings: Settings, job: str) -> dict[str, Any]:
    """Those that differ from the defaults, so that ``settings_from`` gives these settings back."""
    return {
        keyword: option.word_for(value)
        for keyword, options in keyword_options(job, settings.goal).items()
        for name, option in reversed(options.items())  # the first one wins
        if (value := getattr(settings, name)) != getattr(DEFAULTS, name)
    }


def can_apply(remedy: Remedy, job: str, goal: str | None = None) -> bool:
    """Changes to the reading serve any job; so does the goal, for a classification."""
    if job not in JOBS:  # a command that only reads
        return not remedy.changes.keys() & {*OPTIONS, "without"}
    options = keyword_options(job, remedy.changes.get("goal", goal)).values()
    known = {name for each in options for name in each} | ({"goal"} if job == "classify" else set())
    return remedy.changes.keys() & OPTIONS.keys() <= known


def for_job(notes: Iterable[Note], job: str) -> list[Note]:
    """With only the remedies that would change this job's result."""
    return [note.with_remedies(r for r in note.remedies if can_apply(r, job)) for note in notes]


def as_keywords(remedies: Iterable[Remedy], job: str, goal: str | None = None) -> list[Remedy]:
    """Those that this job can apply, with their changes spelt as its keywords."""

    def spelt(name: str, value: Any) -> tuple[str, Any]:
        if name not in OPTIONS or (name == "goal" and job == "classify"):
            return name, value
        return OPTIONS[name].keyword, OPTIONS[name].word_for(value)

    return [
        Remedy(remedy.label, dict(spelt(*change) for change in remedy.changes.items()))
        for remedy in remedies
        if can_apply(remedy, job, goal)
    ]


def fewer_features(settings: Settings) -> Remedy:
    is_paper = settings.goal == "paper"
    which, name = ("variable", "max_features") if is_paper else ("informative", "n_features")
    return Remedy(f"Use the {FEWER_FEATURES} most {which} features", {name: FEWER_FEATURES})


def in_python(changes: Mapping[str, Any]) -> str:
    return ", ".join(f"{keyword}={value!r}" for keyword, value in changes.items())


spelling: ContextVar[Callable[[Mapping[str, Any]], str]] = ContextVar("spelling", default=in_python)
"""How keywords are shown to the user. The command line shows them as flags."""


def with_hints(text: str, remedies: Iterable[Remedy]) -> str:
    """A sentence, and how to apply each of its remedies, whose changes are keywords."""
    hints = [(remedy.label, spelling.get()(remedy.changes)) for remedy in remedies]
    return " ".join([text, *(f"[{label}: {how}]" for label, how in hints if how)])


def note_lines(notes: Iterable[str]) -> list[str]:
    """Warnings come last, nearest to the result."""
    return [
        f"{'Warning' if note.level == 'warning' else 'Note'}: {with_hints(note, note.remedies)}"
        for note in sorted(as_notes(notes), key=lambda note: note.level == "warning")
    ]
