"""Which features tell the classes apart."""

import streamlit as st

from ridgefusion.analysis.classify import Classification
from ridgefusion.analysis.importance import SHARED_CREDIT
from ridgefusion.figures import features as figures
from ridgefusion.ui import answers, choices, display, results, shell, sources
from ridgefusion.wording import quoted

DRAWN, LISTED = 15, 100


def page() -> None:
    result = results.classification()
    if result is None:
        return
    importance = result.importance
    display.finding(importance.sentence())
    answers.in_brief(result)
    top = results.view(("features", result), lambda: importance.frame(LISTED))
    owner, place = st.session_state.get("chosen_feature", (None, 0))
    place = place if owner == hash(result) else 0

    def choose(place: int) -> None:
        st.session_state.chosen_feature = hash(result), place

    left, right = st.columns(2, gap="medium")
    with left:
        st.markdown("**Click a bar to see its values**")
        drawn = figures.ranking(top.head(DRAWN), place)
        display.chart(drawn, "ranking", lambda point: choose(round(point["y"])))
    with right:
        row, column = top.iloc[place], int(importance.order[place])
        direction = f": {row['direction']}" if row["direction"] else ""
        st.markdown(f"**{display.escaped(quoted(row['feature']) + direction)}**")
        palette = sources.current().palette
        display.chart(
            figures.values_by_class(result.dataset, column, palette, importance.logs), "values"
        )
    display.say(SHARED_CREDIT)
    stability(result)
    shown = top.dropna(axis=1).rename(columns=lambda name: name.replace("_", " "))
    display.clickable_table(shown, "features", on_click=choose, shares=("share", "stability"))
    display.download("Every feature's rank", "features.csv", importance.frame)
    answers.small_print(result)


def stability(result: Classification) -> None:
    if result.scheme == "cv":
        st.caption(
            f"Stability is the share of the {len(result.splits)} folds in which a feature ranks in "
            f"the top {result.importance.near_the_top}. Level and spread describe all the rows."
        )
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("This ranking rests on a single test, so its stability is unknown.")
        st.button("Cross-validate to see it", on_click=choices.put, kwargs={"evaluation": "cv"})


shell.show("Features", page)
