"""The explorer on a page: drawn with what is there, and again as more is computed."""

import time
from collections.abc import Iterable, Sequence
from functools import partial

import streamlit as st

from ..exploring import Step, by_hand_of, exploration, explorations, model_of, steps
from ..figures import explorer as figures
from . import browser, choices, results

# The test takes every core, so a browser on the same machine is first given time to draw.
PAINT_SECONDS = 0.4
_PAGES = {
    "surface": "tuning",
    "eigenvalues": "shrinkage",
    "confusion": "classification",
    "map": "clustering",
}


def draw(panels: Sequence[str] = ()) -> str:
    """These panels, or all. Returns what must be said of the model that they show."""
    tuned, settings = results.analysis().tuned, choices.settings()
    found = explorations(tuned, by_hand_of(settings))
    views = {name: results.view(each, partial(figures.view, each)) for name, each in found.items()}
    data = figures.explorer(tuned.dataset, settings.method, views, is_live=True)
    data |= {"links": _PAGES, "panels": {name: figures.PANELS[name] for name in panels or _PAGES}}
    browser.component("explorer", data, "plot.css", method=_switch, pick=_pick, open=_open)
    own = found.get(settings.method)
    return figures.which_model(own, settings) if own else ""


def _switch(method: str) -> None:
    choices.put(method=method)


def _pick(picked: dict) -> None:
    _switch(picked["method"])  # the browser may be ahead of the server
    if picked["penalties"]:
        shrinkage, fusion = map(float, picked["penalties"])
        choices.pick((shrinkage, fusion), model_of(results.analysis().tuned))
    else:
        choices.return_to_tuned()


def _open(page: str) -> None:
    st.session_state.wanted_page = page if page in _PAGES.values() else None


def _steps() -> Iterable[Step]:
    return steps(results.analysis().tuned, by_hand_of(choices.settings()))


def has_picture() -> bool:
    return exploration(results.analysis().tuned) is not None


def first_picture() -> None:
    """Compute it, and draw it by a rerun."""
    if st.session_state.pop("picture_is_new", False):
        time.sleep(PAINT_SECONDS)
    for analysis, job in [] if has_picture() else _steps():
        if analysis.get(job) is None:
            return
        if has_picture():
            st.session_state.picture_is_new = True
            st.rerun()


def fill_in() -> None:
    """Compute the next part, and draw it by a rerun."""
    for analysis, job in _steps():
        if analysis.finished(job) is None:
            if analysis.get(job) is not None:
                st.rerun()
            return
