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
from ..labels import is_blank, read_labels, split_flag, split_marks
from ..layout.arranging import Layout
from ..options import ReadOptions
from ..vocabulary import label_hint, subject_hint, tokens
from .bookkeeping import counters, id_strength, is_bookkeeping
from .corrections import chosen_roles, with_declared
from .label_guess import label_candidates
from .subjects import Subjects, find_subjects

UNCODED = "categories"
_RESTATING = "restating the label"
_CODE_THEM = Remedy("Use them as categories", {"categories": True})


class Roles:
    """Given out in steps, each among the columns that the earlier ones left open."""

    def __init__(self, layout: Layout, options: ReadOptions, notes: list[Note]) -> None:
        self._layout, self._options, self._notes = layout, options, notes
        self._chosen = chosen_roles(layout, options)
        self._roles = with_declared(layout, self._chosen)
        self._declared = np.array([layout.declared.get(name, "") for name in layout.names])
        self._described = np.array([name in layout.described for name in layout.names])
        self.candidates: list[str] = []  # for the label, when it could not be chosen
        self.left_out: defaultdict[str, list[str]] = defaultdict(list)  # by reason

        self._guess_split()
        self._ids = self._id_columns()
        self._guess_label()
        self.subjects = self._guess_subjects()
        self.row_names = self._settle_ids()
        self._settle_the_rest()
        self.by_column = [self._roles[column] for column in range(len(layout.names))]

    def column(self, role: str) -> int | None:
        return next((column for column, its in self._roles.items() if its == role), None)

    def _open(self) -> Array:
        """Whether each column is still to be guessed. A matrix's genes never are."""
        is_open = self._declared != "feature"
        is_open[list(self._roles)] = False
        return is_open

    def _name(self, column: int) -> str:
        return quoted(self._layout.names[column])

    @cached_property
    def _numeric(self) -> Array:
        body = self._layout.body
        numbers, words = (
            (body.kinds == Kind.NUMBER).sum(axis=0),
            (body.kinds >= Kind.DATE).sum(axis=0),
        )
        numbers += (numbers > 0) * (body.marks >= Mark.BELOW).sum(axis=0)
        return (numbers > words) & (words <= np.maximum(2, numbers / 3))

    @cached_property
    def _varies(self) -> Array:
        body = self._layout.body
        limited = (body.marks >= Mark.BELOW).any(axis=0)
        return limited | (np.fmax.reduce(body.values) > np.fmin.reduce(body.values))

    @cached_property
    def _y(self) -> Array:
        label, body = self.column("label"), self._layout.body
        if label is None:
            return np.full(body.shape[0], None)
        return read_labels(body[:, label].text(strip=False), self._options.exact_labels, [])

    def _guess_split(self) -> None:
        for column in np.flatnonzero(self._open()).tolist() if self.column("split") is None else []:
            name = self._layout.names[column]
            if (self._numeric[column] and not split_flag(name)) or label_hint(name) == 3:
                continue
            if split_marks(name, self._layout.body[:, column].text()) is not None:
                self._roles[column] = "split"
                self._notes.append(
                    remark(
                        "split",
                        f"{quoted(name)} tells training rows from test rows.",
                        columns=[name],
                    )
                )
                return

    def _id_columns(self) -> list[int]:
        """The likeliest first."""
        columns = np.flatnonzero(self._open()).tolist()
        strength = {each: id_strength(self._layout, each, self._numeric) for each in columns}
        return sorted(filter(strength.get, columns), key=lambda column: -strength[column])

    def _guess_label(self) -> None:
        layout = self._layout
        if self.column("label") is not None or layout.problem:
            return
        free = self._open()
        free[self._ids] = False
        # A second file is given for its labels, unless it holds only subjects or a split.
        about = free & self._described
        about[about] = [subject_hint(layout.names[each]) < 2 for each in np.flatnonzero(about)]
        found = label_candidates(layout, about, self._numeric)
        found = found or label_candidates(layout, free, self._numeric)
        if len(found) != 1:
            self.candidates = [layout.names[column] for column in found]
            return
        self._roles[found[0]] = "label"
        if layout.names[found[0]].lower() not in ("label", "class", "target"):
            self._notes.append(
                remark(
                    "label",
                    f"{self._name(found[0])} was taken as the class label.",
                    columns=[layout.names[found[0]]],
                )
            )

    def _guess_subjects(self) -> Subjects | None:
        roles = np.array([self._roles.get(column, "") for column in range(len(self._numeric))])
        free = (self._declared != "feature") & ~np.isin(roles, ("label", "split"))
        measures = self._numeric & self._varies & ~self._described & np.isin(roles, ("", "feature"))
        measures[self._ids] = False
        columns = np.flatnonzero(free), np.flatnonzero(measures)
        subjects, naming = find_subjects(self._layout, self._chosen, *columns, self._y, self._notes)
        if subjects:
            self._roles[subjects.column] = "subject"
        for column in sorted({*naming} - {*self._roles, *self._ids}):
            self._leave_out(column, "further ids")
        return subjects

    def _settle_ids(self) -> int | None:
        """The column that names the rows. Ids whose stems are the subjects do both jobs."""
        naming = self.column("id")
        if naming is None and self.subjects and self.subjects.stem:
            naming = self.subjects.column
        for column in (each for each in self._ids if each not in self._roles):
            if naming is not None:
                self._leave_out(column, "further ids")
                continue
            naming, self._roles[column] = column, "id"
            self._notes.append(
                remark(
                    "ids",
                    f"{self._name(column)} looks like an id, so it names the rows and stays out of "
                    "the model.",
                    columns=[self._layout.names[column]],
                )
            )
        if naming is None and self.subjects:
            is_id = id_strength(self._layout, self.subjects.column, self._numeric)
            return self.subjects.column if is_id else None
        return naming

    def _leave_out(self, column: int, reason: str) -> None:
        self._roles[column] = "ignored"
        self.left_out[reason].append(self._layout.names[column])

    def _settle_the_rest(self) -> None:
        layout, unknown = self._layout, np.flatnonzero(self._open() & self._layout.unnamed)
        counting = counters(layout, unknown, self._y) if self.column("label") is not None else []
        if self.subjects and not self.subjects.stem:
            counting += counters(layout, unknown, layout.body[:, self.subjects.column].text())
        for column in range(len(layout.names)):
            if column in self._roles:
                continue
            reason = "bookkeeping" if column in counting else self._reason_to_leave_out(column)
            if reason == UNCODED and self._options.categories:
                if follows_the_label(layout.body[:, column].text(), self._y):
                    self._leave_out(column, _RESTATING)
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
            return "bookkeeping"
        if numeric:
            # Two codes are a 0/1 column already; more would pass for amounts.
            if (
                self._declared[column] == "category"
                and len({*cells.values[cells.kinds == Kind.NUMBER]}) > 2
            ):
                return UNCODED if can_be_coded(layout, column) else "codes of too many levels"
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
        if reason == _RESTATING:
            return warning(
                "leak",
                f"Left out as restating the label, being constant within every class: "
                f"{named(names, 8)}. Use such a column only if it is known before the class is.",
                Remedy(f"Use {named(names, 2)}", {"roles": dict.fromkeys(names[:50], "category")}),
                columns=names,
            )
        return remark("left_out", f"Left out as {reason}: {named(names, 8)}.", columns=names)


def follows_the_label(texts: Array, y: Array) -> bool:
    """Whether the class alone settles a column of words, as it does the parts of a design."""
    known = pd.notna(y) & ~is_blank(texts)
    pairs = pd.DataFrame({"class": y[known], "text": texts[known]}).drop_duplicates()
    return bool(
        pairs["class"].is_unique and pairs["text"].nunique() > 1 and known.sum() > 3 * len(pairs)
    )
