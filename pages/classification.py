"""How well rows that the model never saw are classified."""

from collections.abc import Callable
from functools import partial

import numpy as np
import streamlit as st

from ridgefusion.figures import classification as figures
from ridgefusion.jobs.classify import Classification
from ridgefusion.ui import answers, display, notices, results, shell, trust, why
from ridgefusion.wording import counted, quoted


def page() -> None:
    outcome = results.classification()
    if outcome is None:
        return
    result = outcome.result
    answers.headline(outcome)
    views: dict[str, Callable[[], None]] = {
        "Confusion matrix": partial(confusion, result),
        "Why this row": partial(every_row, result),
        "Against chance": partial(trust.against_chance, outcome),
        "Calibration": partial(trust.calibration, outcome),
        "ROC and uneven classes": partial(trust.rates, outcome),
    }
    results.tabs("classification", outcome, views)
    answers.small_print(result)
    notices.remarks(note for note in result.notes if note not in result.dataset.table.notes)


def explain(result: Classification, place: int) -> None:
    """By the fit that predicted the row, which never saw it."""
    assert result.contributions
    dataset, row = result.dataset, result.test[place]
    reason, proba = result.contributions.of(place), result.evaluation.proba[place]
    decided = result.evaluation.decided
    call, threshold = decided.predicted[place], decided.rule.threshold if decided.rule else None
    about = dataset.ids[row], dataset.features, dataset.classes
    why.show(reason, dataset.X[row], proba, *about, call, threshold)


def confusion(result: Classification) -> None:
    evaluation, classes = result.evaluation.decided, result.dataset.classes
    left, right = st.columns([3, 2], gap="medium")
    point, keep = display.last_click("confusion", results.dataset_key())
    with right:
        with st.container(horizontal=True, gap="medium"):
            errors, rows = evaluation.errors, len(result.test)
            st.metric(f"Errors{evaluation.at}", f"{errors:,} of {rows:,}", width="content")
            st.metric(
                "Balanced accuracy",
                f"{evaluation.balanced_accuracy:.1%}",
                help="The share classified correctly, averaged over the classes.",
                width="content",
            )
        st.caption(
            "Precision is how often a prediction of the class is right; recall (sensitivity) is "
            "how much of the class is found. Click a cell of the matrix to list its rows below."
        )
        display.table(evaluation.per_class(), "%.2f")
        shares = st.toggle("Show shares instead of counts")
    with left:
        display.chart(figures.confusion(evaluation, shares), "confusion", keep, main=True)
    if point:
        true, called = display.cell_of(point)
        cell = result.predictions()[(evaluation.truth == true) & (evaluation.predicted == called)]
        pair = f"{quoted(classes[true])} predicted as {quoted(classes[called])}"
        said = f"{counted(len(cell), 'row')} of {pair}"
        right.markdown(display.escaped(f"{said}: see below." if len(cell) else f"{said}."))
        if len(cell):
            why.row_table(cell, partial(explain, result), f"cell_{true}_{called}")


def every_row(result: Classification) -> None:
    """The surest mistakes come first."""
    evaluation = result.evaluation.decided
    order = np.lexsort([-evaluation.proba.max(axis=1), evaluation.truth == evaluation.predicted])
    why.row_table(result.predictions().iloc[order], partial(explain, result), "held_out")


shell.show("Classification", page)
