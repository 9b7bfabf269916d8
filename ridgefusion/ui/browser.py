"""What only the browser can do: fit the window, and keep its history tidy."""

import streamlit as st

_STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: 3.8rem 2rem 2rem; }
[data-testid="stMainBlockContainer"] h1 { padding: 0.2rem 0 0.6rem; }
[data-testid="stMainBlockContainer"] > [data-testid="stVerticalBlock"] { gap: 0.6rem; }
/* Its Stop button would end the page's script but not the job, which has its own. */
[data-testid="stStatusWidget"] { display: none; }
[data-testid="stSidebarHeader"] { height: 1rem; margin: 1rem 0 -1rem; }
[data-testid="stSidebarUserContent"] [data-testid="stVerticalBlock"] { gap: 0.7rem; }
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


def prepare() -> None:
    st.html(_STYLE)
    with st.sidebar:
        st.html(_HISTORY, unsafe_allow_javascript=True)
