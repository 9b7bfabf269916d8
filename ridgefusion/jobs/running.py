"""Where a job runs, and what the user hears while it does, in a terminal or a notebook."""

import gc
import logging
import sys
import time
import warnings
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from joblib import effective_n_jobs, parallel_config
from tqdm import tqdm

from ..core.tuning import Progress
from ..errors import InputError, ignore_not_converged
from ..parallel import local_workers
from ..validation.runtime import on_workers
from ..wording import duration

LONG_SECONDS = 50.0


T = TypeVar("T")


class Runner:
    """The ``Executor`` of a call. ``progress`` is whether to show it, or a function to call."""

    interactive = False

    def __init__(
        self,
        n_jobs: int | None = None,
        scheduler: str | None = None,
        progress: bool | Progress = True,
    ) -> None:
        self.n_jobs, self.scheduler, self.progress = n_jobs, scheduler, progress
        self._results: dict[Hashable, Any] = {}
        self._next_step: Callable[[float], tuple[int, Progress]] | None = None

    def __getstate__(self) -> dict[str, Any]:
        """A report can be pickled, though the caller's function for progress may not be."""
        return vars(self) | {"progress": self.progress is True}

    def finished(self, key: Hashable) -> Any:
        return self._results.get(key)

    def result(
        self, key: Hashable, title: str, seconds: float, work: Callable[[int, Progress], T]
    ) -> T:
        if self._next_step:
            self._results[key] = work(*self._next_step(seconds))
        else:  # a report asks for it later, when the workers are gone
            with self.bar(title) as progress, warnings.catch_warnings():
                ignore_not_converged()  # the notes say it
                self._results[key] = work(1, progress)
        return self._results[key]

    @contextmanager
    def as_one(self, title: str, seconds: float, shorter: str) -> Iterator[None]:
        """The jobs within share their workers and one bar, each by its share of the seconds."""
        with self.running(title, seconds, shorter) as (n_jobs, progress):
            begun = 0.0

            def next_step(own: float) -> tuple[int, Progress]:
                nonlocal begun
                start, begun = begun, begun + own

                def report(done: int, total: int) -> None:
                    share = (start + own * done / total) / seconds if seconds else 1
                    progress(min(round(1000 * share), 1000), 1000)

                return n_jobs, report

            self._next_step = next_step
            try:
                yield
            finally:
                self._next_step = None

    @contextmanager
    def running(self, title: str, seconds: float, shorter: str) -> Iterator[tuple[int, Progress]]:
        """Yields ``n_jobs`` and the progress callback, for about ``seconds`` of one core's work.

        A long job says so at once. ``shorter`` completes "To shorten it, use ...".
        """
        with self._workers() as n_jobs, warnings.catch_warnings():
            ignore_not_converged()  # the notes say it
            expected = on_workers(seconds, n_jobs)
            told = expected > LONG_SECONDS
            if told:
                self._tell(f"{title} will take about {_minutes(expected)}.", shorter)
            started = time.monotonic()
            with self.bar(title) as bar:

                def progress(done: int, total: int) -> None:
                    nonlocal told
                    bar(done, total)
                    elapsed = time.monotonic() - started
                    if not told and elapsed > LONG_SECONDS and 0 < done < total / 2:
                        told, left = True, _minutes(elapsed * (total / done - 1))
                        text = f"\r{title} is slower than expected: about {left} to go."
                        self._tell(text, shorter)

                yield n_jobs, progress

    @contextmanager
    def bar(self, title: str) -> Iterator[Progress]:
        """Shown only where somebody watches: on a terminal or in a notebook."""
        if callable(self.progress):
            yield self.progress
            return
        # A notebook paints standard error red.
        stream = sys.stdout if _in_notebook() else sys.stderr
        where = {
            "file": stream,
            "disable": not (self.progress and (_in_notebook() or stream.isatty())),
        }
        shape = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"
        with tqdm(total=1000, desc=title, leave=False, bar_format=shape, **where) as bar:

            def report(done: int, total: int) -> None:
                bar.update(max(0, 1000 * done // total - bar.n))

            yield report

    def _tell(self, how_long: str, shorter: str) -> None:
        if self.progress is True:
            print(f"{how_long} To shorten it, use {shorter}.", file=sys.stderr, flush=True)

    @contextmanager
    def _workers(self) -> Iterator[int]:
        if not self.scheduler:
            yield effective_n_jobs(self.n_jobs or local_workers())
            return
        with _cluster(self.scheduler) as threads, parallel_config(backend="dask"):
            yield threads


def _in_notebook() -> bool:
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    return hasattr(shell, "kernel")


def _minutes(seconds: float) -> str:
    return "1 minute" if seconds < 90 else duration(seconds)


@contextmanager
def _cluster(address: str) -> Iterator[int]:
    """Yields how many tasks it runs at once."""
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError('A scheduler needs Dask; run: pip install "dask[distributed]".') from error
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
