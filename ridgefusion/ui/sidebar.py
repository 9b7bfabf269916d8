"""The choices that every page shares: the data, the method, and how it is tuned and tested."""

import streamlit as st

from ..data.samples import SAMPLES
from ..errors import InputError
from ..options.settings import OPTIONS
from ..wording import counted, penalty_text
from . import choices, results, uploads
from .state import OWN

_IN_SIGHT = ("method", "shrinkage", "fusion")


def draw(page: str) -> None:
    with st.sidebar:
        _data()
        if choices.state().is_lost:
            return
        _method()
        reasons, summary = _not_applied(page), st.container()
        with st.expander("Tuning and features"):
            _panel("tuning", reasons)
        with st.expander("Testing"):
            _panel("testing", reasons)
            uploads.test_uploader()
        if reasons:
            labels = [OPTIONS[name].label if name in OPTIONS else name for name in reasons]
            why = (
                f"{label}: {each}." for label, each in zip(labels, reasons.values(), strict=True)
            )
            text = f":orange[**Not applied on this page:**] {'; '.join(labels)}."
            summary.markdown(text, help="  \n".join(why))


def _not_applied(page: str) -> dict[str, str]:
    """But for the options that only another page shows."""
    try:
        analysis = results.analysis()
    except InputError:  # the page says it
        return {}
    job = results.job_of(page, analysis)
    reasons = {
        name: reason
        for name, reason in analysis.not_applied(job).items()
        if name in _IN_SIGHT or OPTIONS[name].panel or not OPTIONS[name].refits
    }
    if analysis.dataset.has_test_table and not job.takes_test_table:
        reasons["Separate test file"] = "only a classification is tested on it"
    return reasons


def _data() -> None:
    titles, state = {name: sample.title for name, sample in SAMPLES.items()}, choices.state()
    if state.upload or state.is_lost:
        titles[OWN] = state.upload.name if state.upload else "Your table (no longer here)"
    key = f"data_{st.session_state.setdefault('uploads', 0)}"
    st.session_state[key] = state["data"]
    st.selectbox(
        "Data",
        titles,
        format_func=titles.__getitem__,
        key=key,
        on_change=lambda: choices.put(data=st.session_state[key], pending=None),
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
    limit = "max_features" if settings.goal == "paper" else "n_features"
    if isinstance(count := choices.get(limit), int):
        label = f"Lift the limit of {counted(count, 'feature')}"
        st.button(label, on_click=choices.put, kwargs={limit: None}, width="stretch")


def _panel(panel: str, reasons: dict[str, str]) -> None:
    chosen = choices.settings().chosen()
    for name, option in OPTIONS.items():
        if option.panel == panel and (option.goal in (None, choices.get("goal")) or name in chosen):
            choices.control(name)
            if name in reasons:
                st.caption(f":orange[Not applied here: {reasons[name]}.]")
