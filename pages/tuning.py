"""The validation surface, and refitting at any point of it."""

from collections.abc import Callable

import streamlit as st

from ridgefusion.figures.ensemble import scalings_and_features
from ridgefusion.figures.surface import finding
from ridgefusion.inspection.describe import describe_scaling
from ridgefusion.jobs.classify import Classification, Classify
from ridgefusion.ui import answers, choices, display, notices, results, shell, surface_view


def page() -> None:
    searched = results.analysis().tuned.outcome(Classify())
    if searched is None:
        formula()
        return
    tuned = searched.result
    display.finding(finding(tuned.model.surface_, tuned.settings.chosen_method))
    answers.leading_member(tuned)
    summary = st.container()
    left, right = display.chart_and_controls()
    with left:
        results.tabs("tuning", searched, views(tuned))
    with right:
        surface_view.penalty_boxes(tuned.model)
        outcome = results.classification()
        if outcome is None:  # it was stopped, and the tuned model's error is not this one's
            return
        result = outcome.result
        errors(result, tuned)
    with summary:
        answers.in_brief(outcome)
    notices.remarks([*tuned.model.notes_, *result.model.notes_])


def views(tuned: Classification) -> dict[str, Callable[[], None]]:
    model = tuned.model
    found = {"Heatmap": lambda: surface_view.heatmap(model, model.surface_, "surface")}
    if tuned.settings.goal == "best":
        likelihood = model.likelihood_surface_
        found["Likelihood"] = lambda: surface_view.heatmap(model, likelihood, "likelihood")
        found["Scaling and features"] = lambda: scaling(tuned)
    return found | {"3-D": lambda: surface_view.landscape(model, "landscape"), "Formula": formula}


def scaling(tuned: Classification) -> None:
    display.paragraph(describe_scaling(tuned.model))
    display.chart(scalings_and_features(tuned.model.candidates_), "candidates", main=True)


def errors(result: Classification, tuned: Classification) -> None:
    change = result.evaluation.errors - tuned.evaluation.errors
    is_noise = not result.evaluation.differs_from(tuned.evaluation)
    st.metric(
        "Test errors",
        f"{result.evaluation.errors:,} of {len(result.test):,}",
        f"{change:+,} against tuned" if change else None,
        delta_color="off" if is_noise else "inverse",
        help="Tuning never sees these rows. Picking penalties by this number makes it optimistic.",
    )
    if change and is_noise:
        st.caption("A gap this small is noise: other test rows could reverse it.")


def formula() -> None:
    st.latex(choices.settings().chosen_method.formula)
    st.markdown(
        r"$S_c$ is the covariance matrix of the $n_c$ training rows of class $c$. Its estimate is "
        r"$\hat\Sigma_c$, whose inverse is the precision matrix $\Theta_c$. The misfit is "
        r"$g(\Theta)=\sum_c n_c\{\operatorname{tr}(S_c\Theta_c)-\log\det\Theta_c\}$, and the "
        "validation likelihood is that same misfit on rows that the fit did not see."
    )


shell.show("Tuning", page)
