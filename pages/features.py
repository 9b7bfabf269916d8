"""Two questions: which features differ between the classes, and which the model leans on."""

from functools import partial

import numpy as np
import streamlit as st

from ridgefusion.figures import differences as difference_figures
from ridgefusion.figures import features as figures
from ridgefusion.figures.panel_sizes import error_by_size
from ridgefusion.inspection.importance import SHARED_CREDIT
from ridgefusion.jobs.classify import Classification
from ridgefusion.jobs.panels import TryPanels
from ridgefusion.names import shortened
from ridgefusion.options.settings import OPTIONS
from ridgefusion.ui import answers, browser, choices, display, results, shell, sources
from ridgefusion.wording import counted, quoted

DRAWN, LISTED = 15, 200
LONGEST_NAME = 40
COLUMNS = {  # of the table: the title, the format and what it means
    "feature": ("Feature", None, None),
    "direction": ("Direction", None, "Given only where the difference is clear."),
    "effect": ("Effect size", "%.2f", "The difference, in standard deviations within a class."),
    "fold_change": ("Fold change", "%.3g", "The ratio of the classes' typical values."),
    "p_value": ("p-value", "%.2g", "How often chance alone gives so large a difference."),
    "q_value": ("FDR", "%.2g", "The false discovery rate of a list that ends at this feature."),
    "test_effect": ("In the test rows", "%.2f", "The effect size there."),
    "replicated": ("Replicated", None, "Whether it clearly differs the same way in the test rows."),
    "share": (
        "Importance",
        "percent",
        "Its share in the correct predictions for held-out rows. It is negative if the feature "
        "pointed to the wrong class, on balance.",
    ),
    "stability": ("Stability", "percent", "The share of the folds in which it ranks near the top."),
}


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
            about = OPTIONS["positive"]
            choices.widget(
                st.selectbox,
                about.label,
                "positive",
                shown,
                options=classes,
                help=about.help,
                width=240,
            )
        choices.control("value_scale", width=240)
        results.download(outcome, "features.csv")
    answers.small_print(result)


def choose(result: Classification, view: str, column: int) -> None:
    st.session_state[f"chosen_in_{view}"] = hash(result), column


def chosen(result: Classification, view: str, first: int) -> int:
    owner, column = st.session_state.get(f"chosen_in_{view}", (None, first))
    return int(column if owner == hash(result) else first)


def volcano(result: Classification) -> None:
    def clicked(point: display.Point) -> None:
        if "customdata" in point:
            choose(result, "volcano", point["customdata"])

    found = result.importance.differences
    column = chosen(result, "volcano", found.order[0])
    left, right = st.columns([3, 2], gap="medium")
    with left:
        st.markdown("**Click a point to see its values**")
        drawn = difference_figures.volcano(found, sources.current().palette, column)
        display.chart(drawn, "volcano", clicked)
    with right:
        values(result, column)
    tests(result)


def heatmap(result: Classification) -> None:
    drawn = difference_figures.heatmap(result.importance.differences)
    if browser.is_narrow():  # the names leave little room for the cells
        drawn.figure.update_traces(showscale=False).update_yaxes(title_text="")
    display.chart(drawn, "feature_heatmap")


def ranking(result: Classification) -> None:
    order = result.importance.order[:DRAWN].tolist()

    def clicked(point: display.Point) -> None:
        choose(result, "ranking", order[round(point["y"])])

    column = chosen(result, "ranking", order[0])
    left, right = st.columns([3, 2], gap="medium")
    with left:
        st.markdown("**Click a bar to see its values**")
        drawn = figures.ranking(result.importance.frame(DRAWN), order.index(column))
        display.chart(drawn, "ranking", clicked)
    with right:
        values(result, column)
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
    columns = np.array(matches[:LISTED])
    some = f" These are the first {LISTED} of {len(matches):,}." * (len(matches) > LISTED)
    st.caption(
        display.escaped(
            f"Effect size and fold change are for {importance.differences.comparison}. FDR is the "
            f"false discovery rate.{some} Click a row to see its values below."
        )
    )
    frame = importance.frame_of(columns).reindex(columns=list(COLUMNS))
    frame["replicated"] = frame["replicated"].map({True: "yes", False: "no"})
    frame = frame.dropna(axis=1, how="all")
    frame["feature"] = [shortened(name, LONGEST_NAME) for name in frame["feature"]]
    looks = {
        name: st.column_config.NumberColumn(title, format=number, help=about)
        if number
        else st.column_config.Column(title, help=about)
        for name, (title, number, about) in COLUMNS.items()
    }
    cells = st.dataframe(
        frame,
        hide_index=True,
        column_config=looks,
        placeholder="",
        # Other rows get another widget, so that an old click cannot point at one of them.
        key=f"features_{hash((result, *columns))}",
        on_select="rerun",
        selection_mode="single-cell",
    )["selection"]["cells"]
    values(result, columns[cells[0][0] if cells else 0])
    stability(result)
    tests(result)


def panel(result: Classification) -> None:
    display.paragraph(
        "How many features are enough? A small panel is cheaper to measure in new samples."
        + " Only the training rows are used to find out." * (not result.plan.tests_every_row)
    )
    found = results.analysis().get(TryPanels())
    if found is None:
        return
    left, right = display.chart_and_controls()
    with right:
        sizes = list(found.evaluations)
        size = st.selectbox("Panel size", sizes, sizes.index(found.enough))
        taken = {"goal": "best", "n_features": size, "shrinkage": None, "fusion": None}
        label = f"Use {counted(size, 'feature')}"
        st.button(label, on_click=choices.put, kwargs=taken, type="primary")
        st.caption(
            "The smallest panel that does about as well as the best (within one standard error) "
            f"has {counted(found.enough, 'feature')}."
        )
    with left:
        display.chart(error_by_size(found, size), "panel_sizes")


def values(result: Classification, column: int) -> None:
    importance = result.importance
    found, row = importance.differences, importance.frame_of(np.array([column])).iloc[0]
    name = quoted(shortened(row["feature"], LONGEST_NAME))
    title = f"{name}: {row['direction'] or 'no clear difference by itself'}"
    st.markdown(f"**{display.escaped(title)}**")
    facts = difference_figures.figures_of(found, column)
    logs = bool(np.isfinite(found.offsets[column]))
    palette = sources.current().palette
    drawn = figures.values_by_class(result.dataset, column, palette, logs, found.rows)
    facts[-1] += ". Only the training rows are drawn" * bool(found.in_test)
    said = ", ".join(facts)
    display.chart(drawn._replace(reading=f"{said[0].upper()}{said[1:]}. {drawn.reading}"), "values")


def tests(result: Classification) -> None:
    found = result.importance.differences
    st.caption(display.escaped(" ".join([found.method(), *found.limits()])))


def stability(result: Classification) -> None:
    importance = result.importance
    if len(importance.fold_importances) > 1:
        st.caption(
            f"Stability is the share of the {len(importance.fold_importances)} folds in which a "
            f"feature ranks in the top {importance.near_the_top}."
        )
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("The importance rests on a single test, so its stability is unknown.")
        if not result.dataset.has_test_table:
            st.button("Cross-validate to see it", on_click=choices.put, kwargs={"evaluation": "cv"})


shell.show("Features", page)
