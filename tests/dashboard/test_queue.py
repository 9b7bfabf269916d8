"""The server's queue, and what visitors share."""

import gc
import threading
import time
import weakref
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from ridgefusion.errors import InputError, WorkerError
from ridgefusion.ui import job_queue, jobs, session_jobs, warming
from ridgefusion.ui.job_queue import JobQueue
from ridgefusion.ui.session_jobs import SessionJobs, Views
from tests.dashboard.test_pages import component, start, text


class Gate:
    """Work that goes on until it is let through or stopped."""

    def __init__(self):
        self.open, self.runs = threading.Event(), 0

    def __call__(self, progress):
        self.runs += 1
        while not self.open.wait(0.005):
            progress(1, 2)
        return "finished"


@pytest.fixture
def gate():
    made = Gate()
    yield made
    made.open.set()


def outcome(job):
    assert job.ended.wait(30)
    return job.value


def test_visitors_who_ask_at_once_share_one_run_that_outlives_a_stop(gate):
    queue = JobQueue()
    sessions = [SessionJobs(queue) for _ in range(30)]
    with ThreadPoolExecutor(30) as pool:
        [job] = set(pool.map(lambda each: each.start("fit", "Tune", 1, gate, True), sessions))
    for each in sessions[:-1]:
        each.stop("fit")
    assert not job.ended.wait(0.05)
    gate.open.set()
    assert (outcome(job), sessions[0].job("fit")) == ("finished", None)
    assert SessionJobs(queue).start("fit", "Tune", 1, gate, True) is job
    assert gate.runs == 1


def test_the_last_stop_ends_a_job_and_the_next_visitor_starts_afresh(gate):
    queue = JobQueue()
    first, second = SessionJobs(queue), SessionJobs(queue)
    stopped = first.start("fit", "Tune", 1, gate, True)
    first.stop("fit")
    again = second.start("fit", "Tune", 1, gate, True)
    assert outcome(stopped) is None
    gate.open.set()
    assert outcome(again) == "finished"
    assert queue.has("fit")


def test_an_unshared_job_is_neither_offered_nor_taken():
    queue = JobQueue()
    sessions = [SessionJobs(queue) for _ in range(3)]
    for index, shared in enumerate((False, True, False)):
        job = sessions[index].start("fit", "Tune", 1, lambda _, index=index: index, shared)
        assert outcome(job) == index


def test_long_jobs_wait_in_order_while_quick_ones_pass(gate):
    queue = JobQueue()
    long = [queue.join(3600, gate) for _ in range(4)]
    assert [queue.place(job) for job in long] == [0, 1, 2, 3]
    assert [outcome(queue.join(seconds, lambda _: "passed")) for seconds in (1, 30)] == [
        "passed"
    ] * 2
    queue.leave(long[1])
    assert queue.place(long[3]) == 2
    gate.open.set()
    assert [outcome(job) for job in long] == ["finished", None, "finished", "finished"]


def test_jobs_that_were_wrongly_thought_quick_make_way(gate):
    queue = JobQueue()
    slow, quick = [queue.join(1, gate) for _ in range(2)], queue.join(1, lambda _: "passed")
    assert queue.place(quick) == 1
    slow[0].started -= 60
    assert (queue.place(quick), outcome(quick)) == (0, "passed")


def test_a_full_queue_says_so_but_still_shares(gate):
    queue = JobQueue()
    waiting = [queue.join(3600, gate, name) for name in range(job_queue.MOST_WAITING + 1)]
    with pytest.raises(InputError, match="busy"):
        queue.join(3600, gate)
    assert queue.join(3600, gate, 5) is waiting[5]
    assert outcome(queue.join(1, lambda _: "passed")) == "passed"


def test_a_visitors_memory_is_bounded_and_a_superseded_job_stops(gate):
    visitor = SessionJobs(JobQueue())
    first = visitor.start("first", "Tune", 1, gate, False)
    for key in range(100):
        outcome(visitor.start(key, "Tune", 1, lambda _: None, False))
    assert (outcome(first), len(visitor.tickets)) == (None, session_jobs.MOST_RESULTS)


def test_results_go_with_their_visitors_but_for_the_latest_shared():
    queue, results = JobQueue(), []
    for visit in range(200):
        visitor = SessionJobs(queue)
        for shared in (True, False):
            job = visitor.start((visit, shared), "Tune", 1, lambda _: np.ones(9), shared)
            results.append(weakref.ref(outcome(job)))
    del visitor, job
    gc.collect()
    assert (
        job_queue.MOST_SHARED
        <= sum(each() is not None for each in results)
        <= job_queue.MOST_SHARED + 2
    )


