"""Adding what a second file says about the samples to their table."""

from collections import Counter
from dataclasses import replace

import numpy as np

from ...core.arrays import Array
from ...errors import InputError
from ...notes import Note, from_another_file, remark, warning
from ...wording import counted, named, quoted
from ..cells import Kind
from ..notes import Notes
from ..vocabulary import label_hint
from .columns import Layout
from .header import tidy
from .matching import Names
from .sample_sheet import JoinError, Match, Sheet, best_match, is_count


def joined_in_order(layout: Layout, texts: Array, places: Array, notes: Notes) -> Layout:
    """``places`` are the origins of all the rows, with those that were since left out."""
    names = [tidy(name) or f"labels {at + 1}" for at, name in enumerate(texts[0])]
    values = texts[1:]
    if len(values) == len(places):
        values = values[np.isin(places, layout.origins)]
    if len(values) != len(layout.origins):
        raise InputError(
            f"The labels file has {counted(len(values), 'label')} but the table has "
            f"{counted(len(layout.origins), 'sample')}; choose the files that belong together, and "
            "write NA for a missing label."
        )
    notes.remark(
        "labels_file", f"The {len(values):,} labels were given to the samples in their order."
    )
    layout = _described(layout, names, values, notes).with_form(in_order=True)
    stated = {layout.names[-1]: "label"} if len(names) == 1 else {}
    return replace(layout, declared=layout.declared | stated)


def joined_by_name(
    layout: Layout, sheets: list[Sheet], is_new: bool, notes: Notes
) -> Layout | None:
    """None if no names match. New rows are expected to be only some of the sheet's samples."""
    # A matrix's features are known for what they are, and are no keys.
    free = np.flatnonzero([layout.declared.get(name) != "feature" for name in layout.names])
    headings = [layout.names[column] for column in free]
    if not len(free):
        return None
    found = best_match(layout.body[:, free], headings, sheets)
    if found is None:
        return None
    column = int(free[found.column])
    texts, ours = found.sheet.cells.text(), layout.body[:, column].text()
    has_header = not (found.rows == 0).any()
    _check_keys(texts[int(has_header) :, found.key])
    _check_repeats(ours[found.rows >= 0])
    used = layout.names[column].casefold(), texts[0, found.key].casefold()
    if unused := [name for name in found.sheet.told if name.casefold() not in used]:
        raise JoinError(f"No column {quoted(unused[0])} joins the two files; name another key.")
    notes += from_another_file("The labels file", found.sheet.notes)
    left = np.setdiff1d(np.arange(int(has_header), len(texts)), found.rows)
    spare = [name for name in texts[left, found.key] if name and not name.startswith("#")]
    notes += _report(layout, column, found, has_header) + spare_notes(spare, is_new)
    others = [at for at in range(texts.shape[1]) if at != found.key]
    names = [(tidy(texts[0, at]) if has_header else "") or f"labels {at + 1}" for at in others]
    values = np.where(found.rows[:, None] >= 0, texts[found.rows][:, others], "")
    is_copy = (values == ours[:, None]).all(axis=0)
    # The key is no measurement, even if it is a number.
    role = "ignored" if "id" in layout.declared.values() else "id"
    stated = {} if layout.names[column] in layout.described else {layout.names[column]: role}
    layout = replace(layout.with_form(spare=spare), declared=stated | layout.declared)
    names = [name for name, copy in zip(names, is_copy, strict=True) if not copy]
    return _described(layout, names, values[:, ~is_copy], notes)


def no_match(layout: Layout, sheets: list[Sheet]) -> JoinError:
    theirs = next((keys.texts[1:] for sheet in sheets for keys in sheet.keys.values()), [])
    wordy = np.flatnonzero((layout.body.kinds == Kind.TEXT).mean(axis=0) > 0.5)
    ours = f"its columns are {named(layout.names, 3)}"
    if len(wordy):
        rows = f"its rows are {named(layout.body[:, wordy[0]].text().tolist(), 3)}"
        ours = rows.replace("rows", "samples") if layout.form.transposed else f"{ours}, and {rows}"
    listing = f"it lists {named(theirs, 3)}" if theirs else "it has no column of names"
    return JoinError(
        f"No sample name in the labels file matches the table: {listing}, while in the table "
        f"{ours}; use the same names in both."
    )


