"""Two features and a known truth, to see what each penalty does."""

from functools import partial
from typing import Any

import streamlit as st

from ridgefusion.core.methods import METHODS
from ridgefusion.figures import playground as figures
from ridgefusion.simulation.playground import MOST_NOISE, MOST_ROWS, PRESETS, Scene
from ridgefusion.ui import display, jobs, shell

NOISES = [0, 1, 2, 3, 5, 8, 12, 16, 20, 22, 25, 30, 45, MOST_NOISE]


def page() -> None:
    with st.sidebar:
        name = st.radio(
            "Scene",
            PRESETS,
            format_func=lambda each: PRESETS[each].title,
            key="scene",
            persist_state="session",
        )
        preset = PRESETS[name]

        def slider(label: str, low: Any, high: Any, start: Any, step: Any = 1) -> Any:
            return st.slider(
                label, low, high, start, step, key=f"{name} {label}", persist_state="session"
            )

        knobs = (
            slider("Shrinkage", 0.0, 1.0, preset.shrinkage, 0.05),
            slider("Fusion", 0.0, 1.0, preset.fusion, 0.05),
        )
        st.caption("From weak to strong; each panel gives its own penalties.")
        rows, noise = (
            slider("Rows in each class", 3, MOST_ROWS, preset.rows),
            slider("Noise features", 0, MOST_NOISE, preset.noise),
        )
        seed = st.session_state.setdefault("scene_seed", 0)
        st.button(
            "Draw new rows",
            on_click=st.session_state.update,
            kwargs={"scene_seed": seed + 1},
            icon=":material/casino:",
            width="stretch",
        )
    scene = Scene(preset, rows, noise, seed)
    st.html(f'<p style="font-size: 1.25rem; margin: 0"><b>{preset.title}.</b> {preset.lesson}</p>')
    st.latex(preset.formula)
    views = {"Borders": borders, "More features than rows": breakdown, "EM, step by step": em}
    display.tabs(
        "playground_tab", {title: partial(draw, scene, knobs) for title, draw in views.items()}
    )


def borders(scene: Scene, knobs: tuple[float, float]) -> None:
    outcomes, plain = [scene.fit(name, *knobs) for name in METHODS], scene.plain_qda()
    unpenalized = (
        "has no answer, for lack of rows"
        if plain.model is None
        else f"gets **{plain.error:.1%}** wrong"
    )
    st.markdown(
        f"The Bayes error, the least possible, is **{scene.bayes_error:.1%}**. Plain QDA, "
        f"without penalties, {unpenalized}."
    )
    display.chart(figures.boundaries(scene, outcomes), "borders")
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
    display.chart(figures.noise_curves(scene, noises, errors), "noise")
    if failures := sum(
        bool(outcome.shortfall) for outcomes in errors.values() for outcome in outcomes
    ):
        st.warning(f"{failures} of these fits did not converge. Raise the shrinkage.")


def em(scene: Scene, knobs: tuple[float, float]) -> None:
    picture, controls = st.columns([3, 2], gap="large")
    with controls:
        name = st.segmented_control(
            "Method",
            METHODS,
            default=next(iter(METHODS)),
            format_func=lambda each: METHODS[each].title,
            required=True,
        )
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
        display.chart(figures.em_step(flat, data, steps, shown), "em")


shell.show("Playground", page)
