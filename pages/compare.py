"""Which method suits this table?"""

import streamlit as st

from ridgefusion.figures import comparison as figures
from ridgefusion.jobs.compare import MEASURES, Enter
from ridgefusion.jobs.ranking import Ranking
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
    analysis = results.analysis()
    with running:
        for job in sorted(map(Enter, analysis.methods), key=analysis.seconds):
            analysis.get(job)
        outcome = analysis.outcome(analysis.comparison)
    if outcome is None:
        return
    ranking, comparison = outcome.result, outcome.result.comparison
    with top:
        if comparison.finished:
            display.finding(ranking.recommendation())
            display.paragraph(ranking.lead(), ranking.against_guessing())
        notices.warnings(outcome.notes)
    if comparison.finished:
        with body:
            results.tabs("compare", outcome, {"Scores": lambda: scores(ranking)})
        with downloads:
            results.download(outcome, "comparison.csv")
    notices.remarks(note for note in comparison.notes if note not in comparison.dataset.table.notes)


def scores(ranking: Ranking) -> None:
    picture = st.container()
    measure = st.segmented_control(
        "Draw", MEASURES, default=ranking.measure, format_func=MEASURES.__getitem__, required=True
    )
    with picture:
        display.chart(figures.split_scores(ranking, measure), "splits")
    display.table(ranking.table())
    st.caption(
        "Means over the splits. Log loss punishes confident mistakes; seconds include tuning."
    )


shell.show("Compare", page)
