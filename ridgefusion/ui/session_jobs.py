"""What the server keeps for one visitor, and what it keeps for all. All of it is bounded."""

import threading
import weakref
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple, TypeVar

from .job_queue import JobQueue, QueuedJob, Work
from .state import State

T = TypeVar("T")

MOST_RESULTS = 60
MOST_VIEWS = 12
_MOST_UNFINISHED = 2


class _View:
    def __init__(self) -> None:
        self.lock, self.made = threading.Lock(), False
        self.value: Any = None


class Views:
    """The latest few things made. Those who ask for one at the same moment make it once."""

    def __init__(self, most: int) -> None:
        self._most, self._lock = most, threading.Lock()
        self._views: OrderedDict[Hashable, _View] = OrderedDict()

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        with self._lock:
            view = self._views.setdefault(key, _View())
            self._views.move_to_end(key)
            if len(self._views) > self._most:
                self._views.popitem(last=False)
        with view.lock:
            if not view.made:
                view.value, view.made = make(), True
        return view.value


class Ticket(NamedTuple):
    title: str
    job: QueuedJob | None  # None once the visitor has stopped it


class SessionJobs:
    """One visitor's jobs and views."""

    def __init__(self, queue: JobQueue) -> None:
        self.queue, self.views = queue, Views(MOST_VIEWS)
        self.tickets: OrderedDict[Hashable, Ticket] = OrderedDict()
        self.state: State | None = None
        self._lock = threading.RLock()  # a page's last run may overlap with its next
        weakref.finalize(self, _leave_all, queue, self.tickets)  # the visitor has gone

    def job(self, key: Hashable) -> QueuedJob | None:
        with self._lock:
            if key not in self.tickets:
                return None
            self.tickets.move_to_end(key)
            return self.tickets[key].job

    def start(
        self, key: Hashable, title: str, seconds: float, work: Work, shared: bool
    ) -> QueuedJob:
        """It supersedes the visitor's unfinished job of the same title."""
        with self._lock:
            job = self.queue.join(seconds, work, key if shared else None)
            self.forget(key)
            unfinished = self._unfinished()
            superseded = [each for each in unfinished if self.tickets[each].title == title]
            others = [each for each in unfinished if each not in superseded]
            surplus = [] if job.ended.is_set() else others[: 1 - _MOST_UNFINISHED]
            for each in superseded + surplus:
                self.forget(each)
            self.tickets[key] = Ticket(title, job)
            if len(self.tickets) > MOST_RESULTS:
                self.forget(next(iter(self.tickets)))
            return job

    def stop(self, key: Hashable) -> None:
        with self._lock:
            if key in self._unfinished():
                title = self.tickets[key].title
                self.forget(key)
                self.tickets[key] = Ticket(title, None)

    def stop_all(self) -> None:
        with self._lock:
            for key in self._unfinished():
                self.stop(key)

    def forget(self, key: Hashable) -> None:
        with self._lock:
            ticket = self.tickets.pop(key, None)
            if ticket and ticket.job:
                self.queue.leave(ticket.job)

    @property
    def size(self) -> int:
        """Roughly, in bytes: the visitor's files, and as much again for each result."""
        return self.state.size * (1 + len(self.tickets)) if self.state else 0

    def forget_results(self) -> None:
        with self._lock:
            for key in [*self.tickets]:
                self.forget(key)
            self.views = Views(MOST_VIEWS)

    def _unfinished(self) -> list[Hashable]:
        return [key for key, (_, job) in self.tickets.items() if job and not job.ended.is_set()]


def _leave_all(queue: JobQueue, tickets: OrderedDict[Hashable, Ticket]) -> None:
    for _, job in tickets.values():
        if job:
            queue.leave(job)
