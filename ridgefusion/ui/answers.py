"""A result in plain words: in full on Overview, and in one line on the other pages."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from ..analysis import Outcome
from ..estimators import members_of
from ..inspection.describe import describe_model
from ..inspection.members import member_title
from ..jobs.classify import Classification
from ..jobs.cluster import Clustering
from ..notes import Note
from . import display, notices, reading


def in_detail(outcome: Outcome[Classification]) -> None:
    result = outcome.result
    display.paragraph(outcome.performance.sentence(), result.how_tested())
    display.paragraph(result.importance.differences.sentence(), result.importance.sentence())


def headline(outcome: Outcome[Any]) -> None:
    """For a page whose finding is the result itself. A clustering has no other page."""
    result = outcome.result
    if isinstance(result, Clustering):
        display.finding(result.sentence())
        display.paragraph(result.against_guessing())
        notices.warnings(outcome.notes)
    else:
        display.finding(result.evaluation.sentence(), outcome.headline)
        notices.folded_warnings(outcome.notes)


def in_brief(outcome: Outcome[Classification], but: Sequence[Note] = ()) -> None:
    """Below another finding that rests on this result. The page shows the warnings in ``but``."""
    found = outcome.result.evaluation.decided
    display.paragraph(
        f"This model gets {found.error_rate:.1%} of the held-out rows wrong{found.at}.",
        outcome.headline,
    )
    notices.folded_warnings(note for note in outcome.notes if note not in but)


def leading_member(result: Classification) -> None:
    """For the pages that can show only one model."""
    if (count := len(members_of(result.model))) > 1:
        st.caption(
            f"The classifier averages {count} models. This page shows the leading one: "
            f"{member_title(result.model).lower()}. Setting a penalty by hand gives a single model."
        )


def small_print(result: Classification | Clustering) -> None:
    """The symbols and settings, for the foot of a page."""
    sentences = [
        result.dataset.description(),
        result.how_tested() if isinstance(result, Classification) else "",
        describe_model(result.settings, result.model),
    ]
    st.caption(display.escaped(" ".join(sentences)))
    reading.opener()