def possible_keys(layout: Layout, sheets: list[Sheet]) -> list[str]:
    """Any two columns that share most of their values, as the option ``key`` names them."""
    found = []
    ours = {name: {*layout.body[:5000, at].text()} for at, name in enumerate(layout.names[:300])}
    for sheet in (each for each in sheets if not each.turned):
        for heading, *values in sheet.cells[:5000, :60].text().T:
            theirs = {*values} - {""}
            names = (name for name in ours if len(ours[name] & theirs) > max(2, len(values) / 2))
            found += [name if name == heading else f"{name}={heading}" for name in names if heading]
    return found


def _check_keys(keys: Array) -> None:
    repeated = [keys[places[0]] for places in Names(keys.tolist()).exact.values() if places[1:]]
    if repeated:
        raise JoinError(
            f"A sample's name is repeated in the labels file, which lists {named(repeated)} more "
            "than once; keep one row for each sample."
        )


def _check_repeats(names: Array) -> None:
    """Several rows of every sample are repeated measurements; of one or two, a slip."""
    repeated = {name: count for name, count in Counter(names).items() if count > 1}
    if 0 < sum(repeated.values()) < len(names) / 2:
        raise JoinError(
            f"A sample's name is repeated in the table, which has {named([*repeated])} more than "
            "once; give each sample a name of its own."
        )


def spare_notes(names: list[str], is_expected: bool = False) -> list[Note]:
    if not names:
        return []
    text = f"The labels file lists {counted(len(names), 'sample')} that the table lacks: "
    return [(remark if is_expected else warning)("unmatched_samples", f"{text}{named(names, 8)}.")]


def _report(layout: Layout, column: int, found: Match, has_header: bool) -> list[Note]:
    ours, theirs = layout.body[:, column].text(), found.sheet.cells[:, found.key].text()
    matched = found.rows >= 0
    key = quoted(theirs[0]) if has_header and theirs[0] else f"column {found.key + 1}"
    text = f"Matched {matched.sum():,} of the table's {counted(len(ours), 'sample')} to the labels "
    notes = Notes([remark("labels_file", f"{text}file, by the names in its {key}.")])
    respelled = np.flatnonzero(matched & (ours != theirs[found.rows]))
    if len(respelled):
        row = respelled[0]
        notes.remark(
            "labels_file",
            f"The two files spell {counted(len(respelled), 'name')} differently: "
            f"{quoted(ours[row])}, for example, was matched to {quoted(theirs[found.rows[row]])}.",
        )
    if not matched.all():
        missing = (
            f"The labels file does not list {counted((~matched).sum(), 'sample')}, left "
            f"unlabelled: {named(ours[~matched].tolist(), 8)}."
        )
        notes.warn("unmatched_samples", missing)
    if is_count(found.sheet.cells[1:, found.key]) and has_header and not theirs[0]:
        notes.warn(
            "unmatched_samples",
            "The labels were joined by row numbers, which is right only if both files were "
            "saved from one table.",
        )
    return notes


def _described(layout: Layout, names: list[str], values: Array, notes: Notes) -> Layout:
    """A label that both files hold is taken from the second; the first's copy would leak it."""
    clashes = {
        name
        for at, name in enumerate(names)
        if name in layout.names
        and (label_hint(name) > 0 or _same_words(layout, name, values[:, at]))
    }
    if clashes:
        notes.remark(
            "labels_file",
            f"Both files have {named(sorted(clashes))}; the column in the labels file was used.",
            columns=sorted(clashes),
        )
    kept = layout.keeping(np.array([name not in clashes for name in layout.names]))
    # The second file was given for its labels, so it overrules the first one's.
    declared = {
        name: "ignored" if role == "label" else role for name, role in kept.declared.items()
    }
    return replace(kept, declared=declared, likely_label=None).describing(names, values)


def _same_words(layout: Layout, name: str, values: Array) -> bool:
    column = layout.body[:, layout.names.index(name)]
    return not (column.kinds == Kind.NUMBER).any() and bool((column.text() == values).all())
