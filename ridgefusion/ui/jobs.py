"""Running and remembering jobs, as a page sees it.

A rerun or a change of page neither interrupts nor loses a job. Only what is asked for with
``shared=True`` is seen by other visitors, so nothing from an upload may be.
"""

import threading
import time
import weakref
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, TypeVar

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from ..core.tuning import Progress
from ..errors import InputError, WorkerError, ignore_not_converged
from ..parallel import local_workers
from ..validation.runtime import on_workers
from ..wording import duration
from .job_queue import LANES, JobQueue, QueuedJob, StoppedError
from .session_jobs import SessionJobs, Views
from .state import State

T = TypeVar("T")

QUICK_SECONDS = min(LANES)
MOST_SHARED_VIEWS = 40
MOST_BYTES_FOR_THE_ABSENT = 1_000_000_000
_ABSENT_SECONDS = 60.0  # after this long without a connection, a visitor's jobs give way

ignore_not_converged()  # the pages say it


class _Server:
    def __init__(self) -> None:
        self.queue, self.views = JobQueue(), Views(MOST_SHARED_VIEWS)
        self.sessions: weakref.WeakValueDictionary[str, SessionJobs] = weakref.WeakValueDictionary()
        self._absent_since: dict[str, float] = {}
        self._lock = threading.Lock()  # a visitor may arrive while the others are counted

    def admit(self, session: str, own: SessionJobs) -> None:
        with self._lock:
            self.sessions[session] = own

    def stop_for_the_absent(self) -> None:
        """Streamlit may keep a closed tab's session for hours, and with it a place in the queue."""
        for seconds, own in self._absent():
            if seconds > _ABSENT_SECONDS:
                own.stop_all()

    def forget_the_longest_absent(self) -> None:
        """Until what is kept for all who have no connection fits the bound."""
        kept = 0
        for _, own in self._absent():
            if kept + own.size > MOST_BYTES_FOR_THE_ABSENT:
                own.forget_results()  # they can be computed again
            if own.state and kept + own.size > MOST_BYTES_FOR_THE_ABSENT:
                own.state.forget_files()
            kept += own.size

    def _absent(self) -> list[tuple[float, SessionJobs]]:
        """For how many seconds each has been known to be away, the latest to leave first."""
        if not runtime.exists():
            return []
        with self._lock:
            now, sessions = time.monotonic(), dict(self.sessions.items())
        self._absent_since = absent = {
            session: self._absent_since.get(session, now)
            for session in sessions
            if not runtime.get_instance().is_active_session(session)
        }
        away = [(now - since, sessions[session]) for session, since in absent.items()]
        return sorted(away, key=lambda each: each[0])


_server = _Server()


def queue() -> JobQueue:
    return _server.queue


def _session_jobs() -> SessionJobs:
    if "jobs" not in st.session_state:
        st.session_state.jobs = SessionJobs(_server.queue)
        if context := get_script_run_ctx():
            _server.admit(context.session_id, st.session_state.jobs)
    return st.session_state.jobs


def begin_run(state: State) -> None:
    _session_jobs().state = state
    st.session_state.halted = False
    _server.forget_the_longest_absent()


def forget_everything() -> None:
    """Of this visitor's results."""
    _session_jobs().forget_results()


class Queued:
    """The dashboard's ``Executor``. ``finished`` also serves a download, outside any page's run."""

    interactive = True

    def __init__(self, shared: bool) -> None:
        self._own, self._shared = weakref.proxy(_session_jobs()), shared

    def finished(self, key: Hashable) -> Any:
        job = self._own.job(key)
        if job is None and self._shared:
            return self._own.queue.finished(key)
        return job.value if job else None

    def result(
        self, key: Hashable, title: str, seconds: float, work: Callable[[int, Progress], T]
    ) -> T | None:
        return result(key, title, seconds, partial(work, local_workers()), self._shared)


def view(key: Hashable, make: Callable[[], T], shared: bool = False) -> T:
    """Remember something quick to make that is still not worth making on every rerun."""
    return (_server if shared else _session_jobs()).views.get(key, make)


def is_quick(seconds: float) -> bool:
    return on_workers(seconds, local_workers()) <= QUICK_SECONDS


def result(
    key: Hashable, title: str, seconds: float, work: Callable[[Progress], T], shared: bool = False
) -> T | None:
    """The job's result, or None while it waits for its button. ``seconds`` is for one core."""
    own, slot = _session_jobs(), st.empty()
    job = own.job(key)
    if job is None:
        stopped, wait = key in own.tickets, on_workers(seconds, local_workers())
        # After a Stop, what stands below that job on the page does not start by itself either.
        st.session_state.halted = halted = stopped or st.session_state.get("halted", False)
        if halted or not (is_quick(seconds) or (shared and own.queue.has(key))):
            with slot.container(border=True, horizontal=True, vertical_alignment="center"):
                pressed = st.button(title, type="primary", icon=":material/play_arrow:")
                lead = "Stopped. " if stopped else ""
                st.markdown(f"{lead}This takes about {duration(wait)}, and you can stop it.")
            if not pressed:
                return None
        job = own.start(key, title, wait, work, shared)
    if not job.ended.wait(0.15):
        with slot.container(border=True, horizontal=True, vertical_alignment="center"):
            stop = partial(own.stop, key)
            st.button("Stop", key=f"stop {title}", on_click=stop, icon=":material/stop:")
            _show_progress(own.queue, job, title)
    slot.empty()
    if job.error is None or isinstance(job.error, StoppedError):
        return job.value
    if isinstance(job.error, WorkerError) or not isinstance(job.error, InputError):
        own.forget(key)  # it may well work next time
    raise job.error


def _show_progress(queue: JobQueue, job: QueuedJob, title: str) -> None:
    bar = st.empty()
    while True:
        if place := queue.place(job):
            _server.stop_for_the_absent()
            bar.progress(0.0, f"{title}: number {place} in the queue")
        else:
            bar.progress(job.fraction, f"{title}: about {duration(job.seconds)} in all")
        # Redrawing takes time from the job itself, so a crowd is told less often.
        if job.ended.wait(min(0.2 * max(job.wanted_by, place), 1.0)):
            return
