"""One line on why a command failed, naming only flags that it has."""

from argparse import Namespace

from ..errors import InputError
from ..options.keywords import (
    as_keywords,
    fewer_features,
    keyword_options,
    settings_from,
    with_hints,
)
from ..options.settings import Settings


def refusal(error: InputError, given: Namespace) -> str:
    text = with_hints(str(error), error.remedies)
    own = {*vars(given), *(keyword_options(given.job, None) if "job" in given else ())}
    if error.option in own and not error.remedies:
        text += f" [Use --{error.option}]"
    if getattr(error, "can_cluster", False):
        text += " Or use the unlabelled rows too: ridgefusion cluster FILE --algorithm crossfit."
    return text


def out_of_memory(given: Namespace) -> str:
    remedies = []
    if job := getattr(given, "job", None):
        goal = (
            given.goal
            or settings_from({"algorithm": getattr(given, "algorithm", "em")}, job, None).goal
        )
        remedies = as_keywords([fewer_features(Settings(goal=goal))], job, goal)
    workers = " or fewer workers (--jobs 1)" if "jobs" in given else ""
    return with_hints(f"The job ran out of memory; use a smaller table{workers}.", remedies)
