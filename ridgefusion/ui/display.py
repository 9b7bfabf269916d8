"""Putting text, charts and files on a page. Users' text passes through here to stay text."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from ..export.sheets import to_csv
from ..figures.style import PLOTLY_CONFIG, Chart
from ..notes import at_level
from ..wording import counted

_MOST_ROWS = 5000
_MOST_PLAIN_CELLS = 50


def escaped(text: Any) -> str:
    """Text that Markdown shows as typed."""
    # Links, icons and arrows are found after escapes are undone; an invisible joiner breaks them.
    joined = re.sub(
        r"(:(?=[\w/+-])|@|(?<=www)(?=\.)|[-<>](?=[->=]))", "\\1\u2060", str(text), flags=re.I
    )
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(joined.split()))


def say(*sentences: str) -> None:
    st.markdown(escaped(" ".join(sentences)))


def warnings(items: Sequence[str]) -> None:
    """The notes that cast doubt on a result."""
    for item in at_level("warning", items):
        st.warning(escaped(item))


def remarks(items: Sequence[str]) -> None:
    """The other notes, which only say what was done."""
    rest = [escaped(item) for item in at_level("remark", items)]
    if len(rest) > 4:
        with st.expander(f"{counted(len(rest), 'note')} on what was guessed, changed or left out"):
            st.markdown("\n".join(f"- {item}" for item in rest))
    elif rest:
        st.info("  \n".join(rest))


def notes(items: Sequence[str]) -> None:
    warnings(items)
    remarks(items)


def chart(drawn: Chart, key: str, on_click: Callable[[int, int], None] | None = None) -> None:
    """``on_click`` gets the row and column of a clicked cell."""
    st.caption(escaped(drawn.reading))
    if on_click is None:
        st.plotly_chart(drawn.figure, key=key, config=PLOTLY_CONFIG, alt=drawn.reading)
        return
    # A new key after each click clears the selection, so that any cell can be clicked again.
    clicks = st.session_state.setdefault("clicks", {})
    fresh = f"{key}_{clicks.get(key, 0)}"

    def clicked() -> None:
        if points := st.session_state[fresh].selection.points:
            clicks[key] = clicks.get(key, 0) + 1
            on_click(round(points[0]["y"]), round(points[0]["x"]))

    st.plotly_chart(
        drawn.figure,
        key=fresh,
        config=PLOTLY_CONFIG,
        alt=drawn.reading,
        on_select=clicked,
        selection_mode="points",
    )


def table(frame: pd.DataFrame, number: str = "%.3f", height: int | None = None) -> None:
    if frame.size <= _MOST_PLAIN_CELLS and len(frame) <= 8 and height is None:
        _plain_table(frame, number)
        return
    shown = frame.head(_MOST_ROWS)
    formats = {
        name: st.column_config.NumberColumn(format=number) for name in shown.select_dtypes("float")
    }
    mixed = {name: "string" for name in shown if shown[name].dtype == object}
    fitted: Any = min(height, 38 + 35 * len(shown)) if height else "auto"
    st.dataframe(
        shown.astype(mixed), hide_index=True, column_config=formats, placeholder="", height=fitted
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
    """Draw only the open tab."""
    for tab, draw in zip(
        st.tabs(list(views), key=key, on_change="rerun"), views.values(), strict=True
    ):
        if tab.open:
            with tab:
                draw()
