"""Pivoting long tables, which have one line for each sample and feature."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...errors import InputError
from ...notes import Note, Remedy, remark
from ...wording import counted, named, quoted
from ..cells import Cells, Kind
from ..choices import CHOICES
from ..limits import check_shape
from ..notes import Notes
from ..numbers import numeric_values
from ..options import ReadOptions
from ..raw import SAMPLE, number_texts
from ..schema import Schema
from ..vocabulary import YES, label_hint, names_bookkeeping, subject_hint, tokens, word_set
from .columns import Layout, find_column
from .header import column_names
from .long_keys import Keys, Lines, find_keys, occasions
from .sample_sheet import Sheet

_MOST_COLUMNS = 150  # a wider table has its features in columns
_OMITTING = word_set("omit omitted exclude excluded")
_UNDO = Remedy("Take each line as a sample", {"long": False})


def pivoted(
    layout: Layout, options: ReadOptions, sheets: list[Sheet], like: Schema | None, notes: Notes
) -> Layout:
    """With a row for each sample, if the table is a long one."""
    is_plain = layout.form.has_header and not layout.form.transposed
    is_open = is_plain and len(layout.names) <= _MOST_COLUMNS and options.long is None
    if not (
        options.is_long
        or options.long_split
        or (is_open and "label" not in layout.declared.values())
    ):
        return layout
    lines = Lines(layout, options.chosen_label)
    if keys := find_keys(lines, options, sheets):
        if (omitted := _omitted(layout, notes)).any():
            layout = layout.without(omitted)
            lines = Lines(layout, options.chosen_label)
        by = _sample_columns(lines, keys, options, like)
        return _pivot(layout, lines, keys, by, options.decimal, notes)
    if options.is_long or options.long_split:
        raise InputError(
            "A long table needs a column of samples, one of features and one of values; name them "
            f"among {named(layout.names, 8)}.",
            option="long_sample",
        )
    return layout


def _sample_columns(
    lines: Lines, keys: Keys, options: ReadOptions, like: Schema | None
) -> tuple[int, ...]:
    """One sample is one row. But a patient is no sample, nor is what has several classes."""
    by = (keys.sample, *(find_column(lines.names, name) for name in options.long_split))
    if len({*by, keys.feature, keys.value}) < len(by) + 2:
        raise InputError(
            "A sample cannot be split by its own name, features or values; choose another column."
        )
    wanted = {*lines.chosen_label}
    if like:
        wanted |= {at for at, name in enumerate(lines.names) if name in like.roles}
    elif not (by[1:] or options.long_sample) and subject_hint(lines.names[keys.sample]) > 1:
        wanted |= {at for at, name in enumerate(lines.names) if not names_bookkeeping(name)}
    while (
        len(by) < 4 and wanted and (found := [x for x in occasions(lines, by, keys) if x in wanted])
    ):
        by += (found[0],)
    return by


def _omitted(layout: Layout, notes: Notes) -> Array:
    """The lines that the instrument's user has struck out."""
    omitted = np.zeros(len(layout.origins), dtype=bool)
    for column, name in enumerate(layout.names):
        if _OMITTING & {*tokens(name)}:
            marked = pd.Series(layout.body[:, column].text()).str.lower().isin(YES).to_numpy()
            if marked.any() and not (marked | omitted).all():
                omitted |= marked
                text = f"Left out {counted(marked.sum(), 'line')} marked in {quoted(name)}."
                notes.remark("rows_left_out", text, columns=[name])
    return omitted


