"""A result in plain words, as every page that shows one gives it."""

import streamlit as st

from ..analysis.classify import Classification
from ..analysis.cluster import Clustering
from ..analysis.describe import describe_features, describe_fit
from . import display, notices, results


def doubts(result: Classification | Clustering) -> None:
    """Its warnings, and those of a permutation test if one has been run."""
    notes = list(result.notes)
    if isinstance(result, Classification) and (shuffled := results.already_permuted(result)):
        notes += shuffled.doubts(result)
    notices.warnings(notes)


def headline(result: Classification | Clustering) -> None:
    """For a page whose finding is the result itself."""
    if isinstance(result, Clustering):
        display.finding(result.sentence())
        display.say(result.against_guessing())
    else:
        display.finding(result.evaluation.sentence(), result.verdict.headline)
        display.say(result.verdict.evidence())
    doubts(result)


def in_brief(result: Classification) -> None:
    """Below another finding that rests on this result."""
    evaluation, verdict = result.evaluation, result.verdict
    display.say(
        f"This model gets {evaluation.error_rate:.1%} of the held-out rows wrong; always naming "
        f"the largest class gets {verdict.baseline_error:.1%} wrong.",
        verdict.headline,
    )
    doubts(result)


def small_print(result: Classification | Clustering) -> None:
    """The symbols and settings, for the foot of a page."""
    sentences = [
        result.how_tested() if isinstance(result, Classification) else "",
        describe_fit(result.settings, result.model),
        describe_features(result.settings, result.model),
    ]
    st.caption(display.escaped(" ".join(sentences)))
