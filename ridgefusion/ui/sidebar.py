"""The choices that every page shares: the data, the method, and how it is tuned and tested."""

import streamlit as st

from ..data.samples import SAMPLES
from ..options.settings import OPTIONS
from ..wording import penalty_text
from . import choices, sources, uploads


def draw() -> None:
    with st.sidebar:
        _data()
        _method()
        with st.expander("Tuning and features"):
            _panel("tuning")
        with st.expander("Testing"):
            _panel("testing")
            uploads.test_uploader()


def _data() -> None:
    titles = {name: sample.title for name, sample in SAMPLES.items()}
    if own := sources.own():
        titles[choices.OWN] = own.title

    key = f"data_{st.session_state.setdefault('uploads', 0)}"
    st.session_state[key] = choices.get("data")
    st.selectbox(
        "Data",
        titles,
        format_func=titles.__getitem__,
        key=key,
        on_change=lambda: sources.choose(st.session_state[key]),
    )
    uploads.uploaders()


def _method() -> None:
    choices.control("goal", st.radio)
    choices.control("method")
    settings = choices.settings()
    method = settings.chosen_method
    st.caption(method.summary)
    if settings.shrinkage is not None and settings.fusion is not None:
        st.markdown(
            f"Set by hand: {method.shrinkage.symbol} = {penalty_text(settings.shrinkage)}, "
            f"{method.fusion.symbol} = {penalty_text(settings.fusion)}"
        )
        st.button(
            "Back to the tuned point",
            on_click=choices.return_to_tuned,
            type="primary",
            icon=":material/undo:",
            width="stretch",
        )
    if settings.max_features and settings.goal == "paper":
        st.button(
            f"Use all features, not {settings.max_features:,}",
            on_click=choices.put,
            kwargs={"max_features": None},
            width="stretch",
        )


def _panel(panel: str) -> None:
    for name, option in OPTIONS.items():
        if option.panel == panel and option.goal in (None, choices.get("goal")):
            choices.control(name)
