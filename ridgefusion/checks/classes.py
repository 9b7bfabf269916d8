"""Classes that the headline hides."""

from collections.abc import Iterator

import numpy as np

from ..notes import Note, Remedy, warning
from ..options.settings import Settings
from ..stats.evaluation import Evaluation
from ..validation.held_out import HeldOut
from ..wording import counted, named, quoted

EQUAL_PRIORS = Remedy("Use equal priors", {"equal_priors": True})


def never_found(held: HeldOut) -> Iterator[Note]:
    if not held.plan.is_comparison:  # a comparison says it of every method at once
        yield from missed_classes(held.evaluation, held.settings)


def missed_classes(evaluation: Evaluation, settings: Settings) -> Iterator[Note]:
    confusion = evaluation.confusion
    sizes = confusion.sum(axis=1)
    missed = np.flatnonzero((sizes > 0) & (np.diag(confusion) == 0))
    if not len(missed):
        return
    text = (
        f"Never predicted correctly: {named([evaluation.classes[code] for code in missed])}. "
        f"The model missed {'its' if len(missed) == 1 else 'their'} "
        f"{counted(sizes[missed].sum(), 'test row')}{evaluation.at}."
    )
    if settings.equal_priors or sizes[missed].min() == sizes.max():
        yield warning("class_never_found", text)
    else:
        text += " Equal priors give a rare class a better chance."
        yield warning("class_never_found", text, EQUAL_PRIORS)


def untested(held: HeldOut) -> Iterator[Note]:
    evaluation = held.evaluation
    absent = np.flatnonzero(~evaluation.confusion.any(axis=1))
    if names := [evaluation.classes[code] for code in absent]:
        text = (
            f"The test rows include no {named(names)}, so the error does not cover every class. "
            "Test on rows of all classes."
        )
        yield warning("untested_class", text)


def equal_priors(held: HeldOut) -> Iterator[Note]:
    dataset = held.dataset
    sizes = np.bincount(dataset.codes[dataset.labelled])
    if (
        held.settings.equal_priors
        and sizes.max() >= 2 * sizes.min()
        and not held.plan.is_comparison
    ):
        yield warning(
            "equal_priors",
            "These probabilities assume that the classes are equally common. At this table's "
            f"class sizes they overstate the chance of {quoted(dataset.classes[sizes.argmin()])}. "
            "Its precision shows how often that prediction is right.",
            Remedy("Use the observed priors", {"equal_priors": False}),
        )
