"""The call that gives a report again.

Every value goes in through ``repr``, so no name in the user's file can become code.
"""

from typing import Any

from .. import __version__
from ..analysis import Outcome
from ..data.dataset import Dataset
from ..options.jobs import JOBS
from ..options.keywords import keywords_of
from ..wording import listed


def script(outcome: Outcome[Any]) -> str:
    job, settings, origin = outcome.job, outcome.settings, outcome.analysis.origin
    spec, keywords = JOBS[job.name], origin.options.as_arguments() | _classes(outcome.dataset)
    if next(iter(spec.commands.values())).goal not in (None, settings.goal):
        keywords["goal"] = settings.goal
    if outcome.shuffled:
        keywords["permutations"] = outcome.shuffled.asked
    keywords |= job.arguments() | keywords_of(settings, job.name)
    sources = {k: path for k, path in origin.sources.items() if k != "test" or job.takes_test_table}
    given = {name: name if path is None else repr(path) for name, path in sources.items()}
    given |= {
        name: "'inf'" if value == float("inf") else repr(value) for name, value in keywords.items()
    }
    if more := given.pop("more_labels", None):
        given["labels"] = f"[{given['labels']}, {more}]"
    arguments = [given.pop("data"), *(f"{name}={value}" for name, value in given.items())]
    lines = [f"# Made by ridgefusion {__version__}", "import ridgefusion as rf", ""]
    if held := [name for name, path in sources.items() if path is None]:
        lines.append(f"# Not from a file, so define these first: {listed(held)}.")
    lines += [f"report = rf.{spec.call}(", *(f"    {each}," for each in arguments), ")"]
    return "\n".join([*lines, "print(report)", ""])


def _classes(dataset: Dataset) -> dict[str, list[str]]:
    """Those kept or those left out, whichever are fewer."""
    left_out = [name for name in dataset.table.classes if name not in dataset.classes]
    if len(left_out) >= len(dataset.classes):
        return {"classes": dataset.classes}
    return {"without": left_out} if left_out else {}
