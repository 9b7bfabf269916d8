"""A result in plain words: in full on Overview, and in one line on the other pages."""

from collections.abc import Sequence

import streamlit as st

from ..analysis.chance import Verdict
from ..analysis.classify import Classification
from ..analysis.cluster import Clustering
from ..analysis.describe import describe_model
from ..analysis.members import member_title
from ..analysis.permutation import verdict_and_notes
from ..estimators import members_of
from ..notes import Note
from . import display, notices, results


def verdict_of(result: Classification) -> Verdict:
    return verdict_and_notes(result, results.already_permuted(result))[0]


def _notes_of(result: Classification) -> list[Note]:
    return verdict_and_notes(result, results.already_permuted(result))[1]


def in_full(result: Classification) -> None:
    verdict = verdict_of(result)
    display.finding(result.evaluation.sentence(), verdict.headline)
    notices.warnings(_notes_of(result))
    display.paragraph(
        verdict.evidence(), results.performance(result).sentence(), result.how_tested()
    )
    display.paragraph(result.importance.differences.sentence(), result.importance.sentence())


def headline(result: Classification | Clustering) -> None:
    """For a page whose finding is the result itself. A clustering has no other page."""
    if isinstance(result, Clustering):
        display.finding(result.sentence())
        display.paragraph(result.against_guessing())
        notices.warnings(result.notes)
    else:
        display.finding(result.evaluation.sentence(), verdict_of(result).headline)
        notices.folded_warnings(_notes_of(result))


def in_brief(result: Classification, but: Sequence[Note] = ()) -> None:
    """Below another finding that rests on this result. The page shows the warnings in ``but``."""
    display.paragraph(
        f"This model gets {result.evaluation.error_rate:.1%} of the held-out rows wrong.",
        verdict_of(result).headline,
    )
    notices.folded_warnings(note for note in _notes_of(result) if note not in but)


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
