"""The validation surface, and refitting at any point of it."""

import streamlit as st

from ridgefusion.analysis.classify import Classification
from ridgefusion.ui import choices, display, results, shell, surface_view


def page() -> None:
    st.markdown(
        "Which pair of penalties suits the data best? Click a cell or type values to refit "
        "there; every page follows."
    )
    tuned = results.tuned()
    if tuned is None:
        formula()
        return
    left, right = st.columns([4, 1], gap="medium")
    with left:
        views = {
            "Heatmap": lambda: surface_view.heatmap(tuned.model, "surface"),
            "3-D": lambda: surface_view.landscape(tuned.model, "landscape"),
            "Formula": formula,
        }
        display.tabs("tuning_tab", views)
    with right:
        surface_view.penalty_boxes(tuned.model)
        result = results.classification()
        if result:
            errors(result, tuned)
    display.notes(list(dict.fromkeys(tuned.model.notes_ + (result or tuned).model.notes_)))


def errors(result: Classification, tuned: Classification) -> None:
    change = result.evaluation.errors - tuned.evaluation.errors
    st.metric(
        "Test errors",
        f"{result.evaluation.errors:,} of {len(result.test):,}",
        f"{change:+,} against tuned" if change else None,
        delta_color="inverse",
        help="Tuning never sees these rows. Picking penalties by this number makes it optimistic.",
    )


def formula() -> None:
    st.latex(choices.settings().chosen_method.formula)
    st.markdown(
        r"$S_c$ is the covariance matrix of the $n_c$ training rows of class $c$. Its estimate is "
        r"$\hat\Sigma_c$, whose inverse is the precision matrix $\Theta_c$. The misfit is "
        r"$g(\Theta)=\sum_c n_c\{\operatorname{tr}(S_c\Theta_c)-\log\det\Theta_c\}$, and the "
        "validation likelihood is that same misfit on rows that the fit did not see."
    )


shell.show("Tuning", page)
