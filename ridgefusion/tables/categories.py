"""Words and codes as columns of zeros and ones."""

from collections import Counter

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..errors import InputError
from ..notes import Note, Remedy, remark
from ..wording import counted, listed, named, quoted
from .cells import Kind
from .labels import doubtful_gaps, folded, read_labels
from .layout.columns import Layout
from .missing_codes import without_codes
from .notes import Notes
from .vocabulary import NO, REMARKS, YES, tokens

MAX_LEVELS = 100
_MOST_UNASKED = 25
_YES_NO = ["no", "yes"]


def can_be_coded(layout: Layout, column: int) -> bool:
    """Whether it has a few levels that recur, unlike names, remarks or a mistyped measurement."""
    name, cells = layout.names[column], layout.body[:5000, column]
    texts = [each for each in _spelled(cells.text()) if each is not None]
    n_levels = len({*texts})
    if layout.declared.get(name) == "category":
        return 1 < n_levels <= MAX_LEVELS
    if {*tokens(name)} & REMARKS or (cells.values[cells.kinds == Kind.NUMBER] % 1).any():
        return False
    return 1 < n_levels <= min(_MOST_UNASKED, len(texts) / 2)


def _spelled(texts: Array) -> list[str | None]:
    """With stray spellings merged, and None for a gap."""
    return [None if each is None else str(each) for each in read_labels(texts, False, Notes())]


def levels_of(layout: Layout, column: int, notes: Notes) -> list[str]:
    name, texts = layout.names[column], without_codes(layout, column)
    levels = sorted({each for each in _spelled(texts) if each is not None})
    if {_yes_or_no(level) for level in levels} == {*_YES_NO}:
        return _YES_NO
    if marks := doubtful_gaps(Counter(texts.tolist())):
        notes.warn(
            "missing_values",
            f"In {quoted(name)}, {named(marks)} counts as missing, though it is spelt like the "
            f"levels {named(levels, 3)}. If it is a level too, give it another name in the file.",
            Remedy("It does mean missing", {"missing_code": (*layout.form.missing_codes, *marks)}),
            columns=[name],
        )
    if not 1 < len(levels) <= MAX_LEVELS:
        raise InputError(
            f"{quoted(name)} has {counted(len(levels), 'level')}, and a category "
            f"needs from 2 to {MAX_LEVELS}; give it another role, or group its values."
        )
    return levels


def _yes_or_no(text: str) -> str | None:
    return "yes" if text.casefold() in YES else "no" if text.casefold() in NO else None


def coded_names(name: str, levels: list[str]) -> list[str]:
    """Two levels need one column only."""
    if levels == _YES_NO:
        return [name]
    return [f"{name} = {level}" for level in (levels[1:] if len(levels) == 2 else levels)]


def coded(texts: Array, levels: list[str]) -> tuple[Array, Counter[str]]:
    """A gap, and a level that is not among ``levels``, are missing. Also counts those levels."""
    codes, distinct = pd.factorize(np.array(_spelled(texts), dtype=object))
    known = {folded(level): place for place, level in enumerate(levels)}
    known |= {level: place for place, level in enumerate(levels)}
    spellings = [_yes_or_no(text) or text for text in distinct] if levels == _YES_NO else distinct
    found = [known.get(text, known.get(folded(text), -1)) for text in spellings]
    places = np.array([*found, -1])[codes]
    new = Counter(distinct[codes[(places < 0) & (codes >= 0)]])
    columns = np.where(places[:, None] < 0, np.nan, places[:, None] == np.arange(len(levels)))
    return (columns[:, 1:] if len(levels) == 2 else columns), new


def new_levels_note(new: dict[str, Counter[str]]) -> list[Note]:
    if not new:
        return []
    which = [
        f"{quoted(x)} has {counted(len(new[x]), 'new level')}, {named([*new[x]])}" for x in new
    ]
    cells = counted(sum(each.total() for each in new.values()), "cell")
    text = (
        f"{listed(which)}, which the training rows lack. Such a value counts as missing ({cells})."
    )
    return [remark("new_levels", text, columns=new)]
