"""Putting text, charts and files on a page. Users' text passes through here to stay text."""

import re
from collections.abc import Callable, Hashable
from typing import Any

import pandas as pd
import streamlit as st

from ..figures.downloads import PLOTLY_CONFIG, named
from ..figures.plot import Chart
from ..report.sheets import to_csv

_MOST_ROWS = 5000
_MOST_PLAIN_CELLS = 60
_TALLEST_FITTED = 520  # pixels

Point = dict[str, Any]  # as Plotly reports a click


def escaped(text: Any) -> str:
    """Text that Markdown shows as typed."""
    # Links, icons and arrows are found after escapes are undone; an invisible joiner breaks them.
    joined = re.sub(
        r"(:(?=[\w/+-])|@|(?<=www)(?=\.)|[-<>](?=[->=]))", "\\1\u2060", str(text), flags=re.I
    )
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(joined.split()))


def paragraph(*sentences: str, **look: Any) -> None:
    st.markdown(escaped(" ".join(sentences)), **look)


def finding(*sentences: str) -> None:
    """What the page found, in larger type. A page has one."""
    st.container(key="finding").markdown(escaped(" ".join(sentences)))


def chart(
    drawn: Chart, key: str, on_click: Callable[[Point], None] | None = None, main: bool = False
) -> None:
    """The ``main`` chart fills the window's height, unless it needs even more."""
    st.caption(escaped(drawn.reading))
    named(drawn.figure, key)
    look: dict[str, Any] = {"key": key, "config": PLOTLY_CONFIG, "alt": drawn.reading}
    if on_click:
        # A new key after each click clears the selection, so that any cell can be clicked again.
        clicks = st.session_state.setdefault("clicks", {})
        look["key"] = f"{key}_{clicks.get(key, 0)}"

        def clicked() -> None:
            if points := st.session_state[look["key"]].selection.points:
                clicks[key] = clicks.get(key, 0) + 1
                on_click(points[0])

        look |= {"on_select": clicked, "selection_mode": "points"}
    if not main or drawn.figure.layout.height > _TALLEST_FITTED:
        st.plotly_chart(drawn.figure, **look)
        return
    with st.container(key=f"main_chart_{key}"):
        st.plotly_chart(drawn.figure, height="stretch", **look)


def last_click(key: str, owner: Hashable) -> tuple[Point, Callable[[Point], None]]:
    """The point that was last clicked while the chart showed this ``owner``, and its on_click."""

    def keep(point: Point) -> None:
        st.session_state[f"clicked_{key}"] = hash(owner), point

    shown, point = st.session_state.get(f"clicked_{key}", (None, {}))
    return point if shown == hash(owner) else {}, keep


def cell_of(point: Point) -> tuple[int, int]:
    """The row and column of a click on a heatmap."""
    return round(point["y"]), round(point["x"])


def chart_and_controls() -> tuple[Any, Any]:
    """A wide place, and a narrow one beside it."""
    with st.container(horizontal=True, gap="medium", wrap=False):
        return st.container(), st.container(width=190)


def table(frame: pd.DataFrame, number: str = "%.3f") -> None:
    if frame.size <= _MOST_PLAIN_CELLS and len(frame) <= 12:
        _plain_table(frame, number)
    else:
        _grid(frame, number)


def clickable_table(frame: pd.DataFrame, key: str, number: str = "%.3f") -> int:
    """The place of the row that was clicked; at first, the top row's."""
    # Other rows get another widget, so that an old click cannot point at one of them.
    key = f"{key}_{hash((frame.shape, *frame.iloc[:20].to_numpy().ravel().astype(str)))}"
    _grid(frame, number, key=key, on_select="rerun", selection_mode="single-cell")
    cells = st.session_state[key]["selection"]["cells"]
    return cells[0][0] if cells else 0


def _grid(frame: pd.DataFrame, number: str, **look: Any) -> None:
    shown = frame.head(_MOST_ROWS)
    columns = dict.fromkeys(
        frame.select_dtypes("float"), st.column_config.NumberColumn(format=number)
    )
    mixed = {name: "string" for name in shown if shown[name].dtype == object}
    st.dataframe(
        shown.astype(mixed), hide_index=True, column_config=columns, placeholder="", **look
    )
    if len(frame) > _MOST_ROWS:
        st.caption(f"The first {_MOST_ROWS:,} of {len(frame):,} rows; the download has them all.")


def _plain_table(frame: pd.DataFrame, number: str) -> None:
    """Appears a third of a second sooner than the scrolling grid, but renders Markdown."""

    def cell(value: Any) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        return (
            "" if pd.isna(value) else escaped(number % value if isinstance(value, float) else value)
        )

    texts = frame.astype(object).map(cell).rename(columns=escaped)
    st.table(texts, border="horizontal", hide_index=True)


def download(label: str, name: str, make: Callable[[], pd.DataFrame | bytes], **look: Any) -> None:
    """The file is built only when the button is pressed."""

    def content() -> bytes:
        made = make()
        return made if isinstance(made, bytes) else to_csv(made)

    st.download_button(label, content, name, on_click="ignore", icon=":material/download:", **look)


def tabs(key: str, views: dict[str, Callable[[], None]]) -> None:
    """Draw only the open tab. A link from another page may have asked for one."""
    if (wanted := st.session_state.pop("wanted_tab", None)) in views:
        st.session_state[key] = wanted
    for tab, draw in zip(
        st.tabs(list(views), key=key, on_change="rerun"), views.values(), strict=True
    ):
        if tab.open:
            with tab:
                draw()
