"""What only the browser can do: fit the window, and keep its history tidy."""

import streamlit as st

from ..figures.downloads import DOWNLOAD_BUTTONS

_NARROW = "(max-width: 640px)"  # where Streamlit itself stacks columns

_STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: 3.8rem 2rem 2rem; }
[data-testid="stMainBlockContainer"] h1 { padding: 0.2rem 0 0.6rem; }
[data-testid="stMainBlockContainer"] > [data-testid="stVerticalBlock"] { gap: 0.6rem; }
/* Its Stop button would end the page's script but not the job, which has its own. */
[data-testid="stStatusWidget"] { display: none; }
/* While a job runs, what is left of the last result must not stand under the new title. */
[data-testid="stMain"]:has([data-testid="stProgress"]) [data-stale="true"] { display: none; }
[data-testid="stSidebarHeader"] { height: 1rem; margin: 1rem 0 -1rem; }
[data-testid="stSidebarUserContent"] [data-testid="stVerticalBlock"] { gap: 0.7rem; }
.st-key-window_width { display: none; }
[data-testid="stCaptionContainer"] { opacity: 0.8; }
[data-testid="stAlertContainer"] { padding: 0.5rem 0.8rem; }
[data-testid="stMetricValue"] { font-size: 1.6rem; }
.st-key-finding p { font-size: 1.2rem; font-weight: 600; line-height: 1.35; }
.st-key-frame:not(:has([data-testid="stAlert"])) { display: none; }
[data-testid="stMain"]:has(.st-key-tour_banner) [data-testid="stHeading"]:has(h1) {
    position: absolute; opacity: 0; pointer-events: none;
}

/* A page's main chart takes what is left of the window. */
:root { --above-chart: 21.5rem; }
[data-testid="stMain"]:has(.st-key-tour_banner) { --above-chart: 24rem; }
[class*="st-key-main_chart"], [class*="st-key-main_chart"] > div {
    height: max(21rem, 100vh - var(--above-chart)) !important; flex: none !important;
}
@media (min-width: 1700px) and (min-height: 900px) {
    html { font-size: 19px !important; }
    /* Plotly measures text in its tester, so margins follow. */
    .main-svg text, #js-plotly-tester text { font-size: 18px !important; }
    .main-svg .scrollbox { clip-path: none; }  /* for a legend measured in a smaller window */
}
@media (max-width: 1200px) {
    [data-testid="stMainBlockContainer"] { padding-inline: 1.2rem; }
    [data-testid="stTopNav"] + div { min-width: 3rem; }
    [data-testid="stTopNavLink"], [data-testid="stTopNavSection"] { padding-inline: 0.3rem; }
    [data-testid="stMain"] [data-testid="stColumn"] { min-width: 20rem; }
}
</style>"""

_PHONE_STYLE = """<style>@media NARROW {
[data-testid="stMainBlockContainer"] { padding: 3.8rem 0.8rem 2rem; }
[data-testid="stMainBlockContainer"] h1 { font-size: 1.4rem; }
[data-testid="stMain"] [data-testid="stColumn"] { min-width: 100%; }
.st-key-finding p { font-size: 1.05rem; }
.katex-display { font-size: 0.75rem; }
[class*="st-key-main_chart"], [class*="st-key-main_chart"] > div { height: 22rem !important; }
/* What stands beside a main chart goes below it. */
[data-testid="stHorizontalBlock"]:has([class*="st-key-main_chart"]), .st-key-tour_banner {
    flex-wrap: wrap !important; row-gap: 0.5rem;
}
[data-testid="stHorizontalBlock"]:has([class*="st-key-main_chart"]) > div,
.st-key-tour_banner > div:first-child { flex: 1 0 100% !important; width: 100% !important; }
.st-key-tour_banner { padding: 0.6rem 0.8rem; }
.st-key-tour_banner p { font-size: 0.95rem; line-height: 1.4; }
/* A chart's buttons would cover its legend. */
.js-plotly-plot .modebar-container { display: none; }
}</style>""".replace("NARROW", _NARROW)

# A figure's panels are laid out on the server, which has to be told the window's width.
_WIDTH = """export default ({ data, setStateValue }) => {
    const query = matchMedia(data.query);
    const tell = () => query.matches !== data.narrow && setStateValue("narrow", query.matches);
    tell();
    query.addEventListener("change", tell);
    return () => query.removeEventListener("change", tell);
}"""

# Streamlit adds a history entry for each change of the query, and writes the query again after
# each change of page. Only a change of page should be a step that Back undoes.
_HISTORY = """<script>
if (!history.keptTidy) {
    history.keptTidy = true;
    const push = history.pushState.bind(history);
    history.pushState = (state, title, url) =>
        new URL(url, location.href).pathname === location.pathname
            ? history.replaceState(state, title, url)
            : push(state, title, url);
}
</script>"""

# Plotly takes a finger on a chart for a zoom, and the page could not be scrolled past it. Kept from
# the touch, it still gets the click that a tap makes.
_TOUCH = """<script>
if (!window.scrollsOverCharts) {
    window.scrollsOverCharts = true;
    const pass = event => event.target.closest(".draglayer") && event.stopPropagation();
    addEventListener("touchstart", pass, { capture: true, passive: true });
}
</script>"""


def prepare() -> None:
    st.html(_STYLE + _PHONE_STYLE)
    with st.sidebar:
        st.html(DOWNLOAD_BUTTONS + _HISTORY + _TOUCH, unsafe_allow_javascript=True)
        st.components.v2.component("window_width", js=_WIDTH)(
            key="window_width",
            data={"query": _NARROW, "narrow": is_narrow()},
            on_narrow_change=_remember_width,
        )


def _remember_width() -> None:
    st.session_state.narrow = bool(st.session_state.window_width["narrow"])


def is_narrow() -> bool:
    """Until the browser says otherwise, a phone is taken to be, which saves it a second run."""
    return st.session_state.get("narrow", "Mobi" in st.context.headers.get("User-Agent", ""))
