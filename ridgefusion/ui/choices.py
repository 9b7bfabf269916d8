"""A visitor's settings: kept across pages, and mirrored in the address so that a link reopens them.

Widgets only show and edit these values, so it does not matter which are on screen.
"""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import streamlit as st

from ..analysis.samples import SAMPLES
from ..analysis.settings import EVALUATIONS, Settings
from ..core.methods import METHODS
from ..core.validation import CRITERIA

OWN = "own"  # the value of "data" for an upload or a simulated table


class _Choice(NamedTuple):
    default: Any
    parse: Callable[[str], Any]  # raises ValueError


def _one_of(options: Collection[str]) -> _Choice:
    return _Choice(next(iter(options)), lambda text: list(options)[list(options).index(text)])


def _number(default: Any, kind: type, low: float, high: float) -> _Choice:
    def parse(text: str) -> Any:
        if not low <= kind(text) <= high:
            raise ValueError(text)
        return kind(text)

    return _Choice(default, parse)


def _switch(default: bool) -> _Choice:
    return _Choice(default, lambda text: bool(["false", "true"].index(text.lower())))


_CHOICES = {
    "data": _one_of(SAMPLES),
    "classes": _Choice((), str),
    "method": _one_of(METHODS),
    "shrinkage": _number(None, float, 0, 1e300),
    "fusion": _number(None, float, 0, float("inf")),
    "criterion": _one_of(CRITERIA),
    "folds": _number(5, int, 2, 10),
    "standardize": _switch(True),
    "equal_priors": _switch(False),
    "max_features": _number(None, int, 1, 100_000),
    "evaluation": _one_of(EVALUATIONS),
    "test_share": _number(0.25, float, 0.1, 0.5),
    "seed": _number(0, int, 0, 999_999),
    "drop_missing": _switch(False),
    "hide": _number(0.5, float, 0.1, 0.9),
    "tune_on": _one_of(["all", "labeled"]),
    "repeats": _number(10, int, 3, 50),
}
_TIED_TO_DATA = ("classes", "shrinkage", "fusion", "folds", "max_features")


def _defaults(data: str) -> dict[str, Any]:
    defaults = {name: choice.default for name, choice in _CHOICES.items()}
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
    skipped = {"classes"}
    if st.query_params.get("data") == OWN:
        skipped.add("data")
        st.info(
            "An upload is not kept in a link or across a reload, so this is a sample. Upload "
            "your table again to go on."
        )
    for name in _CHOICES.keys() & st.query_params.keys() - skipped:
        try:
            given[name] = _CHOICES[name].parse(st.query_params[name])
        except ValueError:
            refused.append(name)
    store = _defaults(given.get("data", _CHOICES["data"].default)) | given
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
            "The link has settings that cannot be used, so defaults stand in: "
            f"{', '.join(refused)}."
        )
    return store


def write_address() -> None:
    """Only what differs from the defaults, and nothing that comes from a visitor's own table."""
    store = _store()
    defaults = _defaults(store["data"])
    private = _TIED_TO_DATA if store["data"] == OWN else ()
    wanted = {
        name: list(value) if name == "classes" else [str(value).lower()]
        for name, value in store.items()
        if value != defaults[name] and value != () and name not in private
    }
    if wanted != {name: st.query_params.get_all(name) for name in st.query_params}:
        st.query_params.from_dict(wanted)


def get(name: str) -> Any:
    return _store()[name]


def put(**values: Any) -> None:
    """Set values, first clearing those that a new data set or method makes meaningless."""
    store = _store()
    if "data" in values:
        defaults = _defaults(values["data"])
        store |= {name: defaults[name] for name in _TIED_TO_DATA}
    if "method" in values:
        store |= {"shrinkage": None, "fusion": None}
    store |= {name: tuple(value) if name == "classes" else value for name, value in values.items()}


def return_to_tuned() -> None:
    put(shrinkage=None, fusion=None)


def widget(kind: Callable[..., Any], label: str, name: str, **options: Any) -> Any:
    """A Streamlit widget that shows and edits one choice."""
    key = f"choice_{name}"
    st.session_state[key] = list(get(name)) if name == "classes" else get(name)
    return kind(label, key=key, on_change=lambda: put(**{name: st.session_state[key]}), **options)


def settings() -> Settings:
    return Settings(**{name: get(name) for name in Settings.__dataclass_fields__})
