"""How the test rows were chosen."""

from collections.abc import Iterator

import numpy as np

from ..notes import Note, Remedy, remark, warning
from ..validation.held_out import HeldOut
from ..wording import counted, quoted

_CROSS_VALIDATE = Remedy("Cross-validate instead", {"evaluation": "cv"})
_FEW_SUBJECTS = 12


def copies(held: HeldOut) -> Iterator[Note]:
    if count := sum(held.dataset.copies(*split) for split in held.plan.splits):
        tested = sum(len(test) for _, test in held.plan.splits)
        together = Remedy("Keep the copies together", {"goal": "best", "evaluation": "cv"})
        yield warning(
            "copies",
            f"Exact copies of training rows make up {count:,} of the {tested:,} test rows, so the "
            "error may look better than it is.",
            _CROSS_VALIDATE if held.settings.goal == "best" else together,
        )


def shared_subjects(held: HeldOut) -> Iterator[Note]:
    """Or batches. Only a split that the user gave, or hidden labels, can share them."""
    dataset = held.dataset
    remedies = [] if dataset.has_test_table or not held.plan.is_given else [_CROSS_VALIDATE]
    for codes, role, plural in (
        (dataset.subjects, "subject", "subjects"),
        (dataset.batches, "batch", "batches"),
    ):
        if codes is None:
            continue
        train, test = (np.unique(codes[rows]) for rows in held.plan.splits[0])
        if shared := np.count_nonzero(np.isin(test, train)):
            names = [name for name, its in dataset.table.roles.items() if its == role]
            by = f" of {quoted(names[0])}" if role == "batch" else ""
            yield warning(
                "shared_subjects",
                f"The test rows come from {counted(len(test), role, plural)}{by}, and the "
                f"training rows include {shared:,} of them. The model can recognise those, so the "
                f"error on new {plural} may be far higher.",
                *remedies,
                columns=names,
            )


def set_aside(held: HeldOut) -> Iterator[Note]:
    if held.plan.is_comparison and (count := held.dataset.is_test.sum()):
        text = f"Left out {counted(count, 'row')} marked as test, which must not help to choose."
        yield remark("test_file", text)


def thin_test(held: HeldOut) -> Iterator[Note]:
    """For test rows that were drawn at random, where cross-validation would test them all."""
    evaluation = held.evaluation
    count = evaluation.n_subjects if evaluation.unit == "subject" else None
    is_thin = held.unchecked.outcome == "too few" or (count or _FEW_SUBJECTS) < _FEW_SUBJECTS
    if held.plan.is_holdout and is_thin:
        few = counted(count, "subject") if count else counted(len(evaluation.truth), "row")
        yield warning(
            "thin_test",
            f"The test set has only {few}, so its error is very uncertain. Cross-validation tests "
            "every row.",
            _CROSS_VALIDATE,
        )
