"""What a file says of its rows besides the features and the label. The checks read it."""

import re
import warnings
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

from ..core.arrays import Array
from ..wording import counted, named
from .cells import Cells, Kind, Mark
from .choices import Choices
from .labels import is_blank
from .layout.columns import Layout
from .missing_codes import without_codes
from .notes import Notes
from .numbers import numeric_values
from .schema import Schema
from .vocabulary import names_a_covariate

_MOST_SIDE_COLUMNS = 200
_MOST_CODES = 8  # with more different numbers, a word among them marks a gap and is no level
_WITH_UNIT = re.compile(r"^(-?\d+(?:\.\d+)?) ?([^\W\d_]\D*)$")


class Unmeasured(NamedTuple):
    """A row that was left out for lack of values. A list of every row puts it back."""

    origin: int
    id: str
    label: Any


@dataclass(frozen=True, eq=False)
class Context:
    side: pd.DataFrame  # columns that are no measurements: numbers, dates or text
    sources: list[str]  # the column that each feature comes from
    origins: Array  # where each row stands in the file
    row_word: str = "row"
    limited: frozenset[str] = field(default_factory=frozenset)  # columns with cells such as <0.1
    surplus: tuple[str, ...] = ()  # side columns beyond the most that are kept
    derived: frozenset[str] = frozenset()  # from the class, by the user's word
    choices: Choices = Choices()  # noqa: RUF009 - it is frozen
    unmeasured: tuple[Unmeasured, ...] = ()
    # For labels that are added by row. Both count the rows that were left out for lack of values.
    places: Array = field(default_factory=lambda: np.arange(0))  # of each row, from 0
    witness: pd.Series = field(default_factory=pd.Series)  # the ids, or a feature, as typed

    def place(self, row: int) -> str:
        return f"{self.row_word} {self.origins[row]:,}"


def context_from(
    layout: Layout, places: dict[str, int], schema: Schema, sources: list[str], notes: Notes
) -> Context:
    """``places`` holds the layout's column for each name of the schema that it has."""
    roles = schema.roles
    names = [name for name in places if _is_side(name, roles[name], layout)]
    if len(names) > _MOST_SIDE_COLUMNS:  # a wide table of categories must not crowd out its dates
        names.sort(
            key=lambda name: (roles[name] not in ("batch", "covariate"), name in schema.levels)
        )
    else:
        names.sort(key=lambda name: roles[name] == "ignored")
    side = {
        name: _typed(layout, places[name], roles[name] in ("batch", "category"))
        for name in names[:_MOST_SIDE_COLUMNS]
    }
    _note_strays(layout, places, {k: v for k, v in side.items() if roles[k] != "feature"}, notes)
    limited = layout.body.marks.max(axis=0) >= Mark.BELOW
    return Context(
        pd.DataFrame(side, index=range(len(layout.origins))),
        sources,
        layout.origins,
        layout.row_word,
        frozenset(name for name, column in places.items() if limited[column]),
        tuple(names[_MOST_SIDE_COLUMNS:]),
    )


def _is_side(name: str, role: str, layout: Layout) -> bool:
    if role == "feature":
        return name in layout.described or (name not in layout.declared and names_a_covariate(name))
    # A gene that is left out is still a measurement.
    return role in ("batch", "covariate", "category", "derived") or (
        role == "ignored" and layout.declared.get(name) != "feature"
    )


def _typed(layout: Layout, column: int, as_text: bool) -> pd.Series:
    """Numbers, dates or text. As in a feature, a stray word among numbers or dates is a gap."""
    cells, texts = layout.body[:, column], without_codes(layout, column)
    given = (cells.kinds > Kind.MISSING) | cells.measured
    if not as_text:
        if _prevail(cells.measured, given, texts):
            return pd.Series(numeric_values(layout, np.array([column]), None, Notes())[0][:, 0])
        if _prevail(is_date := cells.kinds == Kind.DATE, given, texts):
            dates = read_dates(pd.Series(texts).where(is_date))
            if _prevail(dates.notna().to_numpy(), given, texts):
                return dates
        if (amounts := _without_unit(cells, texts, given)) is not None:
            return amounts
    return pd.Series(texts, dtype=object).mask(is_blank(texts))


def _prevail(typed: Array, given: Array, texts: Array) -> bool:
    """Among a few codes, such as plates 1, 2 and X, a word that recurs is one more code."""
    count, others = int(typed.sum()), int((given & ~typed).sum())
    if others <= 2:
        return count > others or not others
    return count > others / 4 and len({*texts[typed]}) > max(_MOST_CODES, len({*texts[~typed]}))


def read_dates(texts: pd.Series) -> pd.Series:
    """The first cell may be the odd one, so several are tried as the pattern of the rest."""
    with warnings.catch_warnings(action="ignore"):  # that the format has to be guessed
        forms = dict.fromkeys(
            (guess_datetime_format(text, dayfirst), dayfirst)
            for dayfirst in (False, True)
            for text in texts.dropna().unique()[:5]
            if not (dayfirst and text[:4].isdigit())
        )
        readings = [
            pd.to_datetime(texts, "coerce", dayfirst, utc=True, format=form or "mixed")
            for form, dayfirst in forms
        ]
        best = max(readings, key=pd.Series.count)
        rest = pd.to_datetime(texts[best.isna()], "coerce", utc=True, format="mixed")
    return best.fillna(rest)


def _without_unit(cells: Cells, texts: Array, given: Array) -> pd.Series | None:
    """Of cells such as "45 years", if they share their unit."""
    parts = pd.Series(texts, dtype=object).str.extract(_WITH_UNIT)
    if parts[1].isna().all():
        return None
    has_unit = (parts[1] == parts[1].mode()[0]).to_numpy(bool)
    if parts[1].count() - has_unit.sum() > 2 or not _prevail(has_unit, given, texts):
        return None
    return pd.Series(np.where(has_unit, parts[0].astype(float), cells.values))


def _note_strays(
    layout: Layout, places: dict[str, int], side: dict[str, pd.Series], notes: Notes
) -> None:
    strays = {}
    for name, values in side.items():
        cells = layout.body[:, places[name]]
        if values.dtype != object and (lost := values.isna() & (cells.kinds > Kind.MISSING)).any():
            strays[name] = cells[lost.to_numpy()].text().tolist()
    if texts := [text for each in strays.values() for text in each]:
        notes.remark(
            "missing_values",
            f"In {named([*strays])}, {counted(len(texts), 'cell')} held no number or date and "
            f"counted as missing: {named([*dict.fromkeys(texts)])}.",
            columns=strays,
        )
