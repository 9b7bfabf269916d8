"""LIBSVM and SVMlight files: a label, and then index:value for each feature that is not zero."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from ...errors import InputError
from ...wording import quoted
from ..limits import check_shape
from ..notes import Notes
from ..options import ReadOptions
from ..raw import RawCells, from_blocks, number_texts, numbered_features

_PAIR = re.compile(r"\d+:[-+.\d]\S*")


def recognises(start: str) -> bool:
    """Nothing but pairs after the label, which sets it apart from a table with times of day."""
    rows = [words for _, words in _lines(start[:20_000].rpartition("\n")[0] or start[:20_000])][:20]
    unlabelled = (words if ":" in words[0] else words[1:] for words in rows)
    rest = [word for words in unlabelled for word in words if not word.startswith("qid:")]
    if rows and rows[-1][-1].endswith(":"):  # cut short
        rest = rest[:-1]
    is_clock = all(re.fullmatch(r"\d\d?:\d\d(:\d\d)?", word) for word in rest)
    is_pair = [bool(_PAIR.fullmatch(word)) and not re.search("[,;|]", word) for word in rest]
    has_several = any(len(words) > 2 for words in rows)
    return bool(rest) and sum(is_pair) > 0.9 * len(rest) and (has_several or not is_clock)


def read(text: str, options: ReadOptions, notes: Notes) -> RawCells:
    check_shape(text.count(":") // 1000, 1000)
    lines, labels, counts, indices, values = [], [], [], [], []
    for number, words in _lines(text):
        label = "" if ":" in words[0] else words.pop(0)
        pairs = [_pair(word, number) for word in words if not word.startswith("qid:")]
        if "," in label.strip(","):
            raise InputError(
                f"Line {number:,} of the LIBSVM file has several labels; give each row one class."
            )
        if len(dict(pairs)) < len(pairs):
            raise InputError(f"Line {number:,} gives one feature twice; correct that line.")
        lines.append(number)
        labels.append(label.removeprefix("+"))
        counts.append(len(pairs))
        indices += [index for index, _ in pairs]
        values += [value for _, value in pairs]
    first = 0 if 0 in indices else 1
    width = max(indices, default=0) + 1 - first
    check_shape(len(lines), width + 1)
    X = np.zeros((len(lines), width))
    X[np.repeat(np.arange(len(lines)), counts), np.array(indices, dtype=int) - first] = values
    blocks = [pa.array(labels, pa.large_string()), number_texts(X)]
    raw = from_blocks(["label", *numbered_features(width, first)], blocks, len(lines))
    raw.lines, raw.row_word, raw.sparse = np.array([0, *lines]), "line", True
    raw.declared = {0: "label"} | dict.fromkeys(range(1, width + 1), "feature")
    notes.remark("format", "Read as a LIBSVM file, in which a feature that a line leaves out is 0.")
    return raw


def _lines(text: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(text.split("\n"), start=1):
        if words := line.partition("#")[0].split():
            yield number, words


def _pair(word: str, line: int) -> tuple[int, float]:
    index, _, value = word.partition(":")
    try:
        if index.isdecimal():
            return int(index[:12]), float(value)
    except ValueError:
        pass
    raise InputError(
        f"Line {line:,} of the LIBSVM file has {quoted(word)} where index:value belongs; correct "
        "that line."
    )
