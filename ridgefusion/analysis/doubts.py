"""Warnings on how a result was tested, and on what it hides."""

import numpy as np

from ..notes import Remedy, warning
from ..splits import Split
from ..wording import counted, named, quoted
from .chance import Verdict
from .dataset import Dataset
from .evaluation import Evaluation
from .settings import Settings

EQUAL_PRIORS = Remedy("Use equal priors", {"equal_priors": True})
_CROSS_VALIDATE = Remedy("Cross-validate instead", {"evaluation": "cv"})
_FEW_SUBJECTS = 12


def copies(dataset: Dataset, settings: Settings, splits: list[Split]) -> list[str]:
    count = sum(dataset.copies(*split) for split in splits)
    if not count:
        return []
    tested = sum(len(test) for _, test in splits)
    together = Remedy("Keep the copies together", {"goal": "best", "evaluation": "cv"})
    return [
        warning(
            "copies",
            f"Exact copies of training rows make up {count:,} of the {tested:,} test rows, so the "
            "error may look better than it is.",
            _CROSS_VALIDATE if settings.goal == "best" else together,
        )
    ]


def shared_subjects(dataset: Dataset, split: Split) -> list[str]:
    """Only a split that the user gave can do this."""
    if dataset.subjects is None:
        return []
    train, test = (np.unique(dataset.subjects[rows]) for rows in split)
    shared = np.count_nonzero(np.isin(test, train))
    if not shared:
        return []
    return [
        warning(
            "shared_subjects",
            f"The test rows share {counted(shared, 'subject')} of their {len(test):,} with the "
            "training rows. The model can recognise those, so the error on new subjects may be "
            "far higher.",
            *([] if dataset.has_test_table else [_CROSS_VALIDATE]),
        )
    ]


def thin_test(evaluation: Evaluation, verdict: Verdict) -> list[str]:
    """For test rows that were drawn at random, where cross-validation would test them all."""
    count = evaluation.n_subjects if evaluation.unit == "subject" else None
    if verdict.outcome != "too few" and (count is None or count >= _FEW_SUBJECTS):
        return []
    few = counted(count, "subject") if count else counted(len(evaluation.truth), "row")
    return [
        warning(
            "thin_test",
            f"The test rests on {few}, so its error owes much to luck. Cross-validation tests "
            "every row.",
            _CROSS_VALIDATE,
        )
    ]


def classes_never_found(evaluation: Evaluation, settings: Settings) -> list[str]:
    confusion = evaluation.confusion
    sizes = confusion.sum(axis=1)
    missed = np.flatnonzero((sizes > 0) & (np.diag(confusion) == 0))
    if not len(missed):
        return []
    text = (
        f"Never found: {named([evaluation.classes[code] for code in missed])}. Not one of "
        f"{'its' if len(missed) == 1 else 'their'} {counted(sizes[missed].sum(), 'test row')} was "
        "classified correctly."
    )
    if settings.equal_priors or sizes[missed].min() == sizes.max():
        return [warning("class_never_found", text)]
    return [
        warning(
            "class_never_found",
            f"{text} Equal priors give a rare class a better chance.",
            EQUAL_PRIORS,
        )
    ]


def untested_classes(evaluation: Evaluation) -> list[str]:
    absent = [
        evaluation.classes[each] for each in np.flatnonzero(~evaluation.confusion.any(axis=1))
    ]
    if not absent:
        return []
    return [
        warning(
            "untested_class",
            f"No test row is of {named(absent)}, so the error says nothing of that.",
        )
    ]


def equal_priors(dataset: Dataset, settings: Settings) -> list[str]:
    sizes = np.bincount(dataset.codes[dataset.labelled])
    if not settings.equal_priors or sizes.max() < 2 * sizes.min():
        return []
    return [
        warning(
            "equal_priors",
            "These probabilities suppose that the classes are equally common. At this table's "
            f"class sizes they overstate the chance of {quoted(dataset.classes[sizes.argmin()])}; "
            "see its precision.",
            Remedy("Use the observed priors", {"equal_priors": False}),
        )
    ]
