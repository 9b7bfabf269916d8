"""What only the browser can do: fit the window, and keep its history tidy."""

from collections.abc import Callable
from functools import partial
from typing import Any
from urllib.parse import parse_qs, urlencode

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from .. import web
from ..figures.downloads import DOWNLOAD_BUTTONS
from . import choices, tour
from .state import State

_NARROW = "(max-width: 640px)"  # where Streamlit itself stacks columns

_STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: 3.8rem 2rem 2rem; }
[data-testid="stMainBlockContainer"] h1 { padding: 0.2rem 0 0.6rem; }
[data-testid="stMainBlockContainer"] > [data-testid="stVerticalBlock"] { gap: 0.6rem; }
/* Its Stop button would end the page's script but not the job, which has its own. */
[data-testid="stStatusWidget"] { display: none; }
/* While a job runs, what is left of the last result must not stand under the new title. */
[data-testid="stMain"]:has([data-testid="stProgress"]):not(:has(.st-key-stage))
    [data-stale="true"] { display: none; }
[data-testid="stMain"]:has(.st-key-answer [data-testid="stProgress"])
    :is(.st-key-answer, .st-key-more) [data-stale="true"] { display: none; }
[data-testid="stSidebarHeader"] { height: 1rem; margin: 1rem 0 -1rem; }
[data-testid="stSidebarUserContent"] [data-testid="stVerticalBlock"] { gap: 0.7rem; }
.st-key-browser { display: none; }
[data-testid="stCaptionContainer"] { opacity: 0.8; }
[data-testid="stAlertContainer"] { padding: 0.5rem 0.8rem; }
[data-testid="stMetricValue"] { font-size: 1.6rem; }
.st-key-finding p { font-size: 1.2rem; font-weight: 600; line-height: 1.35; }
/* The explorer takes what is left of the window, so what stands above it keeps its height. */
[data-testid="stMainBlockContainer"]:has(.st-key-stage) h1 {
    font-size: 1.45rem; padding: 0 9.5rem 0.6rem 0;
}
[data-testid="stMainBlockContainer"] > [data-testid="stVerticalBlock"] { position: relative; }
.st-key-start_tour { position: absolute; top: 0.1rem; right: 0; }
.st-key-start_tour button { min-height: 0; padding-block: 0.1rem; }
.st-key-answer, .st-key-answer [data-testid="stVerticalBlock"] { gap: 0.3rem; }
.st-key-answer .st-key-finding p { font-size: 1.08rem; }
.st-key-answer [data-testid="stExpander"] summary { padding-block: 0.1rem; min-height: 0; }
.st-key-frame:not(:has([data-testid="stAlert"])) { display: none; }
[data-testid="stMain"]:has(.st-key-tour_banner) [data-testid="stHeading"]:has(h1) {
    position: absolute; opacity: 0; pointer-events: none;
}

/* A page's main chart takes what is left of the window. */
:root { --above-chart: 21.5rem; }
[data-testid="stMain"]:has(.st-key-tour_banner) { --above-chart: 24rem; }
[class*="st-key-main_chart"], [class*="st-key-main_chart"] > div {
    height: clamp(21rem, 100vh - var(--above-chart), 42vw) !important; flex: none !important;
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
/* A step's own words say what its picture shows, and the two must share the screen. */
[data-testid="stMain"]:has(.st-key-tour_banner) :is(.st-key-finding, .st-key-choice_scene,
    [data-testid="stElementContainer"]:has([data-testid="stCaptionContainer"])) { display: none; }
[data-testid="stMain"]:has(.st-key-tour_banner) :is([class*="st-key-main_chart"],
    [class*="st-key-main_chart"] > div) { height: clamp(17rem, 100svh - 22rem, 22rem) !important; }
[data-testid="stSidebarHeader"] { height: 2rem; margin: 0.3rem 0 0; }
.st-key-tour_banner { padding: 0.6rem 0.8rem; }
.st-key-tour_banner p { font-size: 0.95rem; line-height: 1.4; }
/* A chart's buttons would cover its legend. */
.js-plotly-plot .modebar-container { display: none; }
}</style>""".replace("NARROW", _NARROW)


def prepare(page: str) -> None:
    st.html(_STYLE + _PHONE_STYLE)
    context = get_script_run_ctx()
    with st.sidebar:
        st.html(DOWNLOAD_BUTTONS, unsafe_allow_javascript=True)
        data = {
            "query": _NARROW,
            "narrow": is_narrow(),
            "session": context.session_id if context else "",
            "address": urlencode(choices.state().address(), doseq=True),
            "page": page,  # so that it runs again on each
        }
        component("browser", data, narrow=_remember_width, lost=_resume, back=_went_back)


def component(name: str, data: Any, css: str = "", **handlers: Callable[[Any], None]) -> None:
    """Run web/NAME.js on this data. Each handler gets the values that it sends under that name."""

    def handle(event: str) -> None:
        if (value := st.session_state[name][event]) is not None:
            handlers[event](value)

    look: dict[str, Any] = {"js": web.source(f"{name}.js"), "css": web.source(css) if css else None}
    callbacks: dict[str, Any] = {f"on_{each}_change": partial(handle, each) for each in handlers}
    st.components.v2.component(name, **look, isolate_styles=False)(key=name, data=data, **callbacks)


def _remember_width(narrow: bool) -> None:
    """A figure's panels are laid out on the server, which has to be told the window's width."""
    st.session_state.narrow = bool(narrow)


def _resume(query: str) -> None:
    st.session_state.choices = State(parse_qs(query))


def _went_back(query: str) -> None:
    tour.return_to(parse_qs(query.removeprefix("?")))


def is_narrow() -> bool:
    """Until the browser says otherwise, a phone is taken to be, which saves it a second run."""
    return st.session_state.get("narrow", "Mobi" in st.context.headers.get("User-Agent", ""))
