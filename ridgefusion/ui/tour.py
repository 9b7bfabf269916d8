"""The guided tour. Each step is a whole state of its own, and the visitor's waits for the end."""

from typing import Any

import streamlit as st

from ..locations import page_path
from . import choices
from .lesson import NUMBERS, STEPS, Step
from .state import Address, State


def _place() -> int | None:
    number = choices.get("step")
    return None if number is None else NUMBERS.index(number)


def on(page: str) -> Step | None:
    """The step in progress, unless it is paused because the visitor has left its page."""
    return step if (step := current()) and step.page == page else None


def current() -> Step | None:
    return None if (place := _place()) is None else STEPS[place]


def go_to(place: int) -> None:
    """For a button's ``on_click``. It starts the tour if need be."""
    state = State()
    state.update({**STEPS[place].choices, "step": NUMBERS[place]})
    _enter(state)
    st.session_state.turning = True


def _enter(state: State) -> None:
    now = choices.state()
    state.before_tour = now.before_tour if current() else now
    st.session_state.choices = state
    st.session_state.pop("shown_step", None)


def leave() -> None:
    if current():
        st.session_state.choices = choices.state().before_tour or State()


def return_to(address: Address) -> None:
    """After the browser's Back or Forward, to an address that may be another step's."""
    if address.get("step", [None])[0] not in (None, choices.get("step")):
        _enter(State(address))


def turn(page: str) -> None:
    """Call it before the address is written, which would overwrite the last page's in history."""
    if st.session_state.pop("turning", False) and (step := current()) and step.page != page:
        st.switch_page(page_path(step.page), query_params=choices.state().address())


def banner(page: str) -> None:
    """Call it before the page draws its widgets."""
    if (place := _place()) is None:
        return
    step, number = STEPS[place], f"{NUMBERS[place]}/{NUMBERS[-1]}"
    is_here = step.page == page
    look: dict[str, Any] = {"border": True, "horizontal": True, "vertical_alignment": "center"}
    with st.container(wrap=not is_here, key="tour_banner" if is_here else "tour_paused", **look):
        if not is_here:
            st.markdown(f"**The tour is paused at {number}:** {step.title}.", width="stretch")
            st.button("Resume", key="tour_resume", on_click=go_to, args=(place,), type="primary")
            st.button("Leave", key="tour_leave", on_click=leave, type="tertiary")
            return
        if st.session_state.get("shown_step") != place:
            # Not sooner: a change of page drops the values of widgets that were not on screen.
            st.session_state.update({**step.tabs, "shown_step": place})
        st.container().markdown(f"**{number} · {step.title}:** {step.text}")
        _buttons(place)


def _buttons(place: int) -> None:
    st.button("Back", key="tour_back", on_click=go_to, args=(place - 1,), disabled=place == 0)
    if place + 1 == len(STEPS):
        st.button("Finish", key="tour_leave", on_click=leave, type="primary")
        return
    st.button("Next", key="tour_next", on_click=go_to, args=(place + 1,), type="primary")
    st.button("Leave", key="tour_leave", on_click=leave, type="tertiary")
