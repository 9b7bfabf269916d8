"""Guessing each column's role."""

from collections import defaultdict
from functools import cached_property

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...notes import Note, Remedy, remark, warning
from ...wording import named, quoted
from ..categories import can_be_coded
from ..cells import Kind, Mark
from ..choices import Choice, leave_out
from ..labels import is_blank, read_labels
from ..layout.columns import Layout
from ..layout.name_group_columns import name_group_columns
from ..missing_codes import without_codes
from ..notes import Notes
from ..options import ReadOptions
from ..split_marks import split_flag, split_marks
from ..vocabulary import label_hint, subject_hint, tokens
from .bookkeeping import counters, id_strength, is_bookkeeping
from .candidates import describe_classes, design_numbers, possible_labels
from .corrections import chosen_roles, with_declared
from .label_guess import guess_label
from .subjects import Subjects, find_subjects

UNCODED = "categories"
_RESTATING = "restating the label"
_GIVING_AWAY = "giving the class away"
_LEAKS = {
    _GIVING_AWAY: "Each value occurs in only one class, so using it would make the error too low.",
    _RESTATING: "It is constant within every class, so it would make the error too low.",
}
_CODE_THEM = Remedy("Use them as categories", {"categories": True})


class Roles:
    """Given out in steps, each among the columns that the earlier ones left open."""

    def __init__(self, layout: Layout, options: ReadOptions, notes: Notes) -> None:
        self._layout, self._options, self._notes = layout, options, notes
        self._chosen = chosen_roles(layout, options)
        self._roles = with_declared(layout, self._chosen)
        self._declared = np.array([layout.declared.get(name, "") for name in layout.names])
        self._described = np.array([name in layout.described for name in layout.names])
        self.left_out: defaultdict[str, list[str]] = defaultdict(list)  # by reason

        self._guess_split()
        self._ids = self._id_columns()
        self.label = self._guess_label()
        self.subjects, self.subject = self._guess_subjects()
        self.row_names = self._settle_ids()
        self._settle_the_rest()
        self._note_label_in_use()
        self.by_column = [self._roles[column] for column in range(len(layout.names))]

    def column(self, role: str) -> int | None:
        return next((column for column, its in self._roles.items() if its == role), None)

    def withdrawn(self) -> dict[int, str]:
        """The columns that the user has ignored and that the model would have used, and as what."""
        found = {}
        for column in (each for each, role in self._chosen.items() if role == "ignored"):
            if (reason := self._reason_to_leave_out(column)) is None:
                found[column] = "feature"
            elif reason == UNCODED and self._options.categories:
                texts = self._layout.body[:, column].text()
                if not _leak(texts, self.y, int((~self._numeric).sum())):
                    found[column] = "category"
        return found

    def _open(self) -> Array:
        """Whether each column is still to be guessed. A matrix's genes never are."""
        is_open = self._declared != "feature"
        is_open[list(self._roles)] = False
        return is_open

    @cached_property
    def _numeric(self) -> Array:
        body = self._layout.body
        numbers, words = (
            (body.kinds == Kind.NUMBER).sum(axis=0),
            (body.kinds >= Kind.DATE).sum(axis=0),
        )
        numbers += (numbers > 0) * (body.marks >= Mark.BELOW).sum(axis=0)
        numeric = (numbers > words) & (words <= np.maximum(2, numbers / 3))
        for column in np.flatnonzero(~numeric & (numbers > words / 4) & (words > 0)):
            # One word, however often, only marks the gaps among amounts.
            cells = body[:5000, column]
            word, *more = {text.casefold() for text in cells[cells.kinds >= Kind.DATE].text()} or {
                ""
            }
            amounts = len({*cells.values[cells.kinds == Kind.NUMBER]})
            enough = amounts > (3 if numbers[column] > words[column] else 8)
            numeric[column] = enough and not more and not any(map(str.isdigit, word))
        return numeric

    @cached_property
    def _varies(self) -> Array:
        body = self._layout.body
        limited = (body.marks >= Mark.BELOW).any(axis=0)
        return limited | (np.fmax.reduce(body.values) > np.fmin.reduce(body.values))

    @cached_property
    def y(self) -> Array:
        label, layout = self.column("label"), self._layout
        if label is None:
            return np.full(len(layout.origins), None)
        texts = without_codes(layout, label, strip=False)
        return read_labels(texts, self._options.exact_labels, self._notes)

    def _guess_split(self) -> None:
        for column in np.flatnonzero(self._open()).tolist() if self.column("split") is None else []:
            name = self._layout.names[column]
            if (self._numeric[column] and not split_flag(name)) or label_hint(name) == 3:
                continue
            if split_marks(name, self._layout.body[:, column].text()) is not None:
                self._roles[column] = "split"
                self._notes.remark(
                    "split",
                    f"{quoted(name)} marks the training rows and the test rows.",
                    columns=[name],
                )
                return

    def _id_columns(self) -> list[int]:
        """The likeliest first."""
        columns = np.flatnonzero(self._open()).tolist()
        strength = {each: id_strength(self._layout, each, self._numeric) for each in columns}
        return sorted(filter(strength.get, columns), key=lambda column: -strength[column])

    def _guess_label(self) -> Choice:
        layout, told = self._layout, self.column("label")
        free = self._open()
        free[self._ids] = False
        if told is not None:
            free[told] = True
        # A second file is given for its labels, unless it holds only subjects or a split.
        about = free & self._described
        about[about] = [subject_hint(layout.names[each]) < 2 for each in np.flatnonzero(about)]
        best, ranked = guess_label(layout, about, self._numeric)
        if best is None:
            best, more = guess_label(layout, free, self._numeric)
            ranked += more
        self._likeliest, taken = best, best if told is None else told
        askable = self._askable()
        if (split := self.column("split")) is not None:
            askable[split] = False
        possible = possible_labels(layout, np.flatnonzero(askable), self._numeric)
        order = [best, *(at for at in ranked if at in possible), *possible, taken]
        candidates = {
            layout.names[at]: describe_classes(layout, at)
            for at in dict.fromkeys(order)
            if at is not None
        }
        name = None if taken is None else layout.names[taken]
        if told is None and best is not None and name:
            self._roles[best] = "label"
            if len(candidates) == 1 and name.lower() not in ("label", "class", "target"):
                text = f"{quoted(name)} was taken as the class label."
                self._notes.remark("label", text, columns=[name])
        return Choice(name, told is None, candidates)

    def _askable(self) -> Array:
        """The columns that neither the format nor the user has called a feature."""
        is_open = self._declared != "feature"
        is_open[[column for column, role in self._chosen.items() if role == "feature"]] = False
        return is_open

    def _note_label_in_use(self) -> None:
        """A second outcome helps to predict the first, but new samples may not have it."""
        if self._likeliest is not None and self._roles[self._likeliest] in ("feature", "category"):
            name = self._layout.names[self._likeliest]
            text = f"The model uses {quoted(name)}, which could also be a label. Leave it out "
            text += "if it will not be known for new samples."
            self._notes.remark("other_label", text, leave_out([name]), columns=[name])

    def design_numbers(self) -> dict[str, str]:
        """Among the features, and those that the user has switched off."""
        is_used = np.array(self.by_column) == "feature"
        is_used[[at for at, role in self.withdrawn().items() if role == "feature"]] = True
        return design_numbers(self._layout, np.flatnonzero(is_used & self._askable()))

    def _guess_subjects(self) -> tuple[Subjects | None, Choice]:
        roles = np.array([self._roles.get(column, "") for column in range(len(self._numeric))])
        free = (self._declared != "feature") & ~np.isin(
            roles, ("label", "split", "batch", "covariate", "derived")
        )
        free &= ~np.isin(self._layout.names, name_group_columns(self._layout))
        measures = self._numeric & self._varies & ~self._described & np.isin(roles, ("", "feature"))
        measures[self._ids] = False
        columns = np.flatnonzero(free), np.flatnonzero(measures)
        independent = self._options.independent
        subjects, naming, candidates = find_subjects(
            self._layout, self._chosen, *columns, self.y, independent, self._notes
        )
        if subjects:
            self._roles[subjects.column] = "subject"
        for column in sorted({*naming} - {*self._roles, *self._ids}):
            self._leave_out(column, "extra id columns")
        name = self._layout.names[subjects.column] if subjects else None
        is_guess = independent is None and "subject" not in self._chosen.values()
        return subjects, Choice(name, is_guess, candidates)

    def _settle_ids(self) -> int | None:
        """The column that names the rows. Ids whose stems are the subjects do both jobs."""
        naming = self.column("id")
        if naming is None and self.subjects and self.subjects.stem:
            naming = self.subjects.column
        for column in (each for each in self._ids if each not in self._roles):
            if naming is not None:
                self._leave_out(column, "extra id columns")
                continue
            naming, self._roles[column] = column, "id"
            name = self._layout.names[column]
            text = (
                f"{quoted(name)} looks like an id, so it names the rows and stays out of the model."
            )
            self._notes.remark("ids", text, columns=[name])
        if naming is None and self.subjects:
            is_id = id_strength(self._layout, self.subjects.column, self._numeric)
            return self.subjects.column if is_id else None
        return naming

    def _leave_out(self, column: int, reason: str) -> None:
        self._roles[column] = "ignored"
        self.left_out[reason].append(self._layout.names[column])

    def _settle_the_rest(self) -> None:
        layout, unknown = self._layout, np.flatnonzero(self._open() & self._layout.unnamed)
        counting = counters(layout, unknown, self.y) if self.column("label") is not None else []
        if self.subjects and not self.subjects.stem:
            counting += counters(layout, unknown, layout.body[:, self.subjects.column].text())
        n_worded = int((~self._numeric).sum())
        for column in range(len(layout.names)):
            if column in self._roles:
                continue
            reason = (
                "record-keeping columns"
                if column in counting
                else self._reason_to_leave_out(column)
            )
            if reason == UNCODED and self._options.categories:
                if leak := _leak(layout.body[:, column].text(), self.y, n_worded):
                    self._leave_out(column, leak)
                else:
                    self._roles[column] = "category"
            elif reason:
                self._leave_out(column, reason)
            else:
                self._roles[column] = "feature"
        self._notes += [self._left_out_note(*each) for each in self.left_out.items()]

    def _reason_to_leave_out(self, column: int) -> str | None:
        layout, numeric = self._layout, self._numeric[column]
        if numeric and self._declared[column] == "feature":
            return None if self._varies[column] else "constant"
        cells = layout.body[:, column]
        if self._described[column]:
            return "descriptions of the samples (give one a role to use it)"
        if numeric and {"date", "timestamp"} & {*tokens(layout.names[column])}:
            return "dates"
        if is_bookkeeping(layout, column) and (cells.kinds > Kind.MISSING).any():
            return "record-keeping columns"
        if numeric:
            # Two codes are a 0/1 column already; more would pass for amounts.
            if (
                self._declared[column] == "category"
                and len({*cells.values[cells.kinds == Kind.NUMBER]}) > 2
            ):
                return (
                    UNCODED
                    if can_be_coded(layout, column)
                    else "categories with too many different values"
                )
            return None if self._varies[column] else "constant"
        if (cells.kinds == Kind.DATE).sum() > (cells.kinds == Kind.TEXT).sum():
            return "dates"
        if self._declared[column] != "feature" and can_be_coded(layout, column):
            return UNCODED
        return "empty" if (cells.kinds <= Kind.MISSING).all() else "text"

    def _left_out_note(self, reason: str, names: list[str]) -> Note:
        if reason == UNCODED:
            return remark(
                "left_out",
                f"Left out as text or codes: {named(names, 8)}. To use them, turn on categories, "
                "as Best predictions does.",
                _CODE_THEM,
                columns=names,
            )
        if why := _LEAKS.get(reason):
            return warning("leak", f"Left out as {reason}: {named(names, 8)}. {why}", columns=names)
        return remark("left_out", f"Left out as {reason}: {named(names, 8)}.", columns=names)


def _leak(texts: Array, y: Array, n_tried: int) -> str | None:
    """Whether a column of words settles the class, or the class the words, beyond chance."""
    blank = is_blank(texts)
    known = pd.notna(y) & (~blank | (blank.mean() > 0.25))  # a common blank is a level too
    levels, classes = (pd.factorize(each[known])[0] for each in (np.where(blank, "", texts), y))
    firsts = np.unique(levels * len(y) + classes, return_index=True)[1]  # of each pair
    sizes, class_sizes = np.bincount(levels), np.bincount(classes)
    if len(firsts) == len(sizes):
        # The chance that each further row of a level has the class of the level's first.
        shares = class_sizes[classes[firsts]] / len(classes)
        if n_tried * np.prod(shares ** (sizes - 1)) < 1e-3:
            return _GIVING_AWAY
    is_many = len(sizes) > 1 and len(classes) > 3 * len(firsts)
    return _RESTATING if len(firsts) == len(class_sizes) and is_many else None
