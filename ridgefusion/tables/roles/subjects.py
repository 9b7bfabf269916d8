"""Settling the subjects, and saying what was found."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...notes import Note, Remedy, remark, warning
from ...wording import counted, named, quoted
from ..labels import is_blank, tidied
from ..layout.columns import Layout
from ..notes import Notes
from ..table import Table, schema_of
from ..vocabulary import subject_hint
from .stems import Stem, stems
from .subject_guess import best_guess, guesses, worth_a_look
from .subject_signs import Belief, Guess


class Subjects(NamedTuple):
    column: int
    stem: Stem | None = None


def find_subjects(
    layout: Layout,
    chosen: dict[int, str],
    free: Array,
    measures: Array,
    y: Array,
    notes: Notes,
) -> tuple[Subjects | None, list[int]]:
    """The subjects, and every column that names subjects, since none of them may be a feature.

    ``chosen`` holds the user's roles, and ``free`` the columns that may be the subject.
    """
    classes = pd.factorize(y)[0]
    if classes.max() < 1:  # without classes, any group that differs would pass for a subject
        free = np.array([each for each in free if subject_hint(layout.names[each]) > 1], dtype=int)
    found = list(guesses(layout, worth_a_look(layout, free), measures, classes))
    sure = [each for each in found if each.belief == Belief.SURE]
    naming = [
        each.column
        for each in sure
        if not each.stem and (each.hint or each.groups.numbers is None or each.column == 0)
    ]
    told = next((column for column, role in chosen.items() if role == "subject"), None)
    if told is not None:
        return Subjects(told, _stem_of(list(guesses(layout, [told], measures, classes)))), naming
    best = best_guess(found)
    if best is None:
        return None, naming
    # Undoing the subjects must not bring them back through another column that says the same.
    undone = [x for x in sure if x.column in chosen and x.groups.count == best.groups.count]
    if best.belief == Belief.SURE and not undone:
        return Subjects(best.column, best.stem), naming
    if undone or best.column not in chosen:
        best = undone[0] if undone else best
        others = (x for x in found if x.belief and x.is_described and x.column not in chosen)
        notes.append(_doubt(layout, best, [layout.names[each.column] for each in others]))
    return None, naming


def _stem_of(found: list[Guess]) -> Stem | None:
    """A column that the user names counts as it stands, unless its values hardly repeat."""
    if any(not each.stem and each.groups.coverage >= 0.3 for each in found):
        return None
    if best := best_guess(found):
        return best.stem
    leading = (each for each in found if each.stem and each.stem[1] == 0)
    usable = (
        each.stem
        for each in leading
        if each.groups.count > each.groups.n_classes and each.groups.coverage >= 0.3
    )
    return next(usable, None)


def _doubt(layout: Layout, guess: Guess, others: list[str]) -> Note:
    name, groups = layout.names[guess.column], guess.groups
    signs = {"have similar values": groups.is_alike, "share their class": groups.is_pure}
    seen = " and ".join(sign for sign, holds in signs.items() if holds)
    what = f"part of {quoted(name)}" if guess.stem else quoted(name)
    example = quoted(guess.subjects[int(groups.sizes.argmax())])
    note = remark if guess.belief == Belief.FAINT or not (seen or guess.hint > 1) else warning
    others = [each for each in dict.fromkeys(others) if each != name][:4]
    what += " (from another sheet of the same length)" * guess.is_offered
    return note(
        "possible_subjects",
        (
            f"Some rows share {what}, such as {example}{f'; such rows {seen}' if seen else ''}. "
            "They were treated as independent. If they are repeated measures of one subject, keep "
            "them together, or the error will be too low."
        )
        + (f" The subjects could also be in {named(others)}." if others else ""),
        *(
            Remedy(f"Keep rows together by {quoted(x)}", {"roles": {x: "subject"}})
            for x in (name, *others)
        ),
        columns=[name, *others],
    )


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


def subjects_note(layout: Layout, subjects: Subjects, groups: Array, undo: str) -> Note:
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
        Remedy("Treat rows as independent", {"roles": {name: undo}}),
        columns=[name],
    )


def describe_subjects(groups: Array) -> str:
    """ "72 subjects, 15 rows each"."""
    sizes = np.bincount(pd.factorize(groups)[0])
    least = f"{sizes.min():,} to " if sizes.min() < sizes.max() else ""
    return f"{counted(len(sizes), 'subject')}, {least}{counted(sizes.max(), 'row')} each"
