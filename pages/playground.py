"""Two features and a known truth, to see what each penalty does."""

from functools import partial

import streamlit as st

from ridgefusion.core.methods import METHODS
from ridgefusion.figures import playground as figures
from ridgefusion.simulation.playground import BORDERS, BREAKDOWN, EM, SUBJECTS
from ridgefusion.simulation.repeated import MEASUREMENTS, repeated
from ridgefusion.simulation.scene import MOST_NOISE, Scene
from ridgefusion.ui import display, jobs, shell, tour
from ridgefusion.ui.scene import TAB_KEY, controls

NOISES = [0, 1, 2, 3, 5, 8, 12, 16, 20, 22, 25, 30, 45, MOST_NOISE]


def page() -> None:
    with st.sidebar:
        scene, knobs = controls()
    if tour.current() is None:
        st.markdown(f"**{scene.preset.title}.** {scene.preset.lesson}")
    views = {
        BORDERS: borders,
        BREAKDOWN: breakdown,
        SUBJECTS: subjects,
        EM: em,
    }
    display.tabs(TAB_KEY, {title: partial(draw, scene, knobs) for title, draw in views.items()})
    st.latex(scene.preset.formula)


def borders(scene: Scene, knobs: tuple[float, float]) -> None:
    outcomes, plain = [scene.fit(name, *knobs) for name in METHODS], scene.plain_qda()
    unpenalized = (
        "has no answer, for lack of rows"
        if plain.model is None
        else f"gets **{plain.error:.1%}** wrong"
    )
    display.chart(figures.boundaries(scene, outcomes), "borders", main=True)
    st.markdown(
        f"The Bayes error, the least possible, is **{scene.bayes_error:.1%}**. Plain QDA, "
        f"without penalties, {unpenalized}."
    )
    if scene.noise:
        st.caption(
            f"The {scene.noise} noise features are held at zero in the pictures, but count in "
            "the errors."
        )
    for outcome in outcomes:
        if outcome.shortfall:
            st.warning(f"{outcome.method.title}: {outcome.shortfall}")


def breakdown(scene: Scene, knobs: tuple[float, float]) -> None:
    noises = sorted(
        {*NOISES, *(n for n in (scene.rows - 3, scene.rows - 4) if 0 <= n <= MOST_NOISE)}
    )
    scenes = [scene.with_noise(noise) for noise in noises]
    errors = {"plain": [each.plain_qda() for each in scenes]}
    errors |= {name: [each.fit(name, *knobs) for each in scenes] for name in METHODS}
    display.chart(figures.noise_curves(scene, noises, errors), "noise", main=True)
    if failures := sum(
        bool(outcome.shortfall) for outcomes in errors.values() for outcome in outcomes
    ):
        st.warning(f"{failures} of these fits did not converge. Raise the shrinkage.")


def subjects(scene: Scene, knobs: tuple[float, float]) -> None:
    found = jobs.view(
        ("repeated", scene, knobs),
        lambda: {name: repeated(scene, name, *knobs) for name in METHODS},
    )
    with st.container(horizontal=True, gap="medium", wrap=False):
        left, right = st.container(), st.container()
    with left:
        display.chart(figures.subjects(next(iter(found.values()))), "subjects", main=True)
    with right:
        display.chart(figures.flattery(found), "flattery", main=True)
    st.caption(
        f"Here each of the scene's rows is a subject, measured {MEASUREMENTS} times. In your own "
        "table, give such a column the role “subject”, and every split keeps its rows together."
    )
    if not all(each.converged for each in found.values()):
        st.warning("Some of these fits did not converge. Raise the shrinkage.")


def em(scene: Scene, knobs: tuple[float, float]) -> None:
    picture, side = display.chart_and_controls()
    with side:
        name = st.selectbox("Method", METHODS, format_func=lambda each: METHODS[each].title)
        flat = scene.with_noise(0)
        data, steps = jobs.view(("em", flat, name, knobs), lambda: flat.em(name, *knobs))
        shown = st.slider("Step", 0, len(steps), 0, key=f"step {hash((flat, name, knobs))}")
        if scene.noise:
            st.caption("This view leaves the noise features out.")
        st.markdown(
            "**Step 0** fits the labelled points alone. Each later step colours the unlabelled "
            "points by the current fit (**E**), then refits to all the points, weighted by those "
            "colours (**M**). Click the slider, then use the arrow keys."
        )
    with picture:
        display.chart(figures.em_step(flat, data, steps, shown), "em", main=True)


shell.show("Playground", page)
