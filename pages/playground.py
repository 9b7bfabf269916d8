"""Two features and a known truth, to see what each penalty does."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from ridgefusion.core.methods import METHODS
from ridgefusion.figures import playground as figures
from ridgefusion.simulation import grouped
from ridgefusion.simulation.scene import MOST_NOISE, Scene
from ridgefusion.ui import browser, display, jobs, shell, tour
from ridgefusion.ui.lesson import METHOD_NAMES
from ridgefusion.ui.scene import controls, fill_in, live_borders, live_em

NOISES = [0, 1, 2, 3, 5, 8, 12, 16, 20, 22, 25, 30, 45, MOST_NOISE]

Positions = tuple[float, float]


def page() -> None:
    top, picture, below = st.container(), st.container(), st.container()
    scene, positions = controls(top, below)
    if tour.on("playground") is None:
        title = "" if browser.is_narrow() else f"**{scene.preset.title}.** "
        top.markdown(title + scene.preset.lesson)
    views: dict[str, Callable[[Scene, Positions], str | None]] = {
        "borders": borders,
        "breakdown": breakdown,
        "subjects": subjects,
        "batches": batches,
        "em": em,
    }
    with picture:
        remark = views[scene.preset.view](scene, positions)
    if remark:
        st.markdown(remark)
    for line in (
        scene.preset.formula.split(r"\qquad") if browser.is_narrow() else [scene.preset.formula]
    ):
        st.latex(line)
    st.caption(METHOD_NAMES)
    if scene.preset.view == "borders":
        fill_in(scene, positions)


def borders(scene: Scene, positions: Positions) -> str:
    live_borders(scene, positions)
    plain = scene.plain_qda()
    unpenalized = (
        "has no answer, for lack of rows"
        if plain.model is None
        else f"gets **{plain.error:.1%}** wrong"
    )
    remark = (
        f"The Bayes error, the least possible, is **{scene.bayes_error:.1%}**. Plain QDA, "
        f"without penalties, {unpenalized}."
    )
    if scene.noise:
        remark += (
            " The borders are drawn with every noise feature at zero. In a real row they are "
            "not zero, and can mislead the model wherever the row lies in this picture."
        )
    return remark


def breakdown(scene: Scene, positions: Positions) -> None:
    noises = sorted(
        {*NOISES, *(n for n in (scene.rows - 3, scene.rows - 4) if 0 <= n <= MOST_NOISE)}
    )
    scenes = [replace(scene, noise=noise) for noise in noises]
    errors = {"plain": [each.plain_qda() for each in scenes]}
    errors |= {name: [each.fit(name, *positions) for each in scenes] for name in METHODS}
    display.chart(figures.noise_curves(scene, noises, errors), "noise", main=True)
    if failures := sum(
        bool(outcome.shortfall) for outcomes in errors.values() for outcome in outcomes
    ):
        st.warning(f"{failures} of these fits did not converge. Raise the shrinkage.")


def two_ways_to_test(study: grouped.Grouped, positions: Positions, unit: str, units: str) -> None:
    found = jobs.view(
        (unit, study.scene, positions),
        lambda: {name: grouped.errors_of(study, name, *positions) for name in METHODS},
    )
    with st.container(horizontal=True, gap="medium", wrap=False):
        left, right = (st.container(), st.container())[:: -1 if browser.is_narrow() else 1]
    with left:
        display.chart(figures.groups(study, unit), "groups", main=True)
    with right:
        display.chart(figures.flattery(found, units), "flattery", main=True)
    if not all(each.converged for each in found.values()):
        st.warning("Some of these fits did not converge. Raise the shrinkage.")


def subjects(scene: Scene, positions: Positions) -> str:
    two_ways_to_test(grouped.repeated_subjects(scene), positions, "subject", "subjects")
    return (
        f"Each subject is measured {grouped.MEASUREMENTS} times. For your own table, name the "
        "subjects' column in “How the table is read”, and every split keeps their rows together."
    )


def batches(scene: Scene, positions: Positions) -> str:
    two_ways_to_test(grouped.confounded_batches(scene), positions, "batch", "batches")
    return (
        "With so few batches the middle bars swing around 50%; draw new rows to see it. For your "
        "own table, the Design page looks for such a column, and the role “batch” holds out whole "
        "batches. The real cure is to put every class in every batch."
    )


def em(scene: Scene, positions: Positions) -> str:
    live_em(scene, positions)
    return (
        "**Step 0** fits the large, labelled points alone. Each later step colours the small "
        "ones by their probabilities (**E**, for expectation), then refits to all the points, "
        "weighted by those colours (**M**, for maximization)."
    )


shell.show("Playground", page)
