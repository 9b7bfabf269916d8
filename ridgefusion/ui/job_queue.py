"""The one queue in which every visitor's jobs wait and run.

Jobs of about the same length share a lane, so that a long one never holds up a quick one. A job
runs in its own thread, for as long as anybody wants its result.
"""

import math
import threading
import time
import traceback
from collections import Counter, OrderedDict
from collections.abc import Callable, Hashable
from typing import Any

from ..core.tuning import Progress
from ..errors import InputError

LANES = {12.0: 2, 120.0: 1, math.inf: 1}
"""How many jobs of up to so many seconds run at once."""

MOST_RUNNING = 6  # with those that have outstayed their lane
MOST_WAITING = 60  # in each lane
MOST_SHARED = 150

Work = Callable[[Progress], Any]


class StoppedError(Exception):
    """Nobody wants the result any more."""


class QueuedJob:
    def __init__(self, seconds: float, work: Work) -> None:
        self.seconds, self.fraction = seconds, 0.0
        self.work: Work | None = work
        self.started: float | None = None
        self.wanted_by = 0
        self.ended = threading.Event()
        self.value: Any = None
        self.error: Exception | None = None

    @property
    def lane(self) -> float:
        """One that takes far longer than foreseen moves over, and frees its place."""
        elapsed = 0.0 if self.started is None else time.monotonic() - self.started
        return min(lane for lane in LANES if max(self.seconds, elapsed / 3) <= lane)

    def report(self, done: int, total: int) -> None:
        if not self.wanted_by:
            raise StoppedError
        self.fraction = max(self.fraction, min(done / total, 1.0))


class JobQueue:
    def __init__(self) -> None:
        # Re-entrant, because the garbage collector may end a visit in the middle of any method.
        self._lock = threading.RLock()
        self._waiting: list[QueuedJob] = []
        self._running: list[QueuedJob] = []
        self._shared: OrderedDict[Hashable, QueuedJob] = OrderedDict()

    def has(self, shared_as: Hashable) -> bool:
        return shared_as in self._shared

    def is_busy(self, but: QueuedJob | None = None) -> bool:
        with self._lock:
            return any(job is not but for job in (*self._running, *self._waiting))

    def finished(self, shared_as: Hashable) -> Any:
        job = self._shared.get(shared_as)
        return job.value if job else None

    def join(self, seconds: float, work: Work, shared_as: Hashable = None) -> QueuedJob:
        """The job of this name if there is one, or else a new one. ``leave`` undoes it."""
        with self._lock:
            job = self._shared.get(shared_as)
            if job is None:
                job = QueuedJob(seconds, work)
                if len(self._line(job.lane)) >= MOST_WAITING:
                    raise InputError(
                        f"The server is busy, with {MOST_WAITING} jobs waiting; try again in a "
                        "minute."
                    )
                self._waiting.append(job)
            job.wanted_by += 1
            if shared_as is not None:
                self._shared[shared_as] = job
                self._shared.move_to_end(shared_as)
                done = [name for name, each in [*self._shared.items()] if each.ended.is_set()]
                for name in done[:-MOST_SHARED]:
                    del self._shared[name]
            self._start_those_due()
            return job

    def leave(self, job: QueuedJob) -> None:
        """The last to leave an unfinished job stops it."""
        with self._lock:
            job.wanted_by -= 1
            if job.wanted_by or job.ended.is_set():
                return
            self._unshare(job)
            if job in self._waiting:
                self._waiting.remove(job)
                job.work, job.error = None, StoppedError()
                job.ended.set()

    def place(self, job: QueuedJob) -> int:
        """1 for the next in its lane to start, and 0 once it has."""
        with self._lock:
            self._start_those_due()
            line = self._line(job.lane)
            return line.index(job) + 1 if job in line else 0

    def _line(self, lane: float) -> list[QueuedJob]:
        return [job for job in self._waiting if job.lane == lane]

    def _start_those_due(self) -> None:
        busy = Counter(job.lane for job in self._running)
        for job in sorted(self._waiting, key=lambda job: job.lane):
            has_room = busy[job.lane] < LANES[job.lane] and len(self._running) < MOST_RUNNING
            if has_room and job in self._waiting:
                busy[job.lane] += 1
                self._waiting.remove(job)
                self._running.append(job)
                job.started = time.monotonic()
                threading.Thread(target=self._run, args=(job, job.work), daemon=True).start()

    def _run(self, job: QueuedJob, work: Work) -> None:
        try:
            job.value = work(job.report)
        except Exception as error:  # raised again on the page that asks for the result
            traceback.clear_frames(error.__traceback__)  # or they would hold on to the work
            job.error = error
        finally:
            with self._lock:
                if job.error:
                    self._unshare(job)
                job.work = None
                self._running.remove(job)
                job.ended.set()
                self._start_those_due()

    def _unshare(self, job: QueuedJob) -> None:
        for name in [name for name, each in [*self._shared.items()] if each is job]:
            del self._shared[name]
