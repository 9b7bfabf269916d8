"""What stands between a damaged file and the libraries that parse it."""

import os
import sys
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from ...errors import InputError
from ...wording import named, quoted

T = TypeVar("T")

_SECONDS, _SECONDS_A_MB = 60, 2
_MOST_BYTES = 4 * 2**30
_IDLE_SECONDS = 120  # the dashboard reads a file again after each change

_idle: list[Any] = []  # a process serves one file at a time, so that a crash spoils no other


def check_choice(kind: str, wanted: str | None, names: list[str]) -> None:
    if wanted is not None and wanted not in names:
        raise InputError(f"There is no {kind} {quoted(wanted)}; choose from {named(names)}.")


@contextmanager
def failing_as(message: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a library can fail anywhere, and Rust's panic is no Exception
        raise InputError(message) from error


def parsed_apart(parse: Callable[[bytes], T], data: bytes, damaged: str) -> T:
    """``parse(data)`` in another process, for parsers that trust the sizes which a file states.

    One wrong byte can crash such a parser, hang it, or make it take all the memory.
    """
    from joblib.externals.loky import ProcessPoolExecutor

    try:
        process = _idle.pop()
    except IndexError:
        process = ProcessPoolExecutor(
            1, timeout=_IDLE_SECONDS, initializer=_confine, env={"OPENBLAS_NUM_THREADS": "1"}
        )
    with failing_as(damaged):
        is_sound = False
        try:
            task = process.submit(parse, data)
            error = task.exception(_SECONDS + _SECONDS_A_MB * len(data) / 2**20)
            is_sound = not isinstance(error, MemoryError | BrokenExecutor)
        finally:
            if is_sound and not _idle:
                _idle.append(process)
            else:
                process.shutdown(kill_workers=True)
        if isinstance(error, ImportError):
            raise InputError(f"This kind of file needs {error.name}; install it with pip.")
        return task.result()


def _confine() -> None:
    warnings.simplefilter("ignore")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # a crash would print its stack
    sys.setrecursionlimit(20_000)  # R chains the objects of a workspace
    with suppress(ImportError, ValueError, OSError):  # not every system has these limits
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES, _MOST_BYTES))
