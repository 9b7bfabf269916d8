"""Class labels and train/test marks from the text of a column."""

import re
import unicodedata
from collections import Counter, defaultdict

import numpy as np

from ..core.arrays import Array
from ..errors import InputError
from ..wording import counted, listed, named, quoted
from . import vocabulary

_NO_LABEL = {"na", "n/a", "#n/a", "nan", "<na>", "null", "?", "."}
_REGIONS = {"EU", "EMEA", "APAC", "LATAM", "SA", "AS", "AF", "OC"}  # beside these, NA is a place
_GENOTYPE = re.compile(r"(?:([a-z])[/|]?\1 ?)+")


def read_labels(texts: Array, exact: bool, notes: list[str]) -> Array:
    """An object array of labels, None where there is none. Whole numbers become ints."""
    counts = Counter(texts.tolist())
    if exact:
        spelling = {text: text if text.strip() else "" for text in counts}
    else:
        spelling = _merged(counts, notes)
    names = set(spelling.values()) - {""}
    whole = all(re.fullmatch(r"0|-?[1-9][0-9]{0,14}", name) for name in names)
    label = {
        text: (int(name) if whole else name) if name else None for text, name in spelling.items()
    }
    return np.array([label[text] for text in texts], dtype=object)


def _tidied(text: str) -> str:
    text = unicodedata.normalize("NFC", text).strip().strip("\u200b")
    # pandas writes 1.0 for 1 as soon as a column has a blank, and numpy 1.000e+00.
    if re.fullmatch(r"-?[0-9]{1,15}[.,](0+|[0-9]+e\+0[0-9])", text):
        number = float(text.replace(",", "."))
        return str(int(number)) if number.is_integer() else text
    return text


def _merged(counts: Counter[str], notes: list[str]) -> dict[str, str]:
    spelling = {text: _tidied(text) for text in counts}
    marks = {name for name in spelling.values() if name.casefold() in _NO_LABEL}
    if _REGIONS & {*spelling.values()}:
        marks.discard("NA")
    if marks:
        rows = sum(counts[text] for text, name in spelling.items() if name in marks)
        notes.append(
            f"{counted(rows, 'row')} labelled {named(sorted(marks))} count as unlabelled. "
            "Keep labels exactly as typed if that is a class."
        )
    spelling = {text: "" if name in marks else name for text, name in spelling.items()}

    families: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for text, name in spelling.items():
        if name:
            families[name.casefold()][name] += counts[text]
    for text, name in spelling.items():
        if name and len(families) > 1 and not _GENOTYPE.fullmatch(name.casefold()):
            family = families[name.casefold()]
            usual = min(family, key=lambda each: (-family[each], each))
            # In a code of a letter or two, case may be the whole point, so only a rarity is a slip.
            if len(name) > 2 or 3 * family[name] <= family[usual]:
                spelling[text] = usual

    variants = Counter(spelling.values())
    merges = [
        f"{quoted(text)} into {quoted(name)}"
        for text, name in spelling.items()
        if name and text != name and variants[name] > 1
    ]
    if merges:
        notes.append(
            f"Merged stray spellings of labels: {listed(merges)}. "
            "Keep labels exactly as typed to undo this."
        )
    return spelling


def split_marks(name: str, texts: Array) -> dict[str, bool] | None:
    """For each distinct text, whether it marks a test row; None if this is no train/test column."""
    words = {text: text.casefold() for text in set(texts.tolist())}
    given, heading = set(words.values()) - {""}, set(vocabulary.tokens(name)) - {"is", "set"}
    if not given:
        return None
    if given <= vocabulary.TRAIN | vocabulary.TEST | vocabulary.VALIDATION:
        test = vocabulary.TEST if given & vocabulary.TEST else vocabulary.VALIDATION
    elif given <= vocabulary.YES | vocabulary.NO and heading and heading <= vocabulary.TRAIN:
        test = vocabulary.NO
    elif given <= vocabulary.YES | vocabulary.NO and heading and heading <= vocabulary.TEST:
        test = vocabulary.YES
    else:
        return None
    return {text: word in test for text, word in words.items()}


def read_split(name: str, texts: Array, notes: list[str]) -> Array:
    marks = split_marks(name, texts)
    if marks is None:
        raise InputError(
            f"{quoted(name)} cannot be the train/test column, because it holds "
            f"{named(sorted(set(texts)), 3)}; write train or test in each cell."
        )
    unclear = [
        text
        for text, is_test in marks.items()
        if not is_test and (not text or text.casefold() in vocabulary.VALIDATION)
    ]
    if unclear:
        notes.append(f"Rows with {named(unclear)} in {quoted(name)} count as training rows.")
    return np.array([marks[text] for text in texts], dtype=bool)
