"""The notes that one reading collects."""

from collections.abc import Iterable

from ..notes import Note, Remedy, as_notes, remark, warning


class Notes(list[Note]):
    def remark(self, code: str, text: str, *remedies: Remedy, columns: Iterable[str] = ()) -> None:
        self.append(remark(code, text, *remedies, columns=columns))

    def warn(self, code: str, text: str, *remedies: Remedy, columns: Iterable[str] = ()) -> None:
        self.append(warning(code, text, *remedies, columns=columns))

    def gathered(self) -> list[Note]:
        """The remarks of one code as one note. Each warning stands alone."""
        kinds: dict[str, list[Note]] = {}
        for note in as_notes(self):
            kinds.setdefault(note.code if note.level == "remark" else str(note), []).append(note)
        return [_joined(same) if same[1:] else same[0] for same in kinds.values()]


def _joined(notes: list[Note]) -> Note:
    remedies = (remedy for note in notes for remedy in note.remedies)
    columns = dict.fromkeys(name for note in notes for name in note.columns)
    return remark(notes[0].code, " ".join(notes), *remedies, columns=columns)
