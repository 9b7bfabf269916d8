"""Class labels from the text of a column."""

import re
import unicodedata
from collections import Counter, defaultdict

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..notes import Remedy, remark, warning
from ..wording import counted, listed, named, quoted
from .notes import Notes

_NO_LABEL = {"na", "n/a", "#n/a", "nan", "<na>", "null", "?", "."}
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))
_LOOKALIKES = str.maketrans("‐‑‒–—−‘’", "------''")
_AS_TYPED = Remedy("Keep labels as typed", {"exact_labels": True})
# Stops and quotes at an end, what joins two words, and markup. The signs of ER- and -1 do count.
_STRAY = re.compile(
    r"""^["'“]+|[.,;:!"”'\s]+$|(?<=[^\W\d_])[ _-]+(?=[^\W\d_])"""
    r"|</?([biu]|em|strong)>|&nbsp;|\x1b\[[\d;]*m"
)
_GENOTYPE = re.compile(r"(?:([a-z])[/|]?\1 ?)+")


def read_labels(texts: Array, exact: bool, notes: Notes) -> Array:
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


def tidied(text: str) -> str:
    text = " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split())
    # pandas writes 1.0 for 1 as soon as a column has a blank, and numpy 1.000e+00.
    if re.fullmatch(r"-?[0-9]{1,15}[.,](0+|[0-9]+e\+0[0-9])", text):
        number = float(text.replace(",", "."))
        return str(int(number)) if number.is_integer() else text
    return text


def folded(name: str) -> str:
    """The same for spellings that differ only in case, in punctuation, or in lookalikes."""
    name = re.sub(r"^(-?\d{1,3}\.\d{3})0$", r"\1", name)  # as some saved models spell 1.125
    return _STRAY.sub(" ", re.sub(r"^\*\*(.+)\*\*$", r"\1", _plain(name))).strip() or name


def _plain(name: str) -> str:
    return unicodedata.normalize("NFKC", name).translate(_LOOKALIKES).casefold()


def are_class_codes(values: Array) -> bool:
    """Unlike counts, of which the largest occur once. A long table may have a rare class or two."""
    sizes = np.unique(values, return_counts=True)[1]
    return bool((sizes == 1).sum() <= len(values) // 50)


def is_blank(texts: Array) -> Array:
    codes, distinct = pd.factorize(texts)
    return np.array([text.casefold() in {"", "-", *_NO_LABEL} for text in distinct], dtype=bool)[
        codes
    ]


def doubtful_gaps(counts: Counter[str]) -> list[str]:
    """Marks for a gap that recur and are spelt like the real values, as NA is beside EU and AS."""

    def form(name: str) -> tuple[object, ...]:
        return min(len(name), 3), name.isalpha(), name.isupper(), name.islower()

    names = {tidied(text): count for text, count in counts.items()}
    forms = {form(name) for name in names if name.casefold() not in _NO_LABEL}
    marks = [name for name in names if name.casefold() in ("na", "null") and names[name] > 2]
    return [name for name in marks if form(name) in forms]


def _merged(counts: Counter[str], notes: Notes) -> dict[str, str]:
    spelling = {text: tidied(text) for text in counts}
    marks = {name for name in spelling.values() if name.casefold() in _NO_LABEL}
    if marks:
        rows = sum(counts[text] for text, name in spelling.items() if name in marks)
        text = f"{counted(rows, 'row')} labelled {named(sorted(marks))} count as unlabelled."
        note = warning if doubtful_gaps(counts) else remark
        text += " Keep labels exactly as typed if that is a class."
        notes.append(note("label_spelling", text, _AS_TYPED))
    spelling = {text: "" if name in marks else name for text, name in spelling.items()}

    families: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for text, name in spelling.items():
        if name:
            families[folded(name)][name] += counts[text]
    for text, name in spelling.items():
        if name and len(families) > 1 and not _GENOTYPE.fullmatch(name.casefold()):
            family = families[folded(name)]
            usual = min(family, key=lambda each: (-family[each], each))
            if not _may_differ(name, usual) or 3 * family[name] <= family[usual]:
                spelling[text] = usual

    variants = Counter(spelling.values())
    merges = [
        f"{quoted(text)} into {quoted(name)}"
        for text, name in spelling.items()
        if name and text != name and variants[name] > 1
    ]
    if merges:
        text = f"Merged different spellings of the same label: {listed(merges)}."
        notes.remark(
            "label_spelling", f"{text} Keep labels exactly as typed to undo this.", _AS_TYPED
        )
    return spelling


def _may_differ(one: str, other: str) -> bool:
    """As A and A' may, or a and A, or hid and hId, so that only a rarity is a slip."""
    if _plain(one) != _plain(other):
        return min(len(one), len(other)) <= 3
    if one.casefold() != other.casefold():
        return False
    return len(one) <= 2 or any(re.fullmatch("[a-z][A-Z][a-z]?", name) for name in (one, other))
