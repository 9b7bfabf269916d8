"""Rows among the data that are no samples."""

import re
import warnings

import numpy as np

from ...core.arrays import Array
from ...errors import InputError
from ...notes import Remedy, remark, warning
from ...wording import counted, named
from ..cells import Kind, Mark
from ..notes import Notes
from ..schema import Form
from ..vocabulary import SUMMARY, tokens
from .columns import Layout

_MOST_SUMMARIES = 12
_STATISTICS = (np.nansum, np.nanmean, np.nanmedian, np.nanmin, np.nanmax, np.nanstd)
_COMMENT = re.compile(r"^\W|:")
_UNIT = re.compile(
    r"(?i)^(?!n/[ad]$).*[/%°µ\[(]|^([kdcmunp]?[gmls]|[mun]?mol|a\.?u\.?|units?|pp[mb])$"
)


def without_other_rows(
    layout: Layout, header: Array, footer: int | None, like: Form | None, notes: Notes
) -> Layout:
    """Drop units, footnotes, repeats of the header, and the summaries below the data.

    ``like`` is the training file's form, if these are new rows.
    """
    remarks, wordy = _remarks(layout, header)
    if footer is None:
        summary = _summaries(layout, remarks | wordy, like)
        # Words below the summaries go with them, and are no failed sample.
        last = np.flatnonzero(~(remarks | wordy | summary)).max(initial=0)
        remarks |= wordy & (np.cumsum(summary & (np.arange(len(summary)) > last)) > 0)
    elif footer < len(remarks):
        summary = np.arange(len(remarks)) >= len(remarks) - footer
    else:
        raise InputError(f"A footer of {counted(footer, 'row')} leaves no data; give fewer.")
    if len(rows := np.flatnonzero(remarks & ~summary)):
        text = (
            f"Left out {counted(len(rows), 'row')} of comments, units or repeated names: "
            f"{layout.places(rows)}."
        )
        notes.remark("rows_left_out", text)
    names = [_name(layout, row)[1] for row in np.flatnonzero(summary)[:100]]
    if names:
        text = f"Left out {counted(summary.sum(), 'row')} as summaries, not "
        text += f"samples: {named(names)} ({layout.places(np.flatnonzero(summary))})."
        keep = Remedy("Keep them as samples", {"footer": 0})
        notes.append((remark if footer else warning)("rows_left_out", text, keep))
        layout = layout.with_form(summaries=[name for name in names if name])
    return layout.without(remarks | summary) if (remarks | summary).any() else layout


def _remarks(layout: Layout, header: Array) -> tuple[Array, Array]:
    """Comments, units and headers; and all rows with words where the others have numbers."""
    body = layout.body
    is_word, bare = body.kinds >= Kind.DATE, body.measured.sum(axis=1) == 0
    if bare.all():
        return ~bare, ~bare
    numeric = body.measured.sum(axis=0) > is_word[~bare].sum(axis=0)
    wordy = bare & is_word[:, numeric].any(axis=1)
    is_lone = bare & ((body.kinds != Kind.EMPTY).sum(axis=1) == 1) & is_word.any(axis=1)
    remarks = np.zeros_like(wordy)
    for row in np.flatnonzero(wordy | is_lone)[:1000]:
        remarks[row] = not _is_failed_sample(layout, row, ~bare, numeric)
    first = body[:, 0].text()
    for row in np.flatnonzero(first == header[0])[:1000] if layout.form.has_header else []:
        remarks[row] |= np.array_equal(body[row].text(), header)
    return remarks, wordy


def _is_failed_sample(layout: Layout, row: int, data: Array, numeric: Array) -> bool:
    """Whether a row without numbers is a sample's all the same, and so must keep its place."""
    body = layout.body
    texts, given = body[row].text(), body.kinds[row] != Kind.EMPTY
    is_top = not data[:row].any()  # where units and further headings stand
    for column in np.flatnonzero(~numeric & given)[:20]:
        name, names = texts[column], body[np.flatnonzero(data)[:200], column].text()
        if name in names:  # its class, or its subject
            return True
        if len({*names}) > len(names) / 2 and _is_like(name, names):
            return not is_top or _could_be_first(name, names, texts[numeric])
    if given.sum() == 1:  # a comment, unless it is one word among the data
        text = texts[given][0]
        return " " not in text and not _COMMENT.search(text) and bool(data[row:].any())
    return not _are_units(texts[numeric]) and (not is_top or bool(given[~numeric].all()))


