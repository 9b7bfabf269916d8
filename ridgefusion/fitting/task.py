"""The rows and the settings of one fit."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..core.arrays import Array
from ..core.limits import working_width
from ..core.method import Method
from ..core.preprocessing.space import Preprocessing
from ..core.validation import Rules
from ..notes import Note

_BUSY_ENTRIES = 400_000_000  # numbers in all the tasks that run at once: 3.2 GB
_TABLE_COPIES = 6  # copies of the table that preparing one fold holds


@dataclass(frozen=True, eq=False)
class Task:
    rows: Array
    codes: Array
    labels: Array  # of the classes
    method: Method
    rules: Rules
    preprocessings: list[Preprocessing]  # those to choose among; the rules hold the first
    grids: tuple[list[float] | None, list[float] | None]  # shrinkage, fusion; None is automatic
    is_fixed: bool  # both penalties are numbers
    search: str
    n_jobs: int | None
    notes: Sequence[Note] = ()

    def side(self, preprocessing: Preprocessing) -> int:
        return working_width(self.method, len(self.rows), preprocessing.width(self.rows.shape[1]))

    def workers(self, entries: int) -> int | None:
        """``n_jobs``, unless so many tasks of this size would not fit in memory together."""
        from joblib import effective_n_jobs

        room = max(_BUSY_ENTRIES // max(entries, _TABLE_COPIES * self.rows.size), 1)
        return self.n_jobs if effective_n_jobs(self.n_jobs) <= room else room
