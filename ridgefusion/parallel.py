"""Running tasks through joblib, with one BLAS thread each."""

import gc
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing, contextmanager, suppress
from functools import cache, partial
from importlib import import_module
from typing import Any, Literal

import numpy as np
from threadpoolctl import ThreadpoolController

from .errors import WorkerError
from .remote import run_on_cluster

Task = Callable[[], Any]
Outcomes = Generator[tuple[int, Any], None, None]
"""Each task's place and result, as they end."""

_pool = threading.Lock()
_lock = threading.Lock()
_holders = 0
_limiter: Any = None
_workers_up = threading.Event()


@cache
def _controller() -> ThreadpoolController:
    # Freeing one large block teaches glibc to reuse memory instead of returning it. Without
    # this, page faults on short-lived matrices take a fifth of a search's time.
    np.empty(30_000_000, dtype=np.uint8)
    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """BLAS threads only fight over matrices this small.

    The limit is process-wide, so overlapping jobs share it and the last one out restores it.
    """
    global _holders, _limiter
    with _lock:
        if not _holders:
            _limiter = _controller().limit(limits=1, user_api="blas")
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if not _holders:
                _limiter.restore_original_limits()


def _run_one(task: Task) -> Any:
    with one_blas_thread():
        return task()


def local_workers() -> int:
    """What the front ends use unless told. A search has too few paths to feed more."""
    from joblib import cpu_count

    return min(cpu_count(), 8)


@contextmanager
def workers_starting(n_jobs: int | None, module: str) -> Iterator[None]:
    """Let the worker processes import this module while the caller gets on with its own work."""
    from joblib import effective_n_jobs

    count = effective_n_jobs(n_jobs or local_workers())
    loading = _dispatched(enumerate([partial(load, module)] * count), count, "processes")
    _workers_up.set()
    try:
        yield
    finally:
        _drain(loading)


def load(module: str) -> None:
    """Libraries leave no garbage, and searching them for it takes a tenth of a short job."""
    gc.disable()
    try:
        import_module(module)
    finally:
        gc.freeze()
        gc.enable()


def workers_are_up() -> bool:
    """Whether processes cost no time to start."""
    return _workers_up.is_set()


def run_tasks(
    tasks: Sequence[Task],
    n_jobs: int | None,
    prefer: Literal["serial", "threads", "processes"] = "threads",
    in_order: bool = True,
) -> Generator[Any, None, None]:
    """Yield the results as they come. An enclosing ``joblib.parallel_config`` beats ``prefer``.

    Threads start at once but only take turns on small matrices; processes suit longer jobs.
    """
    from joblib.parallel import ThreadingBackend, get_active_backend

    backend = get_active_backend(prefer="threads")[0]
    if prefer == "serial" and isinstance(backend, ThreadingBackend):
        n_jobs = 1
    if type(backend).__name__ == "DaskDistributedBackend":
        outcomes = run_on_cluster(backend, [partial(_run_one, task) for task in tasks])
    else:
        outcomes = _run_locally(tasks, n_jobs, prefer == "processes")
    early, due = {}, 0
    with closing(outcomes):
        for place, result in outcomes:
            early[place if in_order else due] = result
            while due in early:
                yield early.pop(due)
                due += 1


def _run_locally(tasks: Sequence[Task], n_jobs: int | None, processes: bool) -> Outcomes:
    """If a worker process dies, what is left gets one more try on new ones."""
    left = dict(enumerate(tasks))
    for last_try in (False, True):
        try:
            with (
                _kind_of_worker(processes, n_jobs) as kind,
                closing(_through_joblib(left.copy(), n_jobs, kind)) as outcomes,
            ):
                for place, result in outcomes:
                    del left[place]
                    yield place, result
            return
        except BrokenProcessPool as error:
            if last_try:
                raise WorkerError(
                    "A worker process died twice, most likely for lack of memory; use fewer "
                    "workers or fewer features."
                ) from error


@contextmanager
def _kind_of_worker(processes: bool, n_jobs: int | None) -> Iterator[str]:
    """There is one pool of processes. Rather than wait behind another job's tasks, use threads."""
    if not processes or n_jobs in (None, 1):
        yield "processes" if processes else "threads"
    elif _pool.acquire(blocking=False):
        try:
            yield "processes"
        finally:
            _pool.release()
    else:
        yield "threads"


def _run_at(place: int, task: Task) -> tuple[int, Any]:
    _hold_interrupts(False)
    return place, _run_one(task)


def _hold_interrupts(held: bool) -> None:
    """A new worker inherits this, so Ctrl-C cannot end its start-up in a traceback."""
    if not hasattr(signal, "pthread_sigmask"):  # Windows
        return
    if held:
        from multiprocessing import resource_tracker

        from joblib.externals.loky.backend import resource_tracker as loky_tracker

        for tracker in (resource_tracker, loky_tracker):  # starting one would undo the hold
            tracker.ensure_running()
    signal.pthread_sigmask(signal.SIG_BLOCK if held else signal.SIG_UNBLOCK, [signal.SIGINT])


def _through_joblib(tasks: dict[int, Task], n_jobs: int | None, prefer: str) -> Outcomes:
    stopped = threading.Event()
    results = _dispatched((each for each in tasks.items() if not stopped.is_set()), n_jobs, prefer)
    try:
        for result in results:  # noqa: UP028 - "yield from" would close joblib's generator
            yield result
    except GeneratorExit:
        stopped.set()
        _drain(results)


def _dispatched(
    tasks: Iterable[tuple[int, Task]], n_jobs: int | None, prefer: str
) -> Iterator[tuple[int, Any]]:
    """The first tasks start at once."""
    from joblib import Parallel, delayed

    options = {"prefer": prefer, "max_nbytes": None}
    try:
        parallel = Parallel(n_jobs, return_as="generator_unordered", batch_size=1, **options)
    except ValueError:  # a backend that cannot stream its results
        parallel = Parallel(n_jobs, **options)
    try:
        _hold_interrupts(prefer == "processes" and parallel.n_jobs != 1)
        return iter(parallel(delayed(_run_at)(*each) for each in tasks))
    finally:
        _hold_interrupts(False)


def _drain(results: Iterator[Any]) -> None:
    """Let the running tasks end: an abort would kill workers that the next job needs."""
    with suppress(Exception):  # nobody wants their results, or their errors
        deque(results, maxlen=0)
