"""The guided tour. Each step sets the page, the data, the settings and every control."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Literal

import streamlit as st

from ..locations import APP_HOME
from ..options.settings import DEFAULTS, OPTIONS
from ..tables import ReadOptions
from . import choices, sources
from .lesson import NUMBERS, SAMPLE, STEPS, Step


@dataclass
class _Tour:
    file: Hashable  # the visitor's data and settings, to give back at the end
    settings: dict[str, Any]
    place: int = 0
    stage: Literal["leaving", "arriving", "there"] = "there"


def _tour() -> _Tour | None:
    return st.session_state.get("tour")


def _file_in_use() -> Hashable:
    return sources.current().file.key


def current() -> Step | None:
    tour = _tour()
    return STEPS[tour.place] if tour else None


def go_to(place: int) -> None:
    """For a button's ``on_click``. It starts the tour if need be."""
    kept = {name: choices.get(name) for name in ("data", "classes", *OPTIONS)}
    tour = st.session_state.setdefault("tour", _Tour(_file_in_use(), kept))
    tour.place, tour.stage = place, "leaving"
    sources.choose(SAMPLE)
    if not sources.current().is_plain_sample:
        sources.reread(sources.current().file, ReadOptions())
    if sources.test_file():
        sources.set_test_file(None)
    untied = {
        name: value
        for name, value in DEFAULTS.in_force("classify").items()
        if not OPTIONS[name].tied_to_data
    }
    choices.put(data=SAMPLE, **untied | dict(STEPS[place].settings))


def leave() -> None:
    tour = st.session_state.pop("tour", None)
    if tour is None or choices.get("data") == choices.OWN:  # they have moved on to their own table
        return
    sources.choose(tour.settings["data"])
    if _file_in_use() == tour.file:
        choices.put(**tour.settings)


def banner() -> None:
    """Call it before the page draws its widgets."""
    tour = _tour()
    if tour is None:
        return
    step = STEPS[tour.place]
    if tour.stage == "leaving":
        tour.stage = "arriving"
        st.switch_page(str(APP_HOME / "pages" / f"{step.page}.py"), query_params=choices.address())
    if tour.stage == "arriving":
        # Not sooner: a change of page drops the values of widgets that were not on screen.
        tour.stage = "there"
        st.session_state.update(step.controls)
    with st.container(
        border=True, horizontal=True, wrap=False, vertical_alignment="center", key="tour_banner"
    ):
        number = f"{NUMBERS[tour.place]}/{NUMBERS[-1]}"
        st.container().markdown(f"**{number} · {step.title}:** {step.text}")
        _buttons(tour.place)


def _buttons(place: int) -> None:
    st.button("Back", key="tour_back", on_click=go_to, args=(place - 1,), disabled=place == 0)
    if place + 1 == len(STEPS):
        st.button("Finish", key="tour_leave", on_click=leave, type="primary")
        return
    st.button("Next", key="tour_next", on_click=go_to, args=(place + 1,), type="primary")
    st.button("Leave", key="tour_leave", on_click=leave, type="tertiary")
