"""Whether the classes differ in shape, where they do, and which features are linked."""

from typing import Any

import streamlit as st

from ridgefusion.analysis import Outcome
from ridgefusion.data.dataset import Dataset
from ridgefusion.figures import networks as figures
from ridgefusion.figures import surface
from ridgefusion.inspection.networks import Network
from ridgefusion.inspection.observations import MOST_FEATURES
from ridgefusion.report.files import files_of
from ridgefusion.report.scripts import script
from ridgefusion.ui import browser, choices, display, notices, reading, results, shell, sources

ALL, DIFFERENCE = -1, -2  # the other views are classes
LISTED_PAIRS = 200
# The clicked pair stays in sight beside a tall chart.
STICKY = "<style>div:has(> .st-key-clicked_pair) { position: sticky; top: 4rem; }</style>"


def page() -> None:
    analysis = results.analysis()
    if len(analysis.dataset.features) < 2:
        st.info("A network needs at least two features, and this table has one.")
        return
    answer = st.container()
    controls(analysis.dataset)
    with answer:
        outcome = analysis.outcome(results.job_of("networks", analysis))
        if outcome is None:
            return
        network: Network = outcome.result
        display.finding(network.on_shapes())
        display.paragraph(network.on_fusion(), network.on_pairs())
        notices.warnings(outcome.notes)
    views = {
        "Network": lambda: drawing(network),
        "Pairs": lambda: pairs(network),
        "Features": lambda: features(network),
        "Fusion": lambda: fusion(network),
        "Export": lambda: export(outcome),
    }
    display.tabs("networks_tab", views)
    notices.remarks(outcome.notes)
    st.caption(display.escaped(f"{outcome.dataset.description()} {network.on_model()}"))
    reading.opener()


def controls(dataset: Dataset) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        choose_features(dataset.features)
        views = {ALL: "Each class", DIFFERENCE: "Differences", **dict(enumerate(dataset.classes))}
        choices.control("network_view", label="Network to draw", titles=views, width=170)
        about = "The share of the pairs said to differ that may be luck (the false discovery rate)."
        choices.control("fdr", st.select_slider, label="False differences", help=about, width=172)
        about = "The share of the links that may be luck. Lower is stricter."
        choices.control("link_fdr", st.select_slider, label="False links", help=about, width=172)


def choose_features(names: list[str]) -> None:
    named = choices.get("node_names")
    count = len(named) if len(named) > 1 else min(choices.get("nodes"), len(names))
    with st.popover(f"{count:,} of {len(names):,} features"):
        choices.control("nodes", label="Take the most variable, up to", disabled=len(named) > 1)
        choices.widget(
            st.multiselect,
            "Or choose two or more",
            "node_names",
            options=names,
            max_selections=MOST_FEATURES,
        )
        st.caption(
            "Fewer features make a real difference easier to find. Choose them from what you know "
            "beforehand: picking those that look different here makes the p-values too small."
        )


def clicked(network: Network) -> int | None:
    """It is kept by its names, which outlast another choice of features."""
    edges, (first, second) = network.edges, choices.get("pair")
    found = edges.index[(edges["feature_1"] == first) & (edges["feature_2"] == second)]
    return int(found[0]) if len(found) else None


def drawing(network: Network) -> None:
    def click(point: dict[str, Any]) -> None:
        ends = network.ends[int(point["customdata"])]
        choices.put(pair=[network.names[end] for end in ends])
        if browser.is_narrow():
            st.toast("That pair's rows are drawn below the networks.")

    pair, palette = clicked(network), sources.current().palette
    st.html(STICKY)
    picture, rows = st.columns([5, 2])
    with picture:
        view = choices.get("network_view")
        look: dict[str, Any] = {"chosen": pair, "width": 340 if browser.is_narrow() else 660}
        is_bare = 10 * len(network.links) < len(network.names)
        if (view == DIFFERENCE and len(network.links)) or (
            network.differs_only_plainly and (is_bare or view == DIFFERENCE)
        ):
            display.chart(figures.differences(network, palette, **look), "differences", click)
        if is_bare:
            st.info(
                f"These rows show {'few' if len(network.links) else 'no'} links at this "
                "strictness. Allow more false links, or choose fewer features."
            )
        if view != DIFFERENCE and len(network.links):
            codes = None if view == ALL else [view]
            display.chart(figures.networks(network, codes, **look), "network", click)
        st.caption(display.escaped(network.on_links()))
    with rows.container(key="clicked_pair"):
        if pair is None and len(network.links):
            st.markdown("**Click a link to see its rows.**")
        pair = network.leading(1)[0] if pair is None else pair
        display.chart(figures.scatter(network, pair, palette, columns=1), "pair")


def pairs(network: Network) -> None:
    listing, rows = st.columns([5, 2])
    with listing:
        is_plain = st.toggle(
            "Plain correlations, with nothing held fixed",
            network.differs_only_plainly,
        )
        table = network.plain_table() if is_plain else network.table()
        st.caption(
            f"The clearest {min(LISTED_PAIRS, len(table)):,} pairs. Only a q-value of at most "
            f"{network.fdr:g} marks one that differs; noise alone gives wide gaps. Click one to "
            "see its rows."
        )
        place = display.clickable_table(table[:LISTED_PAIRS], "pairs")
    with rows:
        drawn = figures.scatter(network, table.index[place], sources.current().palette, columns=1)
        display.chart(drawn, "pair")


def features(network: Network) -> None:
    display.paragraph(network.on_features())
    display.chart(figures.changing_features(network), "changes")


def fusion(network: Network) -> None:
    shown = network.leading(6, clicked(network))
    columns = 2 if browser.is_narrow() else 3
    display.chart(figures.fusion_path(network, shown, sources.current().palette, columns), "path")
    if not network.settings.is_fixed:
        model, method = network.path.model, network.settings.chosen_method
        st.subheader("The tuning surface of these rows and features", anchor=False)
        drawn = surface.heatmap(model.surface_, method, (model.shrinkage_, model.fusion_))
        display.chart(drawn, "surface")


def export(outcome: Outcome[Network]) -> None:
    with st.container(horizontal=True):
        for name in files_of(outcome):
            results.download(outcome, name)
    st.caption("The script gives the same numbers, when it is run beside your table.")
    st.code(script(outcome), wrap_lines=True)
    st.code(outcome.result.method(), language=None, wrap_lines=True)


shell.show("Networks", page)
