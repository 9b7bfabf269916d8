"""Shortening the time that a command spends on loading libraries."""

import multiprocessing
import os
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from .. import fitting
from ..parallel import load, workers_starting


@contextmanager
def head_start(given: Namespace) -> Iterator[None]:
    """Loads the command's module, while a job's workers start on the other cores."""
    with ExitStack() as stack:
        if "job" in given and not given.scheduler:
            stack.enter_context(workers_starting(given.jobs, f"{fitting.__name__}.members"))
        _keep_workers_off(1)  # they have less to load, and would only hold this process up
        load(given.module)
        _keep_workers_off(0)
        yield


def _keep_workers_off(n_cores: int) -> None:
    if hasattr(os, "sched_setaffinity"):  # Linux
        for worker in multiprocessing.active_children():
            with suppress(OSError):  # there is no other core
                os.sched_setaffinity(worker.pid or 0, sorted(os.sched_getaffinity(0))[n_cores:])
