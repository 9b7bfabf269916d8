"""What the reader took each thing to be, and what else it could be. Only the user can know."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ..notes import Remedy
from ..wording import named, quoted
from .notes import Notes

CHOICES = "choices"  # the code of the one note that names all the alternatives
_MOST_NAMED = 30


class Choice(NamedTuple):
    taken: Any = None
    guessed: bool = False
    candidates: Mapping[Any, str] = {}  # the likeliest first, each with a few words on its values

    @property
    def alternatives(self) -> list[Any]:
        return [each for each in self.candidates if each != self.taken]


class Choices(NamedTuple):
    label: Choice = Choice()
    subject: Choice = Choice()
    transpose: Choice = Choice()
    numbers: Mapping[str, str] = {}  # columns that look like ids, time points or replicates
    on_shape: str = ""  # what is in doubt about the layout

    def as_dict(self) -> dict[str, Any]:
        parts = {"label": self.label, "subject": self.subject, "transpose": self.transpose}
        return {
            name: {"taken": each.taken, "guessed": each.guessed, "alternatives": each.alternatives}
            for name, each in parts.items()
        }

    def notes(self, roles: Mapping[str, str]) -> Notes:
        """On the guesses that have alternatives. Each shows how to take the first of them."""
        notes, label, subject = Notes(), self.label, self.subject
        if label.guessed and label.taken and (others := label.alternatives):
            text = f"{quoted(label.taken)} was taken as the class label; "
            text += f"{named(others, _MOST_NAMED)} could be it too."
            notes.remark(CHOICES, text, classify_by(others[0]), columns=[label.taken, *others])
        if subject.guessed and label.taken and (subject.candidates or label.alternatives):
            remedies = map(keep_together, subject.alternatives[:1])
            notes.remark(CHOICES, _on_subjects(subject), *remedies, columns=subject.candidates)
        if used := [name for name in self.numbers if roles[name] == "feature"]:
            text = "Used as features, though they look like ids, time points or replicate numbers: "
            text += f"{named(used, _MOST_NAMED)}."
            notes.remark(CHOICES, text, leave_out(used[:1]), columns=used)
        return notes


def _on_subjects(subject: Choice) -> str:
    others = named(subject.alternatives, _MOST_NAMED) if subject.alternatives else ""
    if subject.taken:
        text = f"Rows that share {quoted(subject.taken)} count as one individual"
        return f"{text}; {others} could name individuals too." if others else f"{text}."
    if others:
        return f"Each row counts as a different individual, though {others} could say otherwise."
    return "Each row counts as a different individual; if it is not, the error will be too low."


def classify_by(name: str) -> Remedy:
    return Remedy(f"Classify by {quoted(name)}", {"label": name})


def keep_together(name: str) -> Remedy:
    return Remedy(f"Keep rows together by {quoted(name)}", {"roles": {name: "subject"}})


def leave_out(names: list[str]) -> Remedy:
    return Remedy(f"Leave out {named(names, 2)}", {"roles": dict.fromkeys(names, "ignored")})
