"""Running and remembering one visitor's jobs.

A job runs in its own thread, so a rerun or a change of page neither interrupts nor loses it.
Everything lives in the session: nothing is shared between visitors, and all of it is bounded.
"""

import threading
import weakref
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import streamlit as st

from ..core.tuning import Progress
from ..errors import ignore_not_converged
from ..parallel import local_workers
from ..wording import duration

T = TypeVar("T")

QUICK_SECONDS = 6.0
MOST_RESULTS = 30
MOST_VIEWS = 8
_MOST_RUNNING = 2

ignore_not_converged()  # the pages say it


class _StoppedError(Exception):
    pass


class _Job:
    def __init__(self, title: str, work: Callable[[Progress], Any]) -> None:
        self.title, self.fraction = title, 0.0
        self.stop, self.ended = threading.Event(), threading.Event()
        self.value: Any = None
        self.error: Exception | None = None
        threading.Thread(target=self._run, args=(work,), daemon=True).start()

    def _run(self, work: Callable[[Progress], Any]) -> None:
        try:
            self.value = work(self._report)
        except Exception as error:  # raised again on the page that asks for the result
            self.error = error
        finally:
            self.ended.set()

    def _report(self, done: int, total: int) -> None:
        if self.stop.is_set():
            raise _StoppedError
        self.fraction = max(self.fraction, min(done / total, 1.0))


class _Desk:
    def __init__(self) -> None:
        self.jobs: OrderedDict[Hashable, _Job] = OrderedDict()
        self.views: OrderedDict[Hashable, Any] = OrderedDict()
        weakref.finalize(self, _stop_all, self.jobs)  # the visitor has left

    def start(self, key: Hashable, title: str, work: Callable[[Progress], Any]) -> _Job:
        running = [each for each, job in self.jobs.items() if not job.ended.is_set()]
        superseded = [each for each in running if self.jobs[each].title == title]
        surplus = [each for each in running if each not in superseded][: 1 - _MOST_RUNNING]
        for each in superseded + surplus:
            self.jobs.pop(each).stop.set()
        self.jobs[key] = _Job(title, work)
        self.jobs.move_to_end(key)
        while len(self.jobs) > MOST_RESULTS:
            self.jobs.popitem(last=False)[1].stop.set()
        return self.jobs[key]


def _stop_all(jobs: OrderedDict[Hashable, _Job]) -> None:
    for job in jobs.values():
        job.stop.set()


def _desk() -> _Desk:
    if "desk" not in st.session_state:
        st.session_state.desk = _Desk()
    return st.session_state.desk


def forget_everything() -> None:
    _stop_all(_desk().jobs)
    del st.session_state.desk


def finished(key: Hashable) -> Any:
    """A job's result if it is already there, else None."""
    job = _desk().jobs.get(key)
    return job.value if job else None


def view(key: Hashable, make: Callable[[], T]) -> T:
    """Remember something quick to make that is still not worth making on every rerun."""
    views = _desk().views
    if key not in views:
        views[key] = make()
        while len(views) > MOST_VIEWS:
            views.popitem(last=False)
    views.move_to_end(key)
    return views[key]


def is_quick(seconds: float) -> bool:
    return _on_all_cores(seconds) <= QUICK_SECONDS


def _on_all_cores(seconds: float) -> float:
    return seconds / local_workers() ** 0.7


def result(key: Hashable, title: str, seconds: float, work: Callable[[Progress], T]) -> T | None:
    """The job's result, or None while it waits for its button. ``seconds`` is for one core."""
    desk, slot = _desk(), st.empty()
    job = desk.jobs.get(key)
    estimate = duration(_on_all_cores(seconds))
    stopped = job is not None and job.stop.is_set()
    if job is None or stopped:
        if stopped or not is_quick(seconds):
            with slot.container(border=True, horizontal=True, vertical_alignment="center"):
                pressed = st.button(title, type="primary", icon=":material/play_arrow:")
                st.markdown(
                    f"{'Stopped. ' * stopped}This takes about {estimate}, and you can stop it."
                )
            if not pressed:
                return None
        job = desk.start(key, title, work)
    desk.jobs.move_to_end(key)
    if not job.ended.wait(0.15):
        with slot.container(border=True, horizontal=True, vertical_alignment="center"):
            st.button("Stop", key=f"stop {title}", on_click=job.stop.set, icon=":material/stop:")
            bar = st.progress(job.fraction, f"{title}: about {estimate} in all")
        while not job.ended.wait(0.1):
            bar.progress(job.fraction, f"{title}: about {estimate} in all")
    slot.empty()
    if job.error:
        raise job.error
    return job.value
