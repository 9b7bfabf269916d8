"""Settling the subjects, and saying what was found."""

from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...notes import Note, Remedy, remark, warning
from ...wording import counted, quoted
from ..choices import keep_together
from ..labels import is_blank, tidied
from ..layout.columns import Layout
from ..limits import MAX_CLASSES
from ..notes import Notes
from ..table import Table, schema_of
from ..vocabulary import subject_hint
from .stems import Stem, stems
from .subject_guess import best_guess, guesses, worth_a_look
from .subject_signs import Guess

_INDEPENDENT = Remedy("Treat rows as independent", {"independent": True})


class Subjects(NamedTuple):
    column: int
    stem: Stem | None = None


def find_subjects(
    layout: Layout,
    chosen: dict[int, str],
    free: Array,
    measures: Array,
    y: Array,
    independent: bool | None,
    notes: Notes,
) -> tuple[Subjects | None, list[int], dict[str, str]]:
    """The subjects; the columns that name subjects, none of which may be a feature; and every
    column that could, with its groups in words.

    ``chosen`` holds the user's roles, and ``free`` the columns that may be the subject.
    """
    classes = pd.factorize(y)[0]
    classes[np.isin(classes, np.argsort(-np.bincount(classes + 1)[1:])[MAX_CLASSES:])] = -1
    if classes.max() < 1:  # without classes, any group that differs would pass for a subject
        free = np.array([each for each in free if subject_hint(layout.names[each]) > 1], dtype=int)
    found = list(guesses(layout, worth_a_look(layout, free), measures, classes))
    sure, best = [each for each in found if each.is_sure], best_guess(found)
    naming = [
        each.column
        for each in sure
        if not each.stem and (each.hint or each.groups.numbers is None or each.column == 0)
    ]
    by_column = [_as_named([*own]) for _, own in groupby(found, attrgetter("column"))]
    shown = sorted(filter(None, by_column), key=lambda each: (not each.is_likely, -each.hint))
    shown = [each for each in (best, *shown) if each and each.is_possible]
    candidates = {layout.names[each.column]: "" for each in shown}
    candidates |= {layout.names[each.column]: _described(each) for each in reversed(shown)}

    told = next((column for column, role in chosen.items() if role == "subject"), None)
    if told is not None:
        own = _as_named(list(guesses(layout, [told], measures, classes)))
        candidates.setdefault(layout.names[told], _described(own) if own else "no value repeats")
        return Subjects(told, own.stem if own else None), naming, candidates
    # Undoing the subjects must not bring them back through another column that says the same.
    undone = [
        x for x in sure if best and x.column in chosen and x.groups.count == best.groups.count
    ]
    if best and best.is_sure and not undone and not independent:
        return Subjects(best.column, best.stem), naming, candidates
    if independent is False:
        text = "You have said that several rows come from one individual, but no column says "
        text += "which, so the error may be far too low."
        notes.append(
            warning(
                "possible_subjects",
                f"{text} Add a column that names each row's individual.",
                caveat="rows of one individual may explain the result",
            )
        )
    elif best and (undone or best.column not in chosen):
        notes.append(_parted(layout, undone[0] if undone else best, bool(independent)))
    return None, naming, candidates


def _as_named(found: list[Guess]) -> Guess | None:
    """A column that the user names counts as it stands, unless its values hardly repeat."""
    whole = next((each for each in found if not each.stem), None)
    if whole and whole.groups.coverage >= 0.3:
        return whole
    leading = (each for each in found if each.stem and each.stem[1] == 0)
    usable = (
        x for x in leading if x.groups.count > x.groups.n_classes and x.groups.coverage >= 0.3
    )
    return best_guess(found) or next(usable, whole)


def _described(guess: Guess) -> str:
    """ "16 individuals, 4 rows each; their rows have similar values"."""
    text = describe_subjects(guess.groups.codes, "individual")
    text += f", by a part such as {quoted(guess.subjects[0])}" if guess.stem else ""
    return f"{text}; their rows {signs}" if (signs := _signs(guess)) else text


def _signs(guess: Guess) -> str:
    if not guess.is_likely:
        return ""
    signs = {
        "have similar values": guess.groups.is_alike,
        "share their class": guess.groups.is_pure,
    }
    return " and ".join(sign for sign, holds in signs.items() if holds)


def _parted(layout: Layout, guess: Guess, is_told: bool) -> Note:
    """The data speak for subjects, yet the rows count as independent."""
    name, example = layout.names[guess.column], guess.subjects[int(guess.groups.sizes.argmax())]
    text = (
        f"Some rows share {'part of ' * bool(guess.stem)}{quoted(name)}, such as {quoted(example)}"
    )
    text += " (on another sheet of the same length)" * guess.is_offered
    text += f"; such rows {signs}." if (signs := _signs(guess)) else "."
    if is_told:
        text += " You have said that each row is a different individual all the same."
        return remark("dismissed", text, keep_together(name), columns=[name])
    text += " If they come from one individual, keep them together, or the error will be too low."
    return warning("possible_subjects", text, keep_together(name), _INDEPENDENT, columns=[name])


def subject_names(table: Table) -> Array | None:
    """Its subjects, or ids that name subjects though none repeats here: another file's may."""
    column = schema_of(table).row_names
    if table.groups is None and column and column in table.roles and subject_hint(column) >= 2:
        return table.ids
    return table.groups


def read_groups(layout: Layout, subjects: Subjects, loner: str = "row") -> Array:
    """Each row's subject, as text. A row without one is called by ``loner`` and its number."""
    texts = layout.body[:, subjects.column].text()
    codes, distinct = pd.factorize(texts)
    names = [
        tidied(text) for text in (stems(distinct, subjects.stem) if subjects.stem else distinct)
    ]
    spelling = {name.casefold(): name for name in sorted(names, reverse=True)}
    groups = np.array([spelling[name.casefold()] for name in names], dtype=object)[codes]
    for row in np.flatnonzero(is_blank(texts)):
        groups[row] = f"({loner} {row + 1})"
    return groups


def subjects_note(layout: Layout, subjects: Subjects, groups: Array) -> Note:
    name, texts = layout.names[subjects.column], layout.body[:, subjects.column].text()
    given = ~is_blank(texts)
    source = f"by {quoted(name)}"
    if subjects.stem:
        row = int(given.argmax())
        source = f"by part of {quoted(name)} ({quoted(groups[row])} in {quoted(texts[row])})"
    alone = (
        ""
        if given.all()
        else (
            " A row with no value there counts as its own subject "
            f"({counted((~given).sum(), 'row')})."
        )
    )
    return remark(
        "subjects",
        f"{describe_subjects(groups)}, kept together {source}.{alone}",
        _INDEPENDENT,
        columns=[name],
    )


def describe_subjects(groups: Array, noun: str = "subject") -> str:
    """ "72 subjects, 15 rows each"."""
    sizes = np.bincount(pd.factorize(groups)[0])
    least = f"{sizes.min():,} to " if sizes.min() < sizes.max() else ""
    return f"{counted(len(sizes), noun)}, {least}{counted(sizes.max(), 'row')} each"
