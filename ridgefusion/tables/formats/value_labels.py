"""What SPSS, Stata and R's haven say of a column: words for its codes, and which mean "missing"."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from ...wording import counted, listed, named, quoted
from ..notes import Notes
from ..raw import NAMES_AMOUNT, NAMES_CODE, value_text


class Coding(NamedTuple):
    labels: Mapping[Any, str]
    missing: Sequence[tuple[Any, Any]] = ()  # ranges, with both ends
    is_ordinal: bool = False


def decoded(frame: pd.DataFrame, codings: Mapping[Any, Coding], notes: Notes) -> pd.DataFrame:
    """A labelled cell keeps its code too, so that its column can be classes or numbers."""
    table, blanked, kinds = frame.copy(deep=False), Counter[str](), {}
    shared = Counter(tuple(coding.labels.items()) for coding in codings.values())
    for name, (labels, missing, is_ordinal) in codings.items():
        values = frame[name]
        for low, high in missing:
            blanked[name] += int((is_code := values.between(low, high)).sum())
            values = values.mask(is_code)
        present = values.dropna().unique().tolist()
        words = {code: labels[code] for code in present if labels.get(code, "").strip()}
        uses = Counter(labels.values())
        words = {
            code: x if uses[x] == 1 else f"{x} ({value_text(code)})" for code, x in words.items()
        }
        if words and not pd.api.types.is_numeric_dtype(values):
            values = values.replace(words).astype("category")
        elif words:
            # The items of a questionnaire share their answers, whose codes are steps of one.
            is_item = is_ordinal or (len(labels) > 3 and shared[tuple(labels.items())] > 2)
            is_item &= max(2, max(present) - min(present)) < len(labels)
            mark = kinds[name] = NAMES_AMOUNT if is_item or present[len(words) :] else NAMES_CODE
            texts = {code: value_text(code) for code in present}
            texts |= {code: f"{texts[code]}{mark}{word}" for code, word in words.items()}
            values = values.map(texts).astype("category" if mark == NAMES_CODE else "string")
        table[name] = values
    if which := [*+blanked]:
        text = f"The file declares {counted(blanked.total(), 'value')} of {named(which)} missing."
        notes.remark("missing_values", text, columns=which)
    if which := [name for name in kinds if kinds[name] == NAMES_CODE]:
        text = f"Read as the words of their value labels: {named(which)}. To use a column's "
        notes.remark("format", f"{text}numbers instead, give it the role feature.", columns=which)
    if which := [name for name in kinds if kinds[name] == NAMES_AMOUNT]:
        scales = [f"{quoted(name)} ({_key(codings[name], frame[name])})" for name in which[:3]]
        text = f"Kept as numbers, though values have labels: {listed(scales, total=len(which))}."
        notes.remark("format", text, columns=which)
    return table


def _key(coding: Coding, values: pd.Series) -> str:
    """The lowest and the highest of the labelled values, where a code for "refused" would be."""
    used = sorted(code for code in {*values.dropna()} if code in coding.labels)
    used = [x for x in used if not any(low <= x <= high for low, high in coding.missing)]
    ends = dict.fromkeys((used[0], used[-1]))
    return ", ".join(f"{code:g} is {quoted(coding.labels[code])}" for code in ends)
