"""Two questions: which features differ between the classes, and which the model leans on."""

from functools import partial

import numpy as np
import streamlit as st

from ridgefusion.figures import differences as difference_figures
from ridgefusion.figures import features as figures
from ridgefusion.inspection.importance import SHARED_CREDIT
from ridgefusion.jobs.classify import Classification
from ridgefusion.jobs.panels import TryPanels, enough
from ridgefusion.names import shortened
from ridgefusion.ui import answers, browser, choices, display, results, shell, sources
from ridgefusion.wording import counted, quoted

DRAWN, LISTED = 15, 200
LONGEST_NAME = 40


def page() -> None:
    outcome = results.classification()
    if outcome is None:
        return
    result = outcome.result
    importance = result.importance
    with st.spinner("Testing each feature"):
        display.finding(importance.differences.sentence())
    display.paragraph(importance.sentence())
    answers.in_brief(outcome)
    views = {"What the model leans on": ranking, "Table": table, "Panel size": panel}
    if importance.differences.n_tested:
        views = {"What differs": volcano, "Heatmap": heatmap} | views
    results.tabs("features", outcome, {name: partial(draw, result) for name, draw in views.items()})
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if len(classes := result.dataset.classes) == 2:
            shown = classes[result.dataset.likely_positive]
            choices.control("positive", shown=shown, options=classes, width=240)
        choices.control("value_scale", width=240)
        results.download(outcome, "features.csv")
    answers.small_print(result)


def volcano(result: Classification) -> None:
    point, keep = display.last_click("volcano", result)
    found = result.importance.differences
    column = point.get("customdata", found.order[0])
    left, right = st.columns([3, 2], gap="medium")
    with left:
        st.markdown("**Click a point to see its values**")
        drawn = difference_figures.volcano(found, sources.current().palette, column)
        display.chart(drawn, "volcano", keep)
    with right:
        values(result, column)
    tests(result)


def heatmap(result: Classification) -> None:
    drawn = difference_figures.heatmap(result.importance.differences)
    if browser.is_narrow():  # the names leave little room for the cells
        drawn.figure.update_traces(showscale=False).update_yaxes(title_text="")
    display.chart(drawn, "feature_heatmap")


def ranking(result: Classification) -> None:
    point, keep = display.last_click("ranking", result)
    place = round(point.get("y", 0))
    left, right = st.columns([3, 2], gap="medium")
    with left:
        st.markdown("**Click a bar to see its values**")
        drawn = figures.ranking(result.importance.frame(DRAWN), place)
        display.chart(drawn, "ranking", keep)
    with right:
        values(result, result.importance.order[place])
    display.paragraph(SHARED_CREDIT)


def table(result: Classification) -> None:
    importance, names = result.importance, result.dataset.features
    with st.container(horizontal=True, vertical_alignment="bottom"):
        first = st.segmented_control(
            "List first",
            ["Lowest p-value", "Most important"],
            default="Lowest p-value",
            required=True,
        )
        wanted = choices.widget(
            st.text_input, "Find a feature", "find", placeholder="Part of its name", width=260
        )
    order = importance.order
    if first == "Lowest p-value":
        order = np.r_[
            importance.differences.order, order[np.isnan(importance.differences.p_value[order])]
        ]
    matches = [column for column in order if wanted.strip().lower() in names[column].lower()]
    if not matches:
        st.info(
            "No feature has that in its name. The Overview lists the columns that were left out."
        )
        return
    frame, reading = importance.table(np.array(matches[:LISTED]))
    frame["Feature"] = [shortened(name, LONGEST_NAME) for name in frame["Feature"]]
    some = f" These are the first {LISTED} of {len(matches):,}." * (len(matches) > LISTED)
    st.caption(display.escaped(f"{reading}{some} Click a row to see its values below."))
    values(result, matches[display.clickable_table(frame, "features", "%.3g")])
    if len(importance.fold_importances) == 1:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption("The importance rests on a single test, so its stability is unknown.")
            if not result.dataset.has_test_table:
                change = {"evaluation": "cv"}
                st.button("Cross-validate to see it", on_click=choices.put, kwargs=change)
    tests(result)


def panel(result: Classification) -> None:
    if not result.plan.tests_every_row:
        st.caption("Only the training rows are used to compare the sizes.")
    found = results.analysis().get(TryPanels())
    if found is None:
        return
    left, right = display.chart_and_controls()
    with right:
        sizes, now = list(found), choices.get("n_features")
        size = st.selectbox(
            "Panel size", sizes, sizes.index(now if now in sizes else enough(found))
        )
        taken = {"goal": "best", "n_features": size, "shrinkage": None, "fusion": None}
        label = f"Use {counted(size, 'feature')}"
        st.button(label, on_click=choices.put, kwargs=taken, type="primary")
        st.caption(
            "The smallest panel that does about as well as the best (within one standard error) "
            f"has {counted(enough(found), 'feature')}. Each size is cross-validated once."
        )
    with left:
        display.chart(figures.error_by_size(found, size), "panel_sizes")


def values(result: Classification, column: int) -> None:
    importance = result.importance
    found, row = importance.differences, importance.frame_of(np.array([column])).iloc[0]
    name = quoted(shortened(row["feature"], LONGEST_NAME))
    title = f"{name}: {row['direction'] or 'no clear difference by itself'}"
    st.markdown(f"**{display.escaped(title)}**")
    display.chart(figures.values_by_class(found, column, sources.current().palette), "values")


def tests(result: Classification) -> None:
    found = result.importance.differences
    st.caption(display.escaped(" ".join([found.method(), *found.limits()])))


shell.show("Features", page)
