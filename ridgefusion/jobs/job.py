"""What a job is, and what runs one."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, NamedTuple, Protocol, TypeVar

from ..core.tuning import Progress
from ..data.dataset import Dataset
from ..options.settings import Settings

R = TypeVar("R", covariant=True)
T = TypeVar("T")


class Request(NamedTuple):
    dataset: Dataset
    settings: Settings  # with only the options that the job takes
    interactive: bool = False  # somebody is watching, and may ask about any row
    needed: tuple[Any, ...] = ()  # the results of its ``needs``, and of those that it ``reuses``


@dataclass(frozen=True)
class Job(ABC, Generic[R]):
    """A piece of work. With the rows and the settings, its own fields name its result."""

    name: ClassVar[str]  # the entry of options/jobs.py whose options it takes
    takes_test_table: ClassVar[bool] = False

    def rows(self, dataset: Dataset) -> Dataset:
        return dataset if self.takes_test_table else dataset.without_test or dataset

    def settings(self, chosen: Settings) -> Settings:
        """The rest are at their defaults, so that changing one of those repeats no work."""
        return chosen.for_job(self.name)

    def not_applied(self, request: Request) -> dict[str, str]:
        """Of the options that it takes, why any cannot be honoured for these rows."""
        return {}

    def needs(self, request: Request) -> Sequence["Job[Any]"]:
        return ()

    def reuses(self) -> Sequence["Job[Any]"]:
        """Jobs whose results would spare it some work, if they happen to be there."""
        return ()

    def arguments(self) -> dict[str, Any]:
        """Its own keywords in the call that gives it."""
        return {}

    @abstractmethod
    def title(self, request: Request) -> str:
        """For its button and its progress bar."""

    @abstractmethod
    def seconds(self, request: Request) -> float:
        """Roughly, on one core, without its ``needs``. It may refuse what is too large."""

    @abstractmethod
    def run(self, request: Request, n_jobs: int, progress: Progress) -> R: ...


class Executor(Protocol):
    """Runs jobs and keeps their results: the ``Runner``, or the dashboard's queue."""

    interactive: bool

    def result(
        self, key: Hashable, title: str, seconds: float, work: Callable[[int, Progress], T]
    ) -> T | None:
        """None while it waits for the user."""

    def finished(self, key: Hashable) -> Any:
        """None unless it is there already."""