def _pivot(
    layout: Layout, lines: Lines, keys: Keys, by: tuple[int, ...], decimal: str | None, notes: Notes
) -> Layout:
    body, names = layout.body, layout.names
    used = (body.kinds[:, [keys.sample, keys.feature]] != Kind.EMPTY).all(axis=1)
    if not used.any():
        raise InputError("No line names both a sample and a feature; choose other columns.")
    at = np.flatnonzero(used)
    rows, columns = (pd.factorize(lines.codes(*each)[at])[0] for each in (by, (keys.feature,)))
    firsts, heads = (at[np.unique(each, return_index=True)[1]] for each in (rows, columns))
    check_shape(len(firsts), len(heads))
    about = [
        column
        for column in range(len(names))
        if column not in keys[:3] and lines.settles(by, column)
        if lines.levels(column) > 1 or len(firsts) == 1 or label_hint(names[column]) > 1
    ]
    about = [keys.sample] * len(by[:2]) + about
    # Each cell comes from the first line that says the most: a number, a mark, or nothing.
    source = np.full((len(firsts), len(about) + len(heads)), -1)
    for place, column in enumerate(about):
        order = np.argsort(body.kinds[at[::-1], column] > Kind.MISSING, kind="stable")
        source[rows[::-1][order], place] = at[::-1][order]
    body, n_repeated = _combined(layout, keys.value, at, rows * len(heads) + columns, decimal)
    values = body[at, keys.value]
    order = np.argsort(2 * (values.kinds == Kind.NUMBER) + values.measured, kind="stable")
    source[rows[order], len(about) + columns[order]] = at[order]
    wide = body[source, np.array(about + [keys.value] * len(heads))].replaced(source < 0, "")
    own = [names[column] for column in about]
    if len(by) > 1:
        own[0] = SAMPLE if SAMPLE not in own else "sample name"
        ids = [" ".join(parts) for parts in body[firsts[:, None], list(by)].text()]
        wide = wide.replaced(np.s_[:, 0], ids)
    every = column_names([*own, *body[heads, keys.feature].text()], np.arange(wide.shape[1]) + 1)
    further = [names[at] for at in occasions(lines, by, keys)] if n_repeated else []
    split_by = [names[at] for at in by[1:]]
    layout = layout.with_form(
        long=[names[at] for at in keys[:3]], headings=names, split_by=split_by, occasions=further
    )
    notes += _notes(layout, keys, by, about, n_repeated, ~used)
    return replace(
        layout,
        names=every,
        unnamed=np.zeros(len(every), dtype=bool),
        body=wide,
        origins=layout.origins[firsts],
        declared={every[0]: "id"}
        | dict.fromkeys(every[1:2] if split_by else (), "subject")
        | dict.fromkeys(every[len(own) :], "feature"),
        described=frozenset(every[1 : len(own)]),
        likely_label=None,
    )


def _combined(
    layout: Layout, column: int, rows: Array, pairs: Array, decimal: str | None
) -> tuple[Cells, int]:
    """The cells with each pair's mean in place of its numbers, and how many pairs that changed."""
    body = layout.body
    is_number = body.kinds[rows, column] == Kind.NUMBER
    values = numeric_values(layout, np.array([column]), decimal, Notes())[0][rows, 0]
    groups = pd.Series(np.where(body.measured[rows, column], values, np.nan)).groupby(pairs)
    if n_repeated := int((groups.nunique() > 1).sum()):
        means = number_texts(groups.transform("mean").to_numpy()[is_number]).to_pylist()
        body = body.replaced((rows[is_number], column), means)
    return body, n_repeated


def _notes(
    layout: Layout,
    keys: Keys,
    by: tuple[int, ...],
    about: list[int],
    n_repeated: int,
    unused: Array,
) -> list[Note]:
    names = layout.names
    sample, feature, value = (names[each] for each in keys[:3])
    text = f"Read as a long table, with the samples in {named([names[each] for each in by])}, the "
    text += f"features in {quoted(feature)} and the values in {quoted(value)}."
    if n_repeated:
        text += f" Where a sample has several values of a feature ({counted(n_repeated, 'pair')}), "
        text += "their mean was taken."
    if rest := [name for at, name in enumerate(names) if at not in (*keys[:3], *about)]:
        text += f" Left out: {named(rest)}."
    remedies = [
        Remedy(f"Read {quoted(names[each])}", {"long_value": names[each]})
        for each in keys.others[:4]
    ]
    notes = Notes([remark("long_table", text, *remedies, _UNDO, columns=[sample, feature, value])])
    if not keys.is_sure:
        swap = Remedy("Swap samples and features", {"long_sample": feature, "long_feature": sample})
        notes.remark(
            CHOICES, "Which columns hold the samples, features and values is a guess.", swap
        )
    if further := layout.form.occasions:
        text = f"Values that {named(further)} tells apart were averaged into one row a sample."
        split = {"long_split": (*layout.form.split_by, further[0])}
        notes.remark(
            CHOICES, text, Remedy(f"Split by {quoted(further[0])}", split), columns=further
        )
    if unused.any():
        text = f"Left out {counted(unused.sum(), 'line')} with no sample or no feature: "
        notes.warn("rows_left_out", f"{text}{layout.places(np.flatnonzero(unused))}.")
    return notes
