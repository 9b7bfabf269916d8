"""The frame around every page: navigation, the sidebar, and what to show when input is refused."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import streamlit as st

from ..analysis.dataset import SmallClassError
from ..core.limits import TooWideError
from ..errors import InputError
from ..locations import APP_HOME
from ..wording import named
from . import choices, display, reading, sidebar, sources

DATA_PAGES = (
    "data",
    "tuning",
    "shrinkage",
    "classification",
    "clustering",
    "compare",
    "predict",
    "export",
)
LEARNING_PAGES = ("playground", "simulation")
_FEWER_FEATURES = 100
_STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: 4rem 2.5rem 3rem; }
[data-testid="stMainBlockContainer"] h1 { padding: 0.3rem 0 0.7rem; }
/* Its Stop button would end the page's script but not the job, which has its own. */
[data-testid="stStatusWidget"] { display: none; }
[data-testid="stSidebarHeader"] { height: 1rem; margin: 1rem 0 -1rem; }
[data-testid="stCaptionContainer"] { opacity: 0.8; }
</style>"""


def path_of(page: str) -> str:
    return str(APP_HOME / "pages" / f"{page}.py")


def _navigation() -> Any:
    st.set_page_config(page_title="ridgefusion", layout="wide", initial_sidebar_state="auto")
    sections = {
        section: [
            st.Page(path_of(name), title=name.capitalize(), default=name == "data")
            for name in names
        ]
        for section, names in (("", DATA_PAGES), ("Learn", LEARNING_PAGES))
    }
    return st.navigation(sections, position="top")


def _frame(uses_data: bool) -> None:
    st.html(_STYLE)
    st.sidebar.subheader("ridgefusion", anchor=False)
    # Notices share one slot, so that what follows keeps its place between reruns.
    with st.container():
        choices.write_address()
        if uses_data:
            sidebar.draw()
            if pending := sources.pending():
                reading.pending_panel(pending)


def run_current_page() -> None:
    """Drawn from here, the sidebar stays in place from page to page, which is quicker."""
    page = _navigation()
    _frame(uses_data=page.url_path not in LEARNING_PAGES)
    st.session_state.framed = True
    page.run()


def show(title: str, body: Callable[[], None]) -> None:
    uses_data = title.lower() in DATA_PAGES
    framed, st.session_state.framed = st.session_state.get("framed"), False
    if not framed:
        # On a fresh server, a link straight to a page runs that page without app.py. Declaring
        # the pages ends that mode, so one rerun comes through app.py. AppTest never leaves it.
        _navigation()
        if framed is None:
            st.rerun()
        _frame(uses_data)
    st.set_page_config(page_title=f"{title} · ridgefusion")
    subject = f": {display.escaped(sources.current().title)}" if uses_data else ""
    st.title(title + subject, anchor=False)
    with guarded():
        body()


@contextmanager
def guarded() -> Iterator[None]:
    """Turn a refusal into its sentence and, where one helps, a button."""
    try:
        yield
    except SmallClassError as error:
        st.warning(display.escaped(error))
        rest = [name for name in choices.get("classes") if name not in error.classes]
        if len(rest) > 1:
            label = display.escaped(f"Go on without {named(error.classes, 3)}")
            st.button(label, type="primary", on_click=choices.put, kwargs={"classes": rest})
    except TooWideError as error:
        st.warning(display.escaped(error))
        st.button(
            f"Use the {_FEWER_FEATURES} most variable features",
            type="primary",
            on_click=choices.put,
            kwargs={"max_features": _FEWER_FEATURES},
        )
    except InputError as error:
        st.error(display.escaped(error))
    except Exception as error:
        logging.getLogger(__name__).exception("A page failed")
        st.error(
            f"This view failed unexpectedly ({type(error).__name__}). Try other settings; the "
            "terminal that runs the app has the details."
        )