def _is_like(text: str, names: Array) -> bool:
    """Whether it could be one more of these names, rather than a sentence."""
    is_long = text.count(" ") > max(name.count(" ") for name in names) + bool(
        re.search(r"\d", text)
    )
    return not is_long and (not _COMMENT.search(text) or any(map(_COMMENT.search, names)))


def _could_be_first(name: str, names: Array, values: Array) -> bool:
    if all(re.search(r"\d", each) for each in names):
        return bool(re.search(r"\d", name))
    return not (_UNIT.search(name) or _are_units(values))


def _are_units(texts: Array) -> bool:
    given = [text for text in texts if text]
    return (
        2 * sum(bool(_UNIT.search(text)) for text in given) >= len(given) > 0 or len({*given}) > 2
    )


def _name(layout: Layout, row: int) -> tuple[int, str]:
    """The column and the text of the row's first word."""
    is_word = layout.body.kinds[row] == Kind.TEXT
    for column in {*np.flatnonzero(layout.body.marks[row] == Mark.UNDETECTED)[:3]}:  # named LOD
        is_word[column] = (layout.body.kinds[:2000, column] == Kind.TEXT).mean() >= 0.3
    columns = np.flatnonzero(is_word)[:1]
    return (int(columns[0]), layout.body[row, columns].text()[0]) if len(columns) else (0, "")


def _summaries(layout: Layout, remarks: Array, like: Form | None) -> Array:
    """The longest run of last rows that each show two signs, since a sample may be called Max."""
    rows, found = np.flatnonzero(~remarks), np.zeros(len(remarks), dtype=bool)
    for order in (rows, rows[::-1]):  # limits may also stand just below the header
        for start in range(max(1 if like else 2, len(rows) - _MOST_SUMMARIES), len(rows)):
            data, tail = order[:start], order[start:]
            if all(_is_summary(layout, row, data, tail[0], like) for row in tail):
                found[tail] |= len({_name(layout, row) for row in tail}) == len(tail)
                break
    return found


def _is_summary(layout: Layout, row: int, data: Array, first: int, like: Form | None) -> bool:
    (column, name), body = _name(layout, row), layout.body
    if not name or (like and name in like.summaries):
        return bool(name)
    is_named = bool({*SUMMARY, "missing"} & {*tokens(name)}) and not re.search(r"\d", name)
    steps = np.diff(layout.origins[[*data[-20:], first]])
    is_apart = steps[-1] > steps[:-1].max(initial=1) and not layout.form.transposed
    if not (is_named or row != first or (is_apart and not like)):
        return False
    names = body[data[-2000:], column].text()
    full = body.kinds[data].min(axis=0) > Kind.MISSING
    has_gaps = (body.kinds[row, full] <= Kind.MISSING).any()
    if name in names or not is_named:
        is_odd = all(re.search(r"\d", text) for text in names) and not re.search(r"\d", name)
        return is_odd and (body.kinds[row] >= Kind.DATE).sum() == 1
    is_id = len({*names}) == len(names) and full[column]
    return is_apart or not is_id or (has_gaps and not like) or _is_computed(layout, row, data)


def _is_computed(layout: Layout, row: int, data: Array) -> bool:
    columns = np.flatnonzero(layout.body.kinds[row] == Kind.NUMBER)[:200]
    values, own = layout.body.values[np.ix_(data, columns)], layout.body.values[row, columns]
    with warnings.catch_warnings(action="ignore"):  # of a column with no numbers
        found = [*(each(values, axis=0) for each in _STATISTICS), np.nanstd(values, axis=0, ddof=1)]
        return any(np.isclose(own, each, rtol=0.01).mean() > 0.7 for each in found)
