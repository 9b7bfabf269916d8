"""The rows that are worth labelling next, and those of a spot check."""

import numpy as np
import pandas as pd
from scipy.stats import binomtest

from ..core.arrays import Array
from ..data.dataset import Dataset
from ..errors import InputError
from ..notes import Note, Remedy, remark, warning
from ..options.settings import Settings
from ..stats.coverage import BareGroup, bare_group, doubtful, embedded, spread
from ..tables import context_of
from ..tables.choices import leave_out
from ..wording import counted, named, quoted
from .first_labels import fit_mixture

_MOST_OF_A_GROUP = 3


def uncovered(dataset: Dataset) -> BareGroup | None:
    """None unless some rows have a label and some have none."""
    if dataset.labelled.all() or not dataset.labelled.any():
        return None
    return bare_group(embedded(dataset.X), dataset.codes, dataset.independent)


def group_warning(dataset: Dataset, group: BareGroup | None) -> list[Note]:
    if not (group and group.is_beyond_chance):
        return []
    text = (
        f"A group of {counted(len(group.rows), 'similar row')} holds no label, and labels placed "
        f"at random would hardly leave such a gap (p = {group.p_value:.3f}). If it is a class that "
        "nobody labelled, its rows are all assigned wrongly, however sure they look. Label its "
        f"most typical rows to find out: {named([*dataset.ids[group.rows[:_MOST_OF_A_GROUP]]])}."
    )
    caveat = "a group of rows with no label may be another class"
    return [warning("unlabelled_group", text, caveat=caveat)]


def suggestions(
    dataset: Dataset, count: int, proba: Array | None = None, group: BareGroup | None = None
) -> pd.DataFrame:
    """``row``, ``id`` and ``reason``. The index is each one's row of the dataset."""
    points, reasons = embedded(dataset.X), dict[int, str]()
    if group:  # too small to warn of, it is still the likeliest place for another class
        share = min(_MOST_OF_A_GROUP, -(-count // 3)) if group.is_beyond_chance else 1
        reason = f"Typical of {counted(len(group.rows), 'row')} with no label"
        reasons = dict.fromkeys(group.rows[:share].tolist(), reason)
    free, count = np.setdiff1d(np.flatnonzero(~dataset.labelled), [*reasons]), count - len(reasons)
    if proba is None:
        reason = "Typical of its region"
        reasons |= dict.fromkeys(spread(points, free, count).tolist(), reason)
    else:
        for row in doubtful(points, free, proba, count).tolist():
            first, second = (quoted(dataset.classes[code]) for code in np.argsort(-proba[row])[:2])
            reasons[row] = f"Between {first} and {second}"
    rows = [*reasons]
    columns = {"row": dataset.places[rows], "id": dataset.ids[rows], "reason": [*reasons.values()]}
    return pd.DataFrame(columns, index=rows)


def suggest_for(dataset: Dataset, count: int) -> pd.DataFrame:
    """With the cross-fitted clustering that the dashboard gives an upload, if it can be fitted."""
    if dataset.labelled.all():
        label = context_of(dataset.table).choices.label
        unlabel = Remedy("Start from no labels", leave_out([*label.candidates]).changes)
        raise InputError(
            f"Every row has a label in {quoted(dataset.table.label)}, so there is none to suggest; "
            "leave unknown labels blank, or name another label column.",
            remedies=[unlabel] * label.guessed,
        )
    settings, proba, group = Settings(goal="best"), None, uncovered(dataset)
    if len(dataset.classes) > 1:
        model = fit_mixture(
            settings.estimator(None, "cluster"), dataset, settings, dataset.labelled
        )
        proba = model.label_distributions_
    rows = suggestions(dataset, count, proba, group).reset_index(drop=True)
    notes = [note for note in dataset.table.notes if note.code != "no_label"]
    if not dataset.classes:
        text = "No labels were found, so these rows are spread over the whole table."
        offers = (
            r for note in dataset.table.notes if note.code == "no_label" for r in note.remedies
        )
        notes.append(remark("no_label", text, *offers))
    rows.attrs["notes"] = [*notes, *group_warning(dataset, group)]
    return rows


def spot_check_rows(dataset: Dataset, count: int) -> Array:
    """Unlabelled rows at random. Every further label gives a fresh draw."""
    rng = np.random.default_rng(int(dataset.labelled.sum()))
    return rng.permutation(np.flatnonzero(~dataset.labelled))[:count]


def spot_check_sentence(wrong: int, size: int) -> str:
    low, high = binomtest(wrong, size).proportion_ci()  # exact, since the rows are few
    return (
        f"Spot check: {wrong:,} of {counted(size, 'random row')} had been assigned wrongly. So "
        f"{low:.0%} to {high:.0%} of all assignments were wrong (95% interval), before these "
        "answers joined the labels."
    )
