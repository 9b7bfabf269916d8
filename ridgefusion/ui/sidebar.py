"""The choices that every page shares: the data, the method, and how it is tuned and tested."""

import streamlit as st

from ..analysis.samples import SAMPLES
from ..analysis.settings import OPTIONS
from ..tables.limits import MAX_FILE_MB
from ..wording import penalty_text
from . import choices, reading, sources


def draw() -> None:
    with st.sidebar:
        _data()
        _method()
        with st.expander("Tuning and features"):
            _panel("tuning")
        with st.expander("Testing"):
            _panel("testing")
            reading.companion_uploader(
                "test",
                "Separate test file",
                "Labelled rows with the same columns. They become the marked test rows.",
            )


def _data() -> None:
    titles = {name: sample.title for name, sample in SAMPLES.items()}
    if own := sources.own():
        titles[choices.OWN] = own.title

    def uploaded() -> None:
        if file := reading.uploaded(upload_key):
            sources.offer(file)
            st.session_state.uploads += 1  # the table is kept, so the box can be empty again

    key = f"data_{st.session_state.setdefault('uploads', 0)}"
    upload_key = f"upload_{st.session_state.uploads}"
    st.session_state[key] = choices.get("data")
    st.selectbox(
        "Data",
        titles,
        format_func=titles.__getitem__,
        key=key,
        on_change=lambda: sources.choose(st.session_state[key]),
    )
    st.file_uploader(
        "Or upload your own table",
        key=upload_key,
        on_change=uploaded,
        max_upload_size=MAX_FILE_MB,
        help="CSV, TSV, text, Excel or ARFF, with a row for each sample, a column of class labels "
        "and numeric columns. It goes only to the computer that runs this app.",
    )


def _method() -> None:
    choices.control("method", st.segmented_control, width="stretch", help=None)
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
    if settings.max_features:
        st.button(
            f"Use all features, not {settings.max_features:,}",
            on_click=choices.put,
            kwargs={"max_features": None},
            width="stretch",
        )


def _panel(panel: str) -> None:
    for name, option in OPTIONS.items():
        if option.panel == panel:
            choices.control(name)