def test_a_view_is_made_once_by_a_crowd():
    views, made = Views(2), []

    def make():
        time.sleep(0.02)
        made.append(1)
        return len(made)

    with ThreadPoolExecutor(10) as pool:
        assert set(pool.map(lambda _: views.get("a", make), range(10))) == {1}
    assert [views.get(key, make) for key in "bca"] == [2, 3, 4]


def visit(work, seconds, shared):
    def page(work, seconds, shared):
        import streamlit as st

        from ridgefusion.ui import jobs

        st.text(jobs.result("key", "Tune", seconds, work, shared))

    return AppTest.from_function(page, args=(work, seconds, shared), default_timeout=30).run()


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(jobs, "_server", jobs._Server())
    return jobs._server


def test_a_slow_shared_result_needs_its_button_only_once(server):
    assert visit(lambda _: "first", 999, True).button[0].click().run().text[0].value == "first"
    assert visit(lambda _: "second", 999, True).text[0].value == "first"
    assert visit(lambda _: "second", 999, False).text[0].value == "None"


def test_a_job_whose_workers_failed_is_tried_again(server):
    failures = [WorkerError("A worker died.")]

    def work(progress):
        if failures:
            raise failures.pop()
        return "finished"

    app = visit(work, 1, True)
    assert app.exception
    assert app.run().text[0].value == "finished"


def test_the_jobs_of_a_visitor_who_has_left_give_way(server, gate, monkeypatch):
    connections = SimpleNamespace(is_active_session=lambda session: session == "here")
    monkeypatch.setattr(
        jobs, "runtime", SimpleNamespace(exists=lambda: True, get_instance=lambda: connections)
    )
    sessions = {session: SessionJobs(server.queue) for session in ("gone", "here")}
    server.sessions.update(sessions)
    first, second = (each.start("fit", "Tune", 999, gate, False) for each in sessions.values())
    server.stop_for_the_absent()
    assert (first.wanted_by, server.queue.place(second)) == (1, 1)
    monkeypatch.setattr(jobs, "_ABSENT_SECONDS", -1)
    server.stop_for_the_absent()
    assert (outcome(first), server.queue.place(second), second.wanted_by) == (None, 0, 1)


def test_warming_up_gives_way_to_a_visitor_and_then_serves_them(monkeypatch):
    monkeypatch.setattr(warming, "_QUIET_SECONDS", 0.01)
    queue, began, may_end, tries = JobQueue(), threading.Event(), threading.Event(), []

    def work(n_jobs, progress):
        tries.append(may_end.is_set())
        began.set()
        while not may_end.wait(0.01):
            progress(0, 1)
        return "ready"

    behind = threading.Thread(target=warming.Behind(queue).result, args=("fit", "Tune", 1, work))
    behind.start()
    began.wait()
    visitors = queue.join(1, lambda _: (time.sleep(0.3), may_end.set()))
    visitors.ended.wait()
    behind.join()
    assert (tries, queue.finished("fit")) == ([False, True], "ready")


def test_what_is_warmed_up_is_what_a_visitor_asks_for(server, monkeypatch):
    monkeypatch.setattr(warming, "_PAINT_SECONDS", 0)
    monkeypatch.setattr(warming, "SAMPLES", ["wine"])
    monkeypatch.setattr(warming, "METHODS", ["rda"])
    warming.warm_up(warming.Behind(server.queue))
    monkeypatch.setattr(server.queue, "join", None)
    app = start(data="wine", method="rda")
    assert len(component(app, "explorer")["views"]["rda"]["points"]) > 50
    assert "misclassified: an error" in text(app)


def test_a_visitor_may_arrive_while_the_others_are_counted(monkeypatch):
    server, own = jobs._Server(), SessionJobs(JobQueue())
    arrival = threading.Thread(target=server.admit, args=("late", own))

    class Slow(dict):
        def items(self):
            for each in super().items():
                arrival.start()
                arrival.join(0.05)
                yield each

    server.admit("early", own)
    server.sessions.data = Slow(server.sessions.data)
    everyone = SimpleNamespace(is_active_session=lambda _: True)
    monkeypatch.setattr(
        jobs, "runtime", SimpleNamespace(exists=lambda: True, get_instance=lambda: everyone)
    )
    server.forget_the_longest_absent()
    arrival.join()
    assert {*server.sessions.data} == {"early", "late"}
