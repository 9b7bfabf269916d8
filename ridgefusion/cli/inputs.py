"""From parsed arguments to a table, a dataset, settings and workers."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from joblib import parallel_config

from ..analysis.dataset import Dataset, SmallClassError, select
from ..analysis.settings import Settings
from ..core.limits import TooWideError
from ..errors import InputError
from ..parallel import local_workers
from ..tables import read_table
from ..wording import named, quoted
from .reading import load_reading


def load_dataset(given: Namespace, settings: Settings) -> Dataset:
    reading = load_reading(given)
    table = reading.table
    if reading.problem:
        raise InputError(f"{reading.problem[:-1]} (--label COLUMN).")
    if unknown := [name for name in given.without if name not in table.classes]:
        raise InputError(
            f"There is no class {quoted(unknown[0])}; there are {named([*table.classes], 8)}."
        )
    classes = [name for name in given.classes or table.classes if name not in given.without]
    test = read_table(given.test, like=table) if getattr(given, "test", None) else None
    if given.out:
        given.out.mkdir(parents=True, exist_ok=True)  # fail now, not after the work
    return select(table, classes, settings.drop_missing, test)


@contextmanager
def workers(given: Namespace) -> Iterator[int]:
    """Yields ``n_jobs``, and adds the flag that helps to an error that one can."""
    try:
        if given.scheduler:
            with _cluster(given.scheduler), parallel_config(backend="dask"):
                yield given.jobs or -1
        else:
            yield given.jobs or local_workers()
    except SmallClassError as error:
        raise InputError(f"{str(error)[:-1]} (--without CLASS).") from error
    except TooWideError as error:
        raise InputError(f"{str(error)[:-1]} (--max-features N).") from error


@contextmanager
def _cluster(address: str) -> Iterator[None]:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError('--scheduler needs Dask; run: pip install "dask[distributed]".') from error
    try:
        client = Client(address, timeout=5)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}; start one or check it."
        ) from error
    with client:
        if not client.nthreads():
            raise InputError(f"The Dask scheduler at {address} has no workers; start one.")
        yield
