"""A table of rows, and why the one that is clicked got its class."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import streamlit as st

from ..core.arrays import Array
from ..core.fitted import Fitted
from ..decision import Decision
from ..figures import features as figures
from ..fitting.contributions import Contributions, contributions
from ..wording import percent, quoted
from . import display

Explain = Callable[[int], None]
"""Draws the reasons of the row at this place."""


def by_model(
    fitted: Fitted,
    X: Array,
    proba: Array,
    ids: Array,
    features: list[str],
    decision: Decision | None = None,
) -> Explain:
    """``proba`` is as it is shown, and so may be restated for the ``decision``'s prevalence."""

    def explain(row: int) -> None:
        if row < 0 or np.isnan(proba[row]).any():
            st.caption("This row lacks measurements, so the model gives it no class.")
            return
        own = np.exp(fitted.log_proba(X[[row]])) if decision else proba[[row]]
        reason = contributions(fitted, X[[row]], own).of(0)
        call = int(decision.calls(own)[0] if decision else reason.chosen)
        threshold, classes = decision.threshold if decision else None, [*map(str, fitted.labels)]
        show(reason, X[row], proba[row], ids[row], features, classes, call, threshold)

    return explain


def show(
    reason: Contributions,
    values: Array,
    proba: Array,
    name: str,
    features: list[str],
    classes: list[str],
    call: int,
    threshold: float | None = None,
) -> None:
    """The row's class is ``call``, which a ``threshold`` can make the less likely one."""
    is_at_odds = reason.pushes.sum() + reason.rest + reason.constant < 0
    if is_overruled := call != reason.chosen:
        gaps = -reason.pushes, -reason.rest, -reason.constant
        reason = Contributions(reason.runner_up, reason.chosen, reason.columns, *gaps)
    first, second = (
        f"{quoted(classes[code])} ({_chance(float(proba[code]))})"
        for code in (reason.chosen, reason.runner_up)
    )
    st.markdown(f"**{display.escaped(f'Why row {quoted(name)} is {first}, not {second}')}**")
    if is_overruled and threshold:
        st.caption(
            f"The threshold of {percent(threshold)} decides this row. On balance, its values "
            "favour the other class."
        )
    elif is_at_odds:
        st.caption(
            "This row's class came from a model fitted without it. The final model, shown here, "
            "favours the other class."
        )
    display.chart(figures.pushes(reason, values, features, classes), "why")


def _chance(share: float) -> str:
    if 0.01 <= share <= 0.99:
        return f"{share:.0%}"
    return "under 0.01%" if share < 1e-4 else "over 99.99%" if share > 1 - 1e-4 else f"{share:.2%}"


def row_table(frame: pd.DataFrame, explain: Explain, key: str) -> None:
    """``explain`` gets the clicked row's entry in the frame's index; at first, the top row's."""
    left, right = st.columns(2, gap="medium")
    with left:
        st.caption("Click a row to see why it got its class.")
        place = display.clickable_table(frame, key)
    with right:
        if len(frame):
            explain(int(frame.index[place]))
