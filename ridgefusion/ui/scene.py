"""The playground's controls."""

import time
from itertools import takewhile
from typing import Any

import streamlit as st

from ..figures import borders
from ..figures.borders import STEPS, Notches
from ..parallel import one_blas_thread
from ..simulation.playground import PRESETS
from ..simulation.scene import Scene
from . import browser, choices, jobs

_BATCH_SECONDS = 0.6


def controls(top: Any, below: Any) -> tuple[Scene, tuple[float, float]]:
    """The scene, and the positions of the shrinkage and fusion sliders.

    They stand in the sidebar. On a phone it would cover the chart, so there the choice of scene
    goes in ``top`` and the sliders in ``below``.
    """
    narrow, preset = browser.is_narrow(), PRESETS[choices.get("scene")]
    choices.control(
        "scene",
        top.selectbox if narrow else st.sidebar.radio,
        label="Scene",
        titles={name: each.title for name, each in PRESETS.items()},
        label_visibility="collapsed" if narrow else "visible",
    )
    about = "From weak to strong. Each method has its own scale, which its panel shows."
    with below if narrow else st.sidebar:
        if preset.view != "borders":  # which has its own, under its chart
            with st.container(horizontal=narrow, gap="medium" if narrow else "small"):
                for label in ("Shrinkage", "Fusion"):
                    name = f"scene_{label.lower()}"
                    choices.control(name, st.slider, label=label, step=0.05, help=about)
        with st.container(horizontal=narrow, gap="medium" if narrow else "small"):
            rows = "Subjects" if preset.view == "subjects" else "Rows"
            choices.control("scene_rows", st.slider, label=f"{rows} in each class")
            if preset.view not in ("breakdown", "em"):  # which set their own
                choices.control("scene_noise", st.slider, label="Noise features")
        st.button(
            "Draw new rows",
            on_click=choices.put,
            kwargs={"scene_seed": choices.get("scene_seed") + 1},
            icon=":material/casino:",
            width="stretch",
        )
    scene = Scene(preset, *(choices.get(f"scene_{name}") for name in ("rows", "noise", "seed")))
    return scene, (choices.get("scene_shrinkage"), choices.get("scene_fusion"))


def live_borders(scene: Scene, positions: tuple[float, float]) -> None:
    """With the fits along both sliders that are there so far."""
    notches, fits = _notches(positions), _fits_of(scene)
    if notches not in fits:
        fits[notches] = borders.fits_at(scene, notches)
    near = {each: fits[each] for each in _along_the_sliders(notches) if each in fits}
    data = borders.borders(scene, near, notches, choices.get("scene_method"))
    browser.component("playground", data, "plot.css", positions=_move, method=_show)
    st.caption(borders.reading(scene))


def live_em(scene: Scene, positions: tuple[float, float]) -> None:
    def move(notches: list[int]) -> None:
        choices.put(scene_step=notches[0])

    asked = scene, choices.get("scene_method"), positions
    data = jobs.view(("em", *asked), lambda: borders.em(*asked))
    data = data | {"positions": [min(choices.get("scene_step"), len(data["marks"]) - 1)]}
    browser.component("playground", data, "plot.css", positions=move, method=_show)


def fill_in(scene: Scene, positions: tuple[float, float]) -> None:
    """Fit what either slider can reach, for a moment, and send that by a rerun."""
    fits, until = _fits_of(scene), time.monotonic() + _BATCH_SECONDS
    if missing := [each for each in _along_the_sliders(_notches(positions)) if each not in fits]:
        with one_blas_thread():
            for notches in takewhile(lambda _: time.monotonic() < until, missing):
                fits[notches] = borders.fits_at(scene, notches)
        st.rerun()


def _fits_of(scene: Scene) -> dict[Notches, Any]:
    return jobs.view(("borders", scene), dict, shared=True)


def _notches(positions: tuple[float, float]) -> Notches:
    return round(positions[0] * STEPS), round(positions[1] * STEPS)


def _along_the_sliders(now: Notches) -> list[Notches]:
    """Only one is dragged at a time. The nearest come first."""
    notches = sorted(range(-STEPS, STEPS + 1), key=abs)
    moves = [move for step in notches for move in ((step, 0), (0, step))]
    places = ((now[0] + i, now[1] + j) for i, j in moves)
    return [each for each in dict.fromkeys(places) if min(each) >= 0 and max(each) <= STEPS]


def _move(notches: list[int]) -> None:
    choices.put(scene_shrinkage=notches[0] / STEPS, scene_fusion=notches[1] / STEPS)


def _show(method: str) -> None:
    choices.put(scene_method=method)
