"""The playground's controls."""

from typing import Any

import streamlit as st

from ..simulation.playground import PRESETS
from ..simulation.scene import MOST_NOISE, MOST_ROWS, Scene
from . import browser, choices


def controls(top: Any, below: Any) -> tuple[Scene, tuple[float, float]]:
    """The scene, and the positions of the shrinkage and fusion sliders.

    They stand in the sidebar. On a phone it would cover the chart, so there the choice of scene
    goes in ``top`` and the sliders in ``below``.
    """
    narrow, preset = browser.is_narrow(), PRESETS[choices.get("scene")]
    choices.widget(
        top.selectbox if narrow else st.sidebar.radio,
        "Scene",
        "scene",
        options=PRESETS,
        format_func=lambda each: PRESETS[each].title,
        label_visibility="collapsed" if narrow else "visible",
    )
    about = "From weak to strong. Each method has its own scale, which its panel shows."
    with below if narrow else st.sidebar:
        with st.container(horizontal=narrow, gap="medium" if narrow else "small"):
            slider("Shrinkage", "shrinkage", 0.0, 1.0, step=0.05, help=about)
            slider("Fusion", "fusion", 0.0, 1.0, step=0.05, help=about)
        with st.container(horizontal=narrow, gap="medium" if narrow else "small"):
            rows = "Subjects" if preset.view == "subjects" else "Rows"
            slider(f"{rows} in each class", "rows", 3, MOST_ROWS)
            if preset.view not in ("breakdown", "em"):  # which set their own
                slider("Noise features", "noise", 0, MOST_NOISE)
        st.button(
            "Draw new rows",
            on_click=choices.put,
            kwargs={"scene_seed": choices.get("scene_seed") + 1},
            icon=":material/casino:",
            width="stretch",
        )
    scene = Scene(preset, *(choices.get(f"scene_{name}") for name in ("rows", "noise", "seed")))
    return scene, (choices.get("scene_shrinkage"), choices.get("scene_fusion"))


def slider(label: str, name: str, low: Any, high: Any, **look: Any) -> Any:
    return choices.widget(st.slider, label, f"scene_{name}", min_value=low, max_value=high, **look)
