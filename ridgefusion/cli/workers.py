"""Where a command's work runs, and what the user hears while it does."""

import gc
import logging
import sys
import time
import warnings
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from joblib import effective_n_jobs, parallel_config

from ..analysis.estimates import on_workers
from ..core.tuning import Progress
from ..errors import InputError
from ..parallel import local_workers
from ..wording import duration
from .console import progress_bar

LONG_SECONDS = 50.0


@contextmanager
def running(
    given: Namespace, title: str, seconds: float, shorter: str
) -> Iterator[tuple[int, Progress]]:
    """Yields ``n_jobs`` and the progress callback, for a job of about ``seconds`` on one core.

    A long job says so at once. ``shorter`` completes "To shorten it, use ...".
    """
    with _workers(given) as n_jobs:
        expected = on_workers(seconds, n_jobs)
        told = expected > LONG_SECONDS
        if told:
            _tell(f"{title} will take about {_minutes(expected)}.", shorter)
        started = time.monotonic()
        with progress_bar(title) as bar:

            def progress(done: int, total: int) -> None:
                nonlocal told
                bar(done, total)
                elapsed = time.monotonic() - started
                if not told and elapsed > LONG_SECONDS and 0 < done < total / 2:
                    told, left = True, _minutes(elapsed * (total / done - 1))
                    _tell(f"\r{title} is slower than foreseen: about {left} to go.", shorter)

            yield n_jobs, progress


def _minutes(seconds: float) -> str:
    return "1 minute" if seconds < 90 else duration(seconds)


def _tell(how_long: str, shorter: str) -> None:
    print(f"{how_long} To shorten it, use {shorter}.", file=sys.stderr, flush=True)


@contextmanager
def _workers(given: Namespace) -> Iterator[int]:
    if not given.scheduler:
        yield effective_n_jobs(given.jobs or local_workers())
        return
    with _cluster(given.scheduler) as threads, parallel_config(backend="dask"):
        yield threads


@contextmanager
def _cluster(address: str) -> Iterator[int]:
    """Yields how many tasks it runs at once."""
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError('--scheduler needs Dask; run: pip install "dask[distributed]".') from error
    with _dask_silenced():
        try:
            client = Client(address, timeout=5)
            threads = sum(client.nthreads().values())
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at {address}; start one or check it."
            ) from error
        try:
            if not threads:
                raise InputError(f"The Dask scheduler at {address} has no workers; start one.")
            yield threads
        finally:
            with suppress(OSError):  # a scheduler that is lost never answers
                client.close(timeout=2)


@contextmanager
def _dask_silenced() -> Iterator[None]:
    """It logs tracebacks for failures that get their own sentence here."""
    logging.disable()
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            yield
    finally:
        gc.collect()  # its abandoned tasks log as they go
        logging.disable(logging.NOTSET)
