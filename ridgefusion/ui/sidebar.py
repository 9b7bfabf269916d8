"""The choices that every page shares: the data, the method, and how it is tuned and tested."""

import streamlit as st

from ..analysis.samples import SAMPLES
from ..analysis.settings import EVALUATIONS
from ..core.methods import METHODS
from ..core.validation import CRITERIA
from ..tables.limits import MAX_FILE_MB
from ..wording import penalty_text
from . import choices, reading, sources
from .choices import widget


def draw() -> None:
    with st.sidebar:
        _data()
        _method()
        with st.expander("Tuning and features"):
            _tuning()
        with st.expander("Testing"):
            _testing()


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
    widget(
        st.segmented_control,
        "Method",
        "method",
        options=METHODS,
        format_func=lambda name: METHODS[name].title,
        required=True,
        width="stretch",
    )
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


def _tuning() -> None:
    widget(
        st.selectbox,
        "Tune by",
        "criterion",
        options=CRITERIA,
        format_func=lambda name: CRITERIA[name][0].upper() + CRITERIA[name][1:],
        help="The likelihood is the paper's choice. The Brier score looks at the predicted "
        "probabilities, and often classifies a little better.",
    )
    widget(
        st.number_input,
        "Folds",
        "folds",
        min_value=2,
        max_value=10,
        help="Tuning holds out each of this many parts of the training rows in turn.",
    )
    widget(
        st.toggle,
        "Standardize the features",
        "standardize",
        help="Makes the result independent of each column's unit.",
    )
    widget(
        st.toggle,
        "Equal priors",
        "equal_priors",
        help="Treat the classes as equally common, whatever their sizes in the table.",
    )
    widget(
        st.toggle,
        "Drop rows with missing values",
        "drop_missing",
        help="Otherwise a gap takes the median of the training rows.",
    )
    widget(
        st.number_input,
        "Keep only the most variable features",
        "max_features",
        min_value=1,
        max_value=100_000,
        value=None,
        step=10,
        placeholder="All",
    )


def _testing() -> None:
    widget(st.radio, "Test on", "evaluation", options=EVALUATIONS, format_func=EVALUATIONS.get)
    widget(
        st.slider,
        "Held-out share",
        "test_share",
        min_value=0.1,
        max_value=0.5,
        step=0.05,
        format="percent",
        help="Used when test rows are drawn at random, as they always are on the Compare page.",
    )
    widget(
        st.number_input,
        "Seed",
        "seed",
        min_value=0,
        max_value=999_999,
        help="Another seed draws other test rows and folds.",
    )
    reading.companion_uploader(
        "test",
        "Separate test file",
        "Labelled rows with the same columns. They become the marked test rows.",
    )
