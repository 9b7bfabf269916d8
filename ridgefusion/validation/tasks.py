"""The one loop over a job's independent tasks, and its progress."""

from collections.abc import Callable, Sequence
from contextlib import closing
from typing import TypeVar

from ..core.tuning import Progress
from ..parallel import run_tasks, workers_are_up

T = TypeVar("T")

_WORTH_PROCESSES = 1.5  # seconds; starting them takes about half of one


def map_tasks(
    tasks: Sequence[Callable[[], T]],
    seconds: float,
    n_jobs: int | None,
    progress: Progress | None,
    until: Callable[[list[T]], bool] = lambda _: False,
) -> list[T]:
    """Their results in order, ``until`` those suffice. All of them take about ``seconds``."""
    # Threads would only take turns, which doubles the time of small fits.
    is_long = seconds > (0 if workers_are_up() else _WORTH_PROCESSES)
    done: list[T] = []
    # Closing matters: a stopped job's traceback would otherwise keep the remaining tasks running.
    with closing(run_tasks(tasks, n_jobs, "processes" if is_long else "serial")) as outcomes:
        for outcome in outcomes:
            done.append(outcome)
            if progress:
                progress(len(done), len(tasks))
            if until(done):
                break
    return done


def part(progress: Progress | None, index: int, count: int) -> Progress | None:
    """The progress of step ``index`` of ``count`` equal steps."""
    if progress is None:
        return None
    return lambda done, total: progress(index * 100 + 100 * done // total, count * 100)
