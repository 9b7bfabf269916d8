"""A visitor's settings: kept across pages, and mirrored in the address so that a link reopens them.

Widgets only show and edit these values, so it does not matter which are on screen.
"""

from collections.abc import Callable, Iterable
from dataclasses import asdict
from typing import Any

import streamlit as st

from ..data.samples import SAMPLES
from ..options.option import Choice, Number, Switch
from ..options.settings import DEFAULTS, OPTIONS, Settings

OWN = "own"  # the value of "data" for an upload or a simulated table

_FIRST_SAMPLE = next(iter(SAMPLES))
_PARSERS: dict[str, Callable[[str], Any]] = {
    name: option.values.parse for name, option in OPTIONS.items()
}
_PARSERS["data"] = {name: name for name in SAMPLES}.__getitem__
_TIED_TO_DATA = ("classes", *(name for name, option in OPTIONS.items() if option.tied_to_data))
_TIED_TO_CLASSES = ("shrinkage", "fusion", "positive", "prevalence", "threshold")


def _defaults(data: str) -> dict[str, Any]:
    defaults = {"data": _FIRST_SAMPLE, "classes": (), **asdict(DEFAULTS)}
    if data == OWN:
        defaults["goal"] = "best"
    if data in SAMPLES:
        sample = SAMPLES[data]
        defaults |= {
            "classes": sample.classes or tuple(sample.table().classes),
            "folds": sample.folds,
        }
    return defaults


def _store() -> dict[str, Any]:
    if "choices" not in st.session_state:
        st.session_state.choices = _from_address()
    return st.session_state.choices


def _from_address() -> dict[str, Any]:
    given, refused = {}, []
    skipped = set()
    if st.query_params.get("data") == OWN:
        skipped.add("data")
        st.info(
            "An upload is not kept in a link or across a reload, so this is a sample. Upload "
            "your table again to go on."
        )
    for name in _PARSERS.keys() & st.query_params.keys() - skipped:
        try:
            given[name] = _PARSERS[name](st.query_params[name])
        except (KeyError, ValueError):
            refused.append(name)
    store = _defaults(given.get("data", _FIRST_SAMPLE)) | given
    if classes := tuple(dict.fromkeys(st.query_params.get_all("classes"))):
        if set(classes) <= SAMPLES[store["data"]].table().classes.keys():
            store["classes"] = classes
        else:
            refused.append("classes")
    if (store["shrinkage"] is None) != (store["fusion"] is None):
        refused.append("a penalty without the other")
        store |= {"shrinkage": None, "fusion": None}
    if refused:
        st.warning(
            "The link has settings that cannot be used, so the defaults apply: "
            f"{', '.join(refused)}."
        )
    return store


def address() -> dict[str, list[str]]:
    return {name: st.query_params.get_all(name) for name in st.query_params}


def write_address() -> None:
    """Only what differs from the defaults, and nothing that comes from a visitor's own table."""
    store = _store()
    defaults = _defaults(store["data"])
    private = _TIED_TO_DATA if store["data"] == OWN else ()
    wanted = {
        name: list(value)
        if name == "classes"
        else [str(value) if name == "positive" else str(value).lower()]
        for name, value in store.items()
        if value != defaults[name] and value != () and name not in private
    }
    if wanted != address():
        st.query_params.from_dict(wanted)


def get(name: str) -> Any:
    return _store()[name]


def put(**values: Any) -> None:
    """Set values, first clearing those that they make meaningless."""
    store = _store()
    if "data" in values:
        defaults = _defaults(values["data"])
        store |= {name: defaults[name] for name in _TIED_TO_DATA}
        if OWN in (values["data"], store["data"]):
            store["goal"] = defaults["goal"]
    if "classes" in values and {*values["classes"]} != {*store["classes"]}:
        store |= dict.fromkeys(_TIED_TO_CLASSES)
    if "method" in values or values.get("goal", store["goal"]) != store["goal"]:
        store |= {"shrinkage": None, "fusion": None}
    if values.get("positive", store["positive"]) != store["positive"]:
        store |= {"threshold": None, "prevalence": None}
    store |= {name: tuple(value) if name == "classes" else value for name, value in values.items()}


def relabel(classes: Iterable[str]) -> None:
    """Another label asks another question, even if its classes have the same names."""
    put(classes=classes, equal_priors=False, **dict.fromkeys(_TIED_TO_CLASSES))


def return_to_tuned() -> None:
    put(shrinkage=None, fusion=None)


def widget(
    kind: Callable[..., Any],
    label: str,
    name: str,
    shown: Any = None,
    place: str = "choice",
    **options: Any,
) -> Any:
    """A widget that shows and edits one choice. It has ``shown`` while the choice is None."""
    key, value = f"{place}_{name}", get(name)
    st.session_state[key] = list(value) if name == "classes" else shown if value is None else value
    return kind(label, key=key, on_change=lambda: put(**{name: st.session_state[key]}), **options)


def control(name: str, kind: Callable[..., Any] | None = None, **look: Any) -> None:
    """The widget of a declared option. ``kind`` draws a choice other than as a list."""
    option = OPTIONS[name]
    values, look = option.values, {"label": option.label, "help": option.help, **look}
    if isinstance(values, Switch):
        kind = st.toggle
    elif isinstance(values, Choice):
        titles = {value: title[0].upper() + title[1:] for value, title in values.titles().items()}
        look |= {"options": list(titles), "format_func": titles.__getitem__}
        if kind is st.segmented_control:
            look["required"] = True
        elif kind is None and None in titles:  # Streamlit takes that value for no choice at all
            look["placeholder"] = titles[None]
    elif isinstance(values, Number):
        low, high = values.offered or (values.low, values.high)
        look |= {"min_value": low, "max_value": high}
        kind = st.slider if values.step else st.number_input
        if values.step:
            look |= {"step": values.step, "format": "percent"}
        elif values.words:
            look |= {"value": None, "placeholder": values.text(None).capitalize()}
    widget(kind or st.selectbox, name=name, **look)


def settings() -> Settings:
    return Settings(**{name: get(name) for name in OPTIONS})
