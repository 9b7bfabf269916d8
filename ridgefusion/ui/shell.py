"""The frame around every page: navigation, the sidebar, and what to show when input is refused."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import streamlit as st

from ..core.limits import TooWideError
from ..data.dataset import SmallClassError
from ..errors import InputError
from ..locations import page_path
from ..notes import warning
from ..options.keywords import fewer_features
from . import (
    browser,
    choices,
    display,
    explorer,
    jobs,
    notices,
    reading,
    results,
    sidebar,
    sources,
    tour,
    uploads,
    warming,
)
from .state import LostUploadError

SECTIONS = {
    "": ("data", "classification", "tuning", "shrinkage", "clustering", "predict", "export"),
    "Examine": ("design", "features", "networks", "compare"),
    "Learn": ("tour", "playground", "simulation"),
}
DATA_PAGES, LEARNING_PAGES = SECTIONS[""] + SECTIONS["Examine"], SECTIONS["Learn"]
_MOST_PARTS = 20  # of a page


def title_of(page: str) -> str:
    return "Overview" if page == "data" else page.capitalize()


def _navigation() -> Any:
    st.set_page_config(page_title="ridgefusion", layout="wide", initial_sidebar_state="auto")
    sections = {
        section: [
            st.Page(page_path(name), title=title_of(name), default=name == "data") for name in names
        ]
        for section, names in SECTIONS.items()
    }
    return st.navigation(sections, position="top", expanded=True)


def _frame(page: str) -> None:
    tour.turn(page)
    if wanted := st.session_state.pop("wanted_page", None):  # a callback cannot change the page
        go(wanted)
    warming.start()
    jobs.begin_run(choices.state())
    st.sidebar.subheader("ridgefusion", anchor=False)
    browser.prepare(page)
    # Notices share one slot, so that what follows keeps its place between reruns.
    with st.container(key="frame"):
        choices.write_address()
        for problem in choices.state().problems:
            st.warning(display.escaped(problem))
        if page in DATA_PAGES:
            sidebar.draw(page)
            uploads.question()
            if pending := choices.get("pending"):
                reading.pending_card(pending)


def run_current_page() -> None:
    """Drawn from here, the sidebar stays in place from page to page, which is quicker."""
    page = _navigation()
    _frame(page.url_path or "data")
    st.session_state.framed = True
    page.run()


def show(title: str, body: Callable[[], None], subject: str | None = None) -> None:
    """``subject`` follows the title, in place of the name of the data in use."""
    page = next(each for each in DATA_PAGES + LEARNING_PAGES if title_of(each) == title)
    framed, st.session_state.framed = st.session_state.get("framed"), False
    if not framed:
        # On a fresh server, a link straight to a page runs that page without app.py. Declaring
        # the pages ends that mode, so one rerun comes through app.py. AppTest never leaves it.
        _navigation()
        if framed is None:
            st.rerun()
        _frame(page)
    st.set_page_config(page_title=f"{title} · ridgefusion")
    tour.banner(page)
    has_data = page in DATA_PAGES and not choices.state().is_lost
    subject = subject or (sources.current().title if has_data else None)
    st.title(f"{title}: {display.escaped(subject)}" if subject else title, anchor=False)
    with guarded():
        if page in DATA_PAGES and not has_data:
            raise LostUploadError
        if has_data and choices.get("asking"):
            _ask_first()
            return
        if has_data and page != "clustering" and sources.current().reading.needs_labels:
            st.info("This page needs labels of at least two classes.")
            link("Label rows on Clustering", "clustering", type="primary")
            return
        body()


def _ask_first() -> None:
    """The card stands in the page's place, while the work begins behind it."""
    if not choices.get("pending"):
        reading.card(source := sources.current())
        waiting = st.container()
        for _ in range(_MOST_PARTS):
            st.empty()  # or the last page's parts would stay in sight until the work ends
        if not source.reading.needs_labels:
            with waiting:
                explorer.first_picture()
                results.classification()


def link(label: str, page: str, tab: str | None = None, **look: Any) -> None:
    """A button that opens a page, at one of its tabs."""
    if st.button(label, **look):
        st.session_state.wanted_tab = tab
        go(page)


def go(page: str) -> None:
    st.switch_page(page_path(page), query_params=choices.state().address())


@contextmanager
def guarded() -> Iterator[None]:
    """Turn a refusal into its sentence and, where one helps, a button."""
    try:
        yield
    except InputError as error:
        _refusal(error)
    except Exception as error:
        logging.getLogger(__name__).exception("A page failed")
        st.error(
            f"This view failed unexpectedly ({type(error).__name__}). Try other settings; the "
            "terminal that runs the app has the details."
        )


def _refusal(error: InputError) -> None:
    text, remedies = str(error), error.remedies
    if isinstance(error, TooWideError):
        remedies = (fewer_features(choices.settings()),)
    if can_cluster := isinstance(error, SmallClassError) and error.can_cluster:
        text += " Clustering can work with these few labels, by using the unlabelled rows too."
    if remedies or isinstance(error, SmallClassError | LostUploadError):
        notices.warnings([warning("refused", text, *remedies)], "refusal")
    else:
        st.error(display.escaped(text))
    if can_cluster:
        link("Open Clustering", "clustering", type="primary")
