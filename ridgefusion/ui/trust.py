"""Views that answer "can I trust it?": chance, probabilities, uneven classes and subjects."""

import numpy as np
import streamlit as st

from ..analysis.classify import Classification
from ..figures import chance
from ..figures import classification as figures
from ..tables import describe_subjects
from ..wording import quoted
from . import choices, display, reading, results, sources


def against_chance(result: Classification) -> None:
    display.say(
        "The strictest check is to shuffle the labels, so that there is nothing to find, and run "
        "the whole analysis again. It stops early once luck has matched the result ten times."
    )
    if shuffled := results.permutations(result):
        st.markdown(f"**{display.escaped(shuffled.sentence())}**")
        display.chart(chance.shuffles(shuffled), "shuffles")


def calibration(result: Classification) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        display.say(result.evaluation.on_confidence(), width="stretch")
        if result.settings.goal == "paper":
            st.button("Calibrate the probabilities", on_click=choices.put, kwargs={"goal": "best"})
    left, right = st.columns(2, gap="medium")
    with left:
        display.chart(figures.calibration(result.evaluation), "calibration")
    with right:
        display.chart(figures.undecided(result.evaluation), "undecided")


def uneven_classes(result: Classification) -> None:
    evaluation, classes = result.evaluation, result.dataset.classes
    sizes, recalls = np.bincount(evaluation.truth), evaluation.per_class()["recall"]
    worst = int(recalls.idxmin())
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        display.say(
            f"The largest class has {sizes.max():,} held-out rows and the smallest "
            f"{sizes[sizes > 0].min():,}.",
            "Every class is found in full."
            if recalls[worst] == 1
            else f"The hardest to find is {quoted(classes[worst])}, at {recalls[worst]:.0%}.",
            "Equal priors favour the rare classes, at the cost of the common ones.",
            width="stretch",
        )
        equal = result.settings.equal_priors
        label = "Use the observed priors" if equal else "Use equal priors"
        st.button(label, on_click=choices.put, kwargs={"equal_priors": not equal})
    if len(classes) == 2 and evaluation.confusion.any(axis=1).all():
        _threshold(result, rarer=int(sizes.argmin()))
    else:
        display.table(evaluation.per_class(), "%.2f")
        display.chart(figures.undecided(evaluation), "undecided")


def _threshold(result: Classification, rarer: int) -> None:
    evaluation, classes = result.evaluation, result.dataset.classes
    picture, controls = st.columns([3, 2], gap="medium")
    with controls:
        code = classes.index(st.selectbox("Class to detect", classes, index=rarer))
        cut = st.slider("Threshold", 0.01, 0.99, 0.5, 0.01, format="percent")
        sensitivity, specificity = evaluation.at_threshold(code, cut)
        with st.container(horizontal=True):
            st.metric("Sensitivity", f"{sensitivity:.0%}", help="The share of the class found.")
            st.metric("Specificity", f"{specificity:.0%}", help="The share of the rest let pass.")
        st.caption(
            "These come from held-out probabilities. A threshold picked for its figures here will "
            "do a little worse on new rows. Predictions stay at 50%; apply yours to their "
            "probability column."
        )
    with picture:
        display.chart(figures.threshold(evaluation, code, cut), "threshold")


def subjects(result: Classification) -> None:
    groups = result.dataset.groups
    if groups is None or result.dataset.subjects is None:
        display.say(
            "Every row counts as a separate subject. If some rows come from the same person, "
            "animal or specimen, choose the column that says so: otherwise the model can "
            "recognise the subject, and the error looks far better than it is."
        )
    else:
        where = "tuning split" if result.scheme == "split" else "split"
        display.say(
            f"{describe_subjects(groups)}, kept together in every {where}.",
            "The interval and the verdict count subjects, not rows.",
        )
    with st.container(width=360):
        reading.subject_picker(sources.current(), "trust")
