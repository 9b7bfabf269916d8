"""Whatever casts doubt on a result. A new check is a function in its own file, and a line below.

A check only reads the records that it is given, so it names their types in annotations alone.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, Literal

from ..notes import Note
from . import blanks, classes, confounding, fit, leakage, outliers, replicates, testing

Stage = Literal["table", "fit", "test"]

CHECKS: list[tuple[Stage, Callable[..., Iterable[Note]]]] = [
    ("table", outliers.extreme_values),
    ("table", outliers.odd_columns),
    ("table", leakage.leaks),
    ("table", replicates.near_copies),
    ("table", classes.controls),
    ("fit", fit.overshrunk),
    ("fit", fit.collapse),
    ("test", confounding.confounders),
    ("test", replicates.hidden_replicates),
    ("test", testing.copies),
    ("test", testing.shared_subjects),
    ("test", testing.thin_test),
    ("test", classes.never_found),
    ("test", classes.untested),
    ("test", classes.equal_priors),
    ("test", blanks.low_values),
]


def run_checks(stage: Stage, *evidence: Any) -> list[Note]:
    """The evidence is a ``Table`` and its ``Context``; a ``Task``, its ``Fitted`` and a mixture's
    weights; or a ``HeldOut``.
    """
    return [note for its, check in CHECKS if its == stage for note in check(*evidence)]


def about_the_design(notes: Iterable[Note]) -> list[Note]:
    """The warnings that come from how the study was done."""
    return [n for n in notes if n.caveat or n.code in ("controls", "shared_subjects", "copies")]
