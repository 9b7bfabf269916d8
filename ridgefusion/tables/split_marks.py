"""A column that marks each row as a training row or a test row."""

import re

import numpy as np

from ..core.arrays import Array
from ..errors import InputError
from ..wording import named, quoted
from . import vocabulary
from .notes import Notes

_FLAG_WORDS = re.compile("^(?:is|in|for|used?)+|(?:set|indicator|ind|flag|mask|row|sample|data)+$")


def split_flag(name: str) -> str | None:
    """What yes means in a column of this name: "train", "test", or "rarer" for the fewer rows."""
    word = _FLAG_WORDS.sub("", vocabulary.closed_up(name))
    if word in vocabulary.TRAIN:
        return "train"
    if word in vocabulary.TEST | {"validation", "heldout"}:
        return "test"
    either = re.fullmatch("(train(ing)?(or|vs)?test(ing)?|test(or|vs)?train)(split)?|split", word)
    return "rarer" if either else None


def split_marks(name: str, texts: Array, told: bool = False) -> dict[str, bool] | None:
    """For each distinct text, whether it marks a test row; None if this is no train/test column.

    If the user has ``told`` that it is one, yes and no need no telling name.
    """
    words = {text: text.casefold() for text in set(texts.tolist())}
    given, flag = set(words.values()) - {""}, split_flag(name) or ("rarer" if told else None)
    if not given:
        return None
    parts = vocabulary.TRAIN | vocabulary.TEST
    if given <= parts | vocabulary.VALIDATION and (flag or given & parts):
        test = vocabulary.TEST if given & vocabulary.TEST else vocabulary.VALIDATION
    elif flag and given <= vocabulary.YES | vocabulary.NO:
        if flag == "rarer":
            mostly_yes = np.mean([words[text] in vocabulary.YES for text in texts]) > 0.5
            flag = "train" if mostly_yes else "test"
        test = vocabulary.YES if flag == "test" else vocabulary.NO
    else:
        return None
    return {text: word in test for text, word in words.items()}


def read_split(name: str, texts: Array, notes: Notes) -> Array:
    marks = split_marks(name, texts, told=True)
    if marks is None:
        raise InputError(
            f"{quoted(name)} cannot be the train/test column, because it holds "
            f"{named(sorted(set(texts)), 3)}; write train or test in each cell."
        )
    tested = sorted(text for text, is_test in marks.items() if is_test)
    if tested and tested[0].casefold() in vocabulary.YES | vocabulary.NO:
        notes.remark(
            "split",
            f"Rows with {named(tested)} in {quoted(name)} are the test rows.",
            columns=[name],
        )
    unclear = [
        text
        for text, is_test in marks.items()
        if not is_test and (not text or text.casefold() in vocabulary.VALIDATION)
    ]
    if unclear:
        notes.remark(
            "split",
            f"Rows with {named(unclear)} in {quoted(name)} count as training rows.",
            columns=[name],
        )
    return np.array([marks[text] for text in texts], dtype=bool)
