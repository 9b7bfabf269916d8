"""A file that a visitor has given, with how it is to be read."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

from ..core.arrays import Array
from ..data.inputs import read_for_goal
from ..tables import Reading, ReadOptions, interpret, sheet_for_new_rows
from ..tables.formats import Data
from ..tables.reader import check_extension


@dataclass(frozen=True, eq=False)
class File:
    name: str
    data: bytes
    options: ReadOptions = ReadOptions()  # noqa: RUF009 - it is frozen
    true_covariances: Array | None = None
    labels: "File | None" = None

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.data).hexdigest()

    @property
    def key(self) -> tuple[str, ReadOptions, str | None]:
        return self.digest, self.options, self.labels.digest if self.labels else None

    def widget_key(self, part: str) -> str:
        """A new reading gets new widgets, which start from what was found."""
        return f"{part}_{hash(self.key)}"

    def sheet_for_new_rows(self) -> Data | None:
        return sheet_for_new_rows(self.labels.data if self.labels else None)

    def read(self, goal: str) -> Reading:
        check_extension(self.name, self.data)
        labels = self.labels.data if self.labels else None
        return read_for_goal(lambda each: interpret(self.data, each, labels), self.options, goal)
