"""Which method suits this table?"""

import streamlit as st

from ridgefusion.analysis.compare import MEASURES, Comparison
from ridgefusion.analysis.ranking import Ranking
from ridgefusion.figures import comparison as figures
from ridgefusion.ui import choices, display, results, shell
from ridgefusion.wording import listed


def page() -> None:
    st.markdown(
        "Every method gets the same random splits, and is tuned afresh inside each training part. "
        "Shrinkage LDA and naive Bayes are plain baselines."
    )
    left, right = st.columns([7, 1], vertical_alignment="center")
    with right:
        choices.control("repeats")
    with left:
        comparison = results.comparison()
    if comparison.finished:
        views = {
            "Scores": lambda: scores(comparison),
            "Confusion matrices": lambda: display.chart(
                figures.confusions(comparison), "confusions"
            ),
        }
        (left.info if comparison.waiting else left.success)(
            display.escaped(Ranking(comparison).verdict())
        )
        display.tabs("compare_tab", views)
        display.download("Every split's scores", "comparison.csv", comparison.by_split)
    display.notes(comparison.notes)


def scores(comparison: Comparison) -> None:
    left, right = st.columns([5, 4], gap="medium")
    with right:
        measure = st.segmented_control(
            "Draw", MEASURES, default="error", format_func=MEASURES.__getitem__, required=True
        )
        display.table(
            Ranking(comparison).summary().rename(columns=MEASURES).reset_index(names="Method")
        )
        st.caption(
            "Means over the splits. Log loss punishes confident mistakes; seconds include tuning."
        )
        if refused := [entry.title for entry in comparison.entries if entry.problem]:
            st.caption(f"Could not run on this table: {listed(refused)}. The note below says why.")
    with left:
        display.chart(figures.split_scores(Ranking(comparison), measure), "splits")


shell.show("Compare", page)
