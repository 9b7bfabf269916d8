"""What a file says of its rows besides the features and the label. The checks read it."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..core.arrays import Array
from .cells import Cells, Kind, Mark
from .labels import is_blank
from .layout.columns import Layout
from .schema import Schema
from .vocabulary import label_hint, names_a_covariate

_MOST_SIDE_COLUMNS = 200


@dataclass(frozen=True, eq=False)
class Context:
    side: pd.DataFrame  # columns that are no measurements: numbers, dates or text
    sources: list[str]  # the column that each feature comes from
    origins: Array  # where each row stands in the file
    row_word: str = "row"
    limited: frozenset[str] = field(default_factory=frozenset)  # columns with cells such as <0.1
    label_like: frozenset[str] = field(default_factory=frozenset)  # may restate the label

    def place(self, row: int) -> str:
        return f"{self.row_word} {self.origins[row]:,}"


def context_from(
    layout: Layout,
    places: dict[str, int],
    schema: Schema,
    sources: list[str],
    ignored: Sequence[str] = (),
) -> Context:
    """``places`` holds the layout's column for each name of the schema that it has.

    A column that the user has ``ignored`` may restate the label without a warning.
    """
    names = [name for name in places if _is_side(name, schema.roles[name], layout)]
    names.sort(key=lambda name: schema.roles[name] == "ignored")  # those with a role come first
    side = {
        name: _typed(layout.body[:, places[name]], schema.roles[name] in ("batch", "category"))
        for name in names[:_MOST_SIDE_COLUMNS]
    }
    limited = layout.body.marks.max(axis=0) >= Mark.BELOW
    return Context(
        pd.DataFrame(side, index=range(len(layout.origins))),
        sources,
        layout.origins,
        layout.row_word,
        frozenset(name for name, column in places.items() if limited[column]),
        frozenset(name for name in side if label_hint(name) > 1 or name in ignored),
    )


def _is_side(name: str, role: str, layout: Layout) -> bool:
    if role == "feature":
        return name in layout.described or (name not in layout.declared and names_a_covariate(name))
    # A gene that is left out is still a measurement.
    return role in ("batch", "covariate", "category") or (
        role == "ignored" and layout.declared.get(name) != "feature"
    )


def _typed(cells: Cells, as_text: bool) -> pd.Series:
    texts, given = cells.text(), cells.kinds > Kind.MISSING
    if not as_text and (cells.kinds[given] == Kind.NUMBER).all():
        return pd.Series(np.where(given, cells.values, np.nan))
    if not as_text and (cells.kinds[given] == Kind.DATE).all():
        for dayfirst in (False, True):
            with warnings.catch_warnings(action="ignore"):  # that the format has to be guessed
                dates = pd.to_datetime(pd.Series(texts).where(given), "coerce", dayfirst, utc=True)
            if dates.count() == given.sum():
                return dates
    return pd.Series(texts, dtype=object).mask(is_blank(texts))
