"""What the checks found of the study's design, as a table and in a sentence."""

from collections.abc import Iterable

import pandas as pd

from ..notes import Note, at_level
from ..tables import describe_subjects
from ..validation.plan import ValidationPlan
from ..wording import counted, listed
from .confounding import OUTCOMES
from .review import Review


def about_the_design(notes: Iterable[Note]) -> list[Note]:
    """The warnings that come from how the study was done."""
    codes = "controls", "shared_subjects", "copies", "shift", "not_checked"
    return [n for n in at_level("warning", notes) if n.caveat or n.code in codes]


def design_frame(held: Review) -> pd.DataFrame:
    """A line for each side variable, the gravest first."""
    rows = [
        (each.variable.name, OUTCOMES[each.outcome], each.association.with_class)
        for each in held.design
    ]
    return pd.DataFrame(rows, columns=["side_variable", "finding", "p_value"])


def design_table(held: Review) -> pd.DataFrame:
    """The same, to be read."""
    frame = design_frame(held)
    frame["p_value"] = [
        "" if pd.isna(p) else "< 0.001" if p < 0.001 else f"{p:.2g}" for p in frame["p_value"]
    ]
    return frame.set_axis(["Side variable", "Finding", "Association with the class (p)"], axis=1)


def design_sentence(held: Review) -> str:
    """Only what the table holds can be checked, so a clean result says how little that may be."""
    if any(note.code != "not_checked" for note in about_the_design(held.notes)):
        return "The design of the study casts doubt on this result."
    columns = sum(each.variable.is_column for each in held.design)
    passed_over = [each.variable.title for each in held.design if not each.was_checked]
    checked = [each.variable.title for each in held.design if each.was_checked]
    text = (
        f"No confounder was found among the {len(checked):,} side variables that could be checked."
    )
    if len(checked) == 1:
        text = f"No confounder was found, but only {checked[0]} could be checked."
    if not checked:
        text = "No side variable could be checked."
    elif not held.unchecked.has_signal:
        text = (
            "The model is not clearly better than guessing, so there is no result for a "
            f"confounder to explain ({counted(len(checked), 'side variable')} checked)."
        )
    if passed_over:
        text += f" Not checked: {listed(passed_over)}."
    if not columns:
        text += (
            " The table has no dates, batches or other columns that describe the samples; add any "
            "that you have, so that they can be checked too."
        )
    return text


def subjects_sentence(plan: ValidationPlan) -> str:
    dataset = plan.dataset
    if dataset.groups is None or dataset.subjects is None:
        return (
            "Every row counts as a separate subject. If some rows come from the same person, "
            "animal or specimen, name the column that says so. Otherwise the model can recognise "
            "the subject, and the error looks far better than it is."
        )
    where = "tuning split" if plan.is_given else "split"
    return (
        f"{describe_subjects(dataset.groups)}, kept together in every {where}. The intervals and "
        "the verdict count subjects, not rows."
    )
