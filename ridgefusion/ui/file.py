"""A file that a visitor has given, or a sample's, with how it is to be read."""

import hashlib
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple

import pandas as pd

from ..core.arrays import Array
from ..data.inputs import read_for_goal
from ..data.samples import SAMPLES, Sample
from ..tables import Reading, ReadOptions, interpret
from ..tables.layout.added_labels import are_added_labels, read_added_labels
from ..tables.reader import check_extension
from .edits import Edits, options_of

LABELS_FILE = "labels.csv"


class Round(NamedTuple):
    """Labels that were added at one time. Dropping the last round undoes them."""

    sheet: bytes  # a labels file with these and all earlier ones
    size: int = 0
    before: pd.Series | None = None  # each row's class until then, by its place in the file
    spot_check: str = ""  # its finding, if these labels were the answers to one


@dataclass(frozen=True, eq=False)
class File:
    name: str
    data: bytes
    edits: Edits = ()
    labels: "File | None" = None
    sample: Sample | None = None
    true_covariances: Array | None = None
    rounds: tuple[Round, ...] = ()
    truth: Array | None = None  # each row's label, where a visitor plays the labeller

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.data).hexdigest()

    @cached_property
    def options(self) -> ReadOptions:
        return options_of(self.edits)

    @cached_property
    def added(self) -> bytes | None:
        """The labels given so far: for the chosen label column, if it has any."""
        sheets, label = [each.sheet for each in reversed(self.rounds)], self.options.chosen_label
        own = (each for each in sheets if read_added_labels(each).column == label)
        return next(own, sheets[0]) if label and sheets else next(iter(sheets), None)

    def with_labels(self, labels: "File | None") -> "File":
        """Labels that were downloaded from here go on as a round, beside any sample sheet."""
        if labels and are_added_labels(labels.data):
            step = Round(labels.data, len(read_added_labels(labels.data).lines))
            return replace(self, rounds=(*self.rounds, step))
        return replace(self, labels=labels)

    @property
    def key(self) -> tuple[str, ReadOptions, str | None, bytes | None]:
        return self.digest, self.options, self.labels.digest if self.labels else None, self.added

    @property
    def is_plain_sample(self) -> bool:
        return self.sample is not None and self.key[1:] == (ReadOptions(), None, None)

    @property
    def size(self) -> int:
        """In bytes, with the tables that have been read from it."""
        tables = sum(each.table.X.nbytes for each in [*self._readings.values()])
        return len(self.data) + tables + (self.labels.size if self.labels else 0)

    def widget_key(self, part: str) -> str:
        """A new reading gets new widgets, which start from what was found."""
        return f"{part}_{hash(self.key)}"

    def read(self, goal: str) -> Reading:
        if self.sample and self.is_plain_sample:  # it has no categories, so any goal reads it so
            return self.sample.reading()
        if goal not in self._readings:
            check_extension(self.name, self.data)
            labels = self.labels.data if self.labels else None
            self._readings[goal] = read_for_goal(
                lambda options: interpret(self.data, options, labels, self.added),
                self.options,
                goal,
            )
        return self._readings[goal]

    @cached_property
    def _readings(self) -> dict[str, Reading]:
        return {}


@cache
def sample_file(name: str) -> File:
    sample = SAMPLES[name]
    return File(sample.file, sample.data(), sample=sample)
