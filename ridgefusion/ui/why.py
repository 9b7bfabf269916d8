"""A table of rows, and why the one that is clicked got its class."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import streamlit as st

from ..core.arrays import Array
from ..core.fitted import Fitted
from ..figures import features as figures
from ..fitting.contributions import Contributions, contributions
from ..wording import quoted
from . import display

Explain = Callable[[int], None]
"""Draws the reasons of the row at this place."""


def by_model(fitted: Fitted, X: Array, proba: Array, ids: Array, features: list[str]) -> Explain:
    def explain(row: int) -> None:
        if np.isnan(proba[row]).any():
            st.caption("This row has no measurements, and so no class.")
            return
        reason = contributions(fitted, X[[row]], proba[[row]]).of(0)
        show(reason, X[row], proba[row], ids[row], features, [*map(str, fitted.labels)])

    return explain


def show(
    reason: Contributions,
    values: Array,
    proba: Array,
    name: str,
    features: list[str],
    classes: list[str],
) -> None:
    first, second = (
        f"{quoted(classes[code])} ({proba[code]:.0%})" for code in (reason.chosen, reason.runner_up)
    )
    st.markdown(f"**{display.escaped(f'Why row {quoted(name)} is {first}, not {second}')}**")
    if reason.pushes.sum() + reason.rest + reason.constant < 0:
        st.caption(
            "This row's class came from a model fitted without it. The final model, shown here, "
            "favours the other class."
        )
    display.chart(figures.pushes(reason, values, features, classes), "why")


def row_table(frame: pd.DataFrame, explain: Explain, key: str) -> None:
    """``explain`` gets the clicked row's entry in the frame's index; at first, the top row's."""
    left, right = st.columns(2, gap="medium")
    with left:
        st.caption("Click a row to see why it got its class.")
        place = display.clickable_table(frame, key)
    with right:
        if len(frame):
            explain(int(frame.index[place or 0]))
