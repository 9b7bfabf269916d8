"""A visitor's state in Streamlit: kept across pages, and mirrored in the address.

``state.py`` declares the choices. Widgets only show and edit them, so it does not matter which are
on screen.
"""

from collections.abc import Callable
from typing import Any

import streamlit as st

from ..core.validation import Cell
from ..estimators import FusedModel, choices_of
from ..options.option import Choice, Number, Switch
from ..options.settings import OPTIONS, Settings
from .state import CHOICES, Address, State

_USUAL_COUNTS = ("5", "10", "20", "50", "100")


def state() -> State:
    if "choices" not in st.session_state:
        st.session_state.choices = State(_in_the_browser())
    return st.session_state.choices


def _in_the_browser() -> Address:
    return {name: st.query_params.get_all(name) for name in st.query_params}


def write_address() -> None:
    if (wanted := state().address()) != _in_the_browser():
        st.query_params.from_dict(wanted)


def get(name: str) -> Any:
    return state()[name]


def put(**values: Any) -> None:
    state().problems.clear()  # they were about how the visitor arrived
    state().update(values)


def settings() -> Settings:
    return state().settings


def pick(cell: Cell, model: FusedModel | None = None) -> None:
    """A point of this model's surface is a point for its scaling and its features."""
    chosen = {} if model is None else choices_of(model)
    put(
        shrinkage=cell[0],
        fusion=cell[1],
        picked_scaling=chosen.get("scaling"),
        picked_features=chosen.get("n_features"),
    )


def return_to_tuned() -> None:
    put(shrinkage=None, fusion=None, picked_scaling=None, picked_features=None)


def widget(
    kind: Callable[..., Any],
    label: str,
    name: str,
    shown: Any = None,
    place: str = "choice",
    **options: Any,
) -> Any:
    """A widget that shows and edits one choice. It has ``shown`` while the choice is None."""
    key, value, session = f"{place}_{name}", get(name), st.session_state
    if value is None:
        value = session[f"automatic_{name}"] = shown
    session[key] = list(value) if isinstance(value, tuple) else value

    def changed() -> None:
        put(**{name: None if session[key] == session.get(f"automatic_{name}") else session[key]})

    return kind(label, key=key, on_change=changed, **options)


def control(name: str, kind: Callable[..., Any] | None = None, **look: Any) -> Any:
    """The widget of a declared choice. Its values decide the ``kind`` and any ``titles``, unless
    those are given.
    """
    values = CHOICES[name].values
    values = values(state()) if callable(values) else values
    if option := OPTIONS.get(name):
        look = {"label": option.label, "help": option.help, **look}
    if isinstance(values, Switch):
        kind = st.toggle
    elif isinstance(values, Choice) or "titles" in look:
        titles = look.pop("titles", None) or {
            value: title[0].upper() + title[1:] for value, title in values.titles().items()
        }
        look |= {"options": list(titles), "format_func": titles.__getitem__}
        if kind is st.segmented_control:
            look["required"] = True
        elif kind is None and None in titles:  # Streamlit takes that value for no choice at all
            look["placeholder"] = titles[None]
    elif isinstance(values, Number) and len(values.words) > 1:
        _word_or_number(name, values, **look)
        return get(name)
    elif isinstance(values, Number):
        low, high = map(values.kind, values.offered or (values.low, values.high))
        look |= {"min_value": low, "max_value": high}
        kind = kind or (st.slider if values.step else st.number_input)
        if values.step:
            look |= {"step": values.step, "format": "percent"}
        elif values.words:
            look |= {"value": None, "placeholder": values.text(None).capitalize()}
    return widget(kind or st.selectbox, name=name, **look)


def _word_or_number(name: str, values: Number, **look: Any) -> None:
    key = f"choice_{name}"
    st.session_state[key] = now = values.text(get(name))

    def changed() -> None:
        try:
            put(**{name: values.parse(st.session_state[key].replace(",", "").strip().lower())})
        except ValueError:
            st.toast("Choose from the list, or type a whole number above 0.")

    options = list(dict.fromkeys([*values.words, *_USUAL_COUNTS, now]))
    st.selectbox(options=options, key=key, on_change=changed, accept_new_options=True, **look)
