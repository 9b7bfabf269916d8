"""Which features tell the classes apart."""

import pandas as pd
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
    display.finding(result.importance.sentence())
    answers.in_brief(result)
    top = results.view(("features", result), lambda: result.importance.frame(LISTED))
    views = {"Ranking": lambda: ranking(result, top), "Table": lambda: table(result, top)}
    display.tabs("features_tab", views)
    display.say(SHARED_CREDIT)
    stability(result)
    display.download("Every feature's rank", "features.csv", result.importance.frame)
    answers.small_print(result)


def ranking(result: Classification, top: pd.DataFrame) -> None:
    def clicked(point: display.Point) -> None:
        st.session_state.chosen_feature = hash(result), round(point["y"])

    owner, place = st.session_state.get("chosen_feature", (None, 0))
    place = place if owner == hash(result) else 0
    left, right = st.columns(2, gap="medium")
    with left:
        st.markdown("**Click a bar to see its values**")
        display.chart(figures.ranking(top.head(DRAWN), place), "ranking", clicked)
    with right:
        values(result, top, place)


def table(result: Classification, top: pd.DataFrame) -> None:
    shown = top.dropna(axis=1).rename(columns=lambda name: name.replace("_", " "))
    st.caption("Click a row to see its values below.")
    place = display.clickable_table(shown, "features", shares=("share", "stability"))
    values(result, top, place or 0)


def values(result: Classification, top: pd.DataFrame, place: int) -> None:
    row, importance = top.iloc[place], result.importance
    facts = [row["direction"] or "no clear difference by itself"]
    if pd.notna(row["stability"]):
        facts.append(f"stability {row['stability']:.0%}")
    title = f"{quoted(row['feature'])}: {'; '.join(facts)}"
    st.markdown(f"**{display.escaped(title)}**")
    column, palette = int(importance.order[place]), sources.current().palette
    display.chart(
        figures.values_by_class(result.dataset, column, palette, importance.logs), "values"
    )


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
