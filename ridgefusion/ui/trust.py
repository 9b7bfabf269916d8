"""Views that answer "can I trust it?": chance, probabilities, and the rates for each class."""

import streamlit as st

from ..analysis import Outcome
from ..figures import classification as figures
from ..jobs.classify import Classification
from ..jobs.permutation import Permute
from . import choices, display, sources


def against_chance(outcome: Outcome[Classification]) -> None:
    display.paragraph(
        "A permutation test is the strictest check. It shuffles the labels, so that there is "
        "nothing to find, and runs the whole analysis again. It stops early once ten shuffles "
        "have done as well as the true labels."
    )
    is_new = outcome.shuffled is None
    if shuffled := outcome.analysis.get(Permute(outcome.analysis.permutations)):
        if is_new:
            st.rerun()  # the headline above was written before this was known
        st.markdown(f"**{display.escaped(shuffled.sentence())}**")
        if at := outcome.result.evaluation.at:
            st.caption(f"The reruns are compared{at}.")
        display.chart(figures.shuffles(shuffled), "permutations")


def calibration(outcome: Outcome[Classification]) -> None:
    result = outcome.result
    with st.container(horizontal=True, vertical_alignment="center"):
        display.paragraph(result.evaluation.on_confidence(), width="stretch")
        if result.settings.goal == "paper":
            st.button("Calibrate the probabilities", on_click=choices.put, kwargs={"goal": "best"})
    left, right = st.columns(2, gap="medium")
    with left:
        display.chart(figures.calibration(result.evaluation), "calibration")
    with right:
        display.chart(figures.undecided(result.evaluation), "undecided")


def rates(outcome: Outcome[Classification]) -> None:
    """The ROC curve, and all that trades one class against another."""
    result, performance, classes = outcome.result, outcome.performance, outcome.dataset.classes
    decision, is_pair = performance.decision, len(classes) == 2
    picture, controls = st.columns(2, gap="medium")
    with picture:
        drawn = figures.roc(result.evaluation, sources.current().palette, decision)
        display.chart(drawn, "roc")
        if not is_pair:
            display.table(performance.by_class())
    with controls:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            choices.widget(
                st.selectbox, "Class to detect", "positive", performance.positive, options=classes
            )
            choices.control("prevalence", step=0.01, format="%g")
        if is_pair:
            choices.control("threshold", shown=0.5)
        display.table(performance.frame())
        st.caption(
            (
                "Sensitivity is the share of the class that is found, and specificity is the "
                "share of the other rows that are not mistaken for it. "
            )
            + "A threshold chosen by looking at these results will do a little worse on new rows. "
            * is_pair
            + "The held-out predictions, Predict and the saved model follow these choices."
        )
        choices.control("equal_priors", place="rates")
