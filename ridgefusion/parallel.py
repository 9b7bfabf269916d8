"""Running tasks through joblib, with one BLAS thread each."""

import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any, Literal

import numpy as np
from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_holders = 0
_limiter: Any = None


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


def _run_one(task: Callable[[], Any]) -> Any:
    with one_blas_thread():
        return task()


def local_workers() -> int:
    """What the front ends use unless told. A search has too few paths to feed more."""
    from joblib import cpu_count

    return min(cpu_count(), 8)


def run_tasks(
    tasks: Sequence[Callable[[], Any]],
    n_jobs: int | None,
    prefer: Literal["serial", "threads", "processes"] = "threads",
    in_order: bool = True,
) -> Generator[Any, None, None]:
    """Yield the results as they come. An enclosing ``joblib.parallel_config`` beats ``prefer``.

    Threads start at once but only take turns on small matrices; processes suit longer jobs.
    """
    from joblib import Parallel, delayed
    from joblib.parallel import ThreadingBackend, get_active_backend

    if prefer == "serial" and isinstance(get_active_backend(prefer="threads")[0], ThreadingBackend):
        n_jobs = 1
    stopped = threading.Event()
    calls = (delayed(_run_one)(task) for task in tasks if not stopped.is_set())
    options = {"prefer": "processes" if prefer == "processes" else "threads", "max_nbytes": None}
    try:
        parallel = Parallel(
            n_jobs,
            return_as="generator" if in_order else "generator_unordered",
            batch_size=1,
            **options,
        )
    except ValueError:  # a backend that cannot stream its results
        parallel = Parallel(n_jobs, **options)
    results = iter(parallel(calls))
    try:
        for result in results:  # noqa: UP028 - "yield from" would close joblib's generator
            yield result
    except GeneratorExit:
        # Let the running tasks end: an abort would kill workers that other jobs share.
        stopped.set()
        deque(results, maxlen=0)
