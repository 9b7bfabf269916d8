"""Fitting the samples before anybody asks, whenever the server has nothing else to do."""

import os
import threading
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from functools import cache, partial
from typing import Any, TypeVar

from ..analysis import Analysis
from ..core.methods import METHODS
from ..core.tuning import Progress
from ..data.dataset import select
from ..data.inputs import Origin
from ..data.samples import SAMPLES
from ..errors import InputError
from ..exploring import steps, with_method
from ..jobs.classify import Classify
from ..parallel import local_workers
from . import jobs, results
from .job_queue import JobQueue, StoppedError
from .state import State

T = TypeVar("T")

SWITCH = "RIDGEFUSION_WARM_UP"  # an environment variable; 0 turns this off
_POLL_SECONDS = 0.05
_QUIET_SECONDS = 1.0  # a visitor's jobs come one after another, with short gaps
_PAINT_SECONDS = 2.0  # the next fit may take every core, while a browser draws the last


class Behind:
    """An ``Executor`` whose job gives way to any visitor's, and starts again afterwards."""

    interactive = True

    def __init__(self, queue: JobQueue) -> None:
        self._queue, self._results = queue, dict[Hashable, Any]()

    def finished(self, key: Hashable) -> Any:
        return self._results.get(key)

    def result(
        self, key: Hashable, title: str, seconds: float, work: Callable[[int, Progress], T]
    ) -> T | None:
        queue = self._queue
        while True:
            job = queue.join(seconds, partial(work, local_workers()), key)
            while not job.ended.wait(_POLL_SECONDS) and not queue.is_busy(but=job):
                pass
            queue.leave(job)  # it goes on if a visitor wants it too
            job.ended.wait()
            self._wait_for_quiet()
            if not isinstance(job.error, StoppedError):
                self._results[key] = job.value
                return job.value

    def _wait_for_quiet(self) -> None:
        while self._queue.is_busy():
            time.sleep(_QUIET_SECONDS)


@cache
def start() -> None:
    if os.environ.get(SWITCH) != "0":
        threading.Thread(target=warm_up, args=(Behind(jobs.queue()),), daemon=True).start()


def warm_up(executor: Behind) -> None:
    for tuned in _analyses(executor):
        with suppress(InputError):  # a sample may be too wide for a method
            for analysis, job in steps(tuned):
                analysis.get(job)
                tuned.get(Classify())
        time.sleep(_PAINT_SECONDS)


def _analyses(executor: Behind) -> Iterator[Analysis]:
    """As a visitor first meets them."""
    for name in SAMPLES:
        state = State({"data": [name]})
        dataset, key = select(state.table, state["classes"]), results.dataset_key(state)
        analysis = Analysis(dataset, state.settings, Origin({}), executor, key)
        yield from (with_method(analysis, method) for method in METHODS)
