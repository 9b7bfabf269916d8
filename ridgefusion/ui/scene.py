"""The playground's controls. Widgets only edit the values, which outlast a change of page."""

from typing import Any, NamedTuple

import streamlit as st

from ..simulation.playground import PRESETS
from ..simulation.scene import MOST_NOISE, MOST_ROWS, Scene

TAB_KEY = "playground_tab"


class Dials(NamedTuple):
    preset: str
    shrinkage: float
    fusion: float
    rows: int
    noise: int
    seed: int = 0


def state_of(name: str, view: str | None = None, **sliders: Any) -> dict[str, Any]:
    """The session's entries for a preset, but for the view and the sliders given."""
    preset = PRESETS[name]
    dials = Dials(name, preset.shrinkage, preset.fusion, preset.rows, preset.noise)
    return {"dials": dials._replace(**sliders), TAB_KEY: view or preset.view}


def controls() -> tuple[Scene, tuple[float, float]]:
    """The scene, and the positions of the shrinkage and fusion sliders."""
    state = st.session_state
    dials = state.setdefault("dials", state_of(next(iter(PRESETS)))["dials"])
    state.scene = dials.preset
    st.radio(
        "Scene",
        PRESETS,
        format_func=lambda each: PRESETS[each].title,
        key="scene",
        on_change=lambda: state.update(state_of(state.scene)),
    )
    about = "From weak to strong. Each method has its own scale, which its panel shows."
    _slider("Shrinkage", "shrinkage", 0.0, 1.0, step=0.05, help=about)
    _slider("Fusion", "fusion", 0.0, 1.0, step=0.05, help=about)
    _slider("Rows in each class", "rows", 3, MOST_ROWS)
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
