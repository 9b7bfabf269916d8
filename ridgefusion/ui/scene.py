"""The playground's controls. Widgets only edit the values, which outlast a change of page."""

from typing import Any, NamedTuple

import streamlit as st

from ..simulation.playground import PRESETS
from ..simulation.scene import MOST_NOISE, MOST_ROWS, Scene
from . import browser


class Dials(NamedTuple):
    preset: str
    shrinkage: float
    fusion: float
    rows: int
    noise: int
    seed: int = 0


def state_of(name: str, **sliders: Any) -> dict[str, Any]:
    """The session's entries for a preset, but for the sliders given."""
    preset = PRESETS[name]
    dials = Dials(name, preset.shrinkage, preset.fusion, preset.rows, preset.noise)
    return {"dials": dials._replace(**sliders)}


def controls(top: Any, below: Any) -> tuple[Scene, tuple[float, float]]:
    """The scene, and the positions of the shrinkage and fusion sliders.

    They stand in the sidebar. On a phone it would cover the chart, so there the choice of scene
    goes in ``top`` and the sliders in ``below``.
    """
    state, narrow = st.session_state, browser.is_narrow()
    dials = state.setdefault("dials", state_of(next(iter(PRESETS)))["dials"])
    state.scene = dials.preset
    (top.selectbox if narrow else st.sidebar.radio)(
        "Scene",
        PRESETS,
        format_func=lambda each: PRESETS[each].title,
        key="scene",
        on_change=lambda: state.update(state_of(state.scene)),
        label_visibility="collapsed" if narrow else "visible",
    )
    about = "From weak to strong. Each method has its own scale, which its panel shows."
    with below if narrow else st.sidebar:
        with st.container(horizontal=narrow, gap="medium" if narrow else "small"):
            _slider("Shrinkage", "shrinkage", 0.0, 1.0, step=0.05, help=about)
            _slider("Fusion", "fusion", 0.0, 1.0, step=0.05, help=about)
        with st.container(horizontal=narrow, gap="medium" if narrow else "small"):
            rows = "Subjects" if PRESETS[dials.preset].view == "subjects" else "Rows"
            _slider(f"{rows} in each class", "rows", 3, MOST_ROWS)
            if PRESETS[dials.preset].view not in ("breakdown", "em"):  # which set their own
                _slider("Noise features", "noise", 0, MOST_NOISE)
        st.button(
            "Draw new rows",
            on_click=_turn,
            kwargs={"seed": dials.seed + 1},
            icon=":material/casino:",
            width="stretch",
        )
    scene = Scene(PRESETS[dials.preset], dials.rows, dials.noise, dials.seed)
    return scene, (dials.shrinkage, dials.fusion)


def _turn(**values: Any) -> None:
    st.session_state.dials = st.session_state.dials._replace(**values)


def _slider(label: str, name: str, low: Any, high: Any, **look: Any) -> None:
    key, state = f"scene_{name}", st.session_state
    state[key] = getattr(state.dials, name)
    st.slider(label, low, high, key=key, on_change=lambda: _turn(**{name: state[key]}), **look)
