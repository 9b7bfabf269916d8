"""Which method suits this table?"""

import streamlit as st

from ridgefusion.analysis.compare import MEASURES
from ridgefusion.analysis.ranking import Ranking
from ridgefusion.figures import comparison as figures
from ridgefusion.ui import choices, display, notices, results, shell


def page() -> None:
    top, running, body = st.container(), st.container(), st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        choices.control("repeats", width=140)
        downloads = st.container(width="content")
    st.caption(
        "Every method gets the same random splits, and is tuned on the training rows of each. "
        "Ridge fusion, FGL and RDA run as in the paper; Best predictions and the best single "
        "model use ridge fusion. The rest are scikit-learn's, and may take logs and select "
        "features."
    )
    with running:
        comparison = results.comparison()
    with top:
        if comparison.finished:
            ranking = results.ranking(comparison)
            display.finding(ranking.recommendation())
            display.paragraph(ranking.verdict(), ranking.against_guessing())
        notices.warnings(ranking.notes if comparison.finished else comparison.notes)
    if comparison.finished:
        with body:
            views = {
                "Scores": lambda: scores(ranking),
                "Confusion matrices": lambda: display.chart(
                    figures.confusions(comparison), "confusions"
                ),
            }
            display.tabs("compare_tab", views)
        with downloads:
            display.download("Every split's scores", "comparison.csv", comparison.by_split)
    notices.remarks(note for note in comparison.notes if note not in comparison.dataset.table.notes)


def scores(ranking: Ranking) -> None:
    picture = st.container()
    measure = st.segmented_control(
        "Draw", MEASURES, default=ranking.measure, format_func=MEASURES.__getitem__, required=True
    )
    with picture:
        display.chart(figures.split_scores(ranking, measure), "splits")
    display.table(ranking.summary().rename(columns=MEASURES).reset_index(names="Method"))
    st.caption(
        "Means over the splits. Log loss punishes confident mistakes; seconds include tuning."
    )


shell.show("Compare", page)
