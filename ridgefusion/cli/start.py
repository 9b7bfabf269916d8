"""Shortening the time that a command spends on loading libraries."""

import gc
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module

from .. import fitting
from ..parallel import workers_starting


@contextmanager
def head_start(given: Namespace) -> Iterator[None]:
    """Loads the command's module, while a job's workers start on the other cores."""
    with ExitStack() as stack:
        if "job" in given and not given.scheduler:
            stack.enter_context(workers_starting(given.jobs, f"{fitting.__name__}.members"))
        # Libraries leave no garbage, and searching them for it takes a tenth of a short job.
        gc.disable()
        import_module(given.module)
        gc.freeze()
        gc.enable()
        yield
