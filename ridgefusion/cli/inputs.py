"""From parsed arguments to a dataset."""

from argparse import Namespace
from pathlib import Path

from ..analysis.dataset import Dataset, SmallClassError, select
from ..analysis.settings import Settings
from ..core.limits import TooWideError
from ..errors import InputError
from ..report.scripts import Origin
from ..tables import read_table
from ..wording import named, quoted
from .reading import load_reading, read_options, shared_labels


def load_dataset(given: Namespace, settings: Settings) -> Dataset:
    reading = load_reading(given)
    table = reading.table
    if reading.problem:
        names_a_flag = "--label" in reading.problem
        raise InputError(
            reading.problem if names_a_flag else f"{reading.problem[:-1]} (--label COLUMN)."
        )
    if unknown := [name for name in given.without if name not in table.classes]:
        raise InputError(
            f"There is no class {quoted(unknown[0])}; there are {named([*table.classes], 8)}."
        )
    classes = [name for name in given.classes or table.classes if name not in given.without]
    test = (
        read_table(given.test, like=table, labels=shared_labels(given))
        if getattr(given, "test", None)
        else None
    )
    if given.out:
        given.out.mkdir(parents=True, exist_ok=True)  # fail now, not after the work
    return select(table, classes, settings.drop_missing, test)


def origin(given: Namespace) -> Origin:
    labels, test = (getattr(given, name, None) for name in ("labels", "test"))
    paths = labels and str(labels), test and str(test)
    return Origin(str(given.file), read_options(given), *paths, shared_labels(given) is None)


def input_files(given: Namespace) -> list[Path | None]:
    return [getattr(given, name, None) for name in ("file", "labels", "test", "predict")]


def with_flag(error: InputError, command: str) -> str:
    """The error's sentence, and the flag that helps if one does."""
    if isinstance(error, SmallClassError):
        without = " (--without CLASS)" if len(error.others) > 1 else ""
        cluster = " Or use the unlabelled rows too: ridgefusion cluster FILE --algorithm crossfit."
        return f"{str(error)[:-1]}{without}.{cluster if error.can_cluster else ''}"
    if isinstance(error, TooWideError):
        flag = "--n-features" if command == "analyze" else "--max-features"
        return f"{str(error)[:-1]} ({flag} N)."
    return str(error)
