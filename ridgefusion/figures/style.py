"""Colours and text that every chart shares."""

import html
from collections.abc import Sequence
from typing import Any

from ..core.arrays import Array
from ..core.methods import METHODS
from ..names import shortened

# Okabe and Ito's six mid-tones, then nine picked to stay furthest from the rest under simulated
# colour blindness. Fifteen hues cannot all be told apart, so each class also has its own symbol.
_COLOURS = (
    *("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#AABB66", "#666622"),
    *("#A02080", "#8877EE", "#885566", "#BB5555", "#EEAAAA", "#998844", "#DDAACC"),
)
_SYMBOLS = (
    *("circle", "square", "diamond", "triangle-up", "triangle-down", "cross", "x", "star"),
    *("pentagon", "triangle-left", "triangle-right", "hexagram", "hourglass", "bowtie"),
    *("diamond-tall", "hexagon"),
)
_METHOD_COLOURS = ("#E4572E", "#9467BD", "#17A2B8", "#7A9A01")
_METHOD_DASHES = ("solid", "dashdot", "dash", "longdash")

BLUE, ORANGE, RED, GREY = "#0072B2", "#D55E00", "#E4002B", "#8A8F98"
FAINT = "rgba(138,143,152,0.35)"
DOTTED = {"color": GREY, "dash": "dot"}
SHARES = [[0, "#D5E9F7"], [0.5, "#7DC0EA"], [1, "#00639C"]]
DIVERGING = [[0, "#0072B2"], [0.5, "rgba(170,170,170,0.12)"], [1, "#D55E00"]]


class Palette:
    """Each class's look, fixed by the order of first appearance in the whole table."""

    def __init__(self, labels: Sequence[Any] | Array) -> None:
        names = (str(label) for label in dict.fromkeys(labels) if label is not None)
        self._places = {name: place for place, name in enumerate(names)}

    def colour(self, name: str) -> str:
        return _COLOURS[self._places[name] % len(_COLOURS)]

    def marker(self, name: str, hollow: bool = False, **more: Any) -> dict[str, Any]:
        symbol = _SYMBOLS[self._places[name] % len(_SYMBOLS)] + "-open" * hollow
        return {"color": self.colour(name), "symbol": symbol, **more}


def method_line(name: str) -> dict[str, Any]:
    if name not in METHODS:
        return {"color": GREY}
    place = list(METHODS).index(name) % len(_METHOD_COLOURS)
    return {"color": _METHOD_COLOURS[place], "dash": _METHOD_DASHES[place], "width": 2.5}


def plain(text: Any, most: int = 40) -> str:
    """A user's text, made inert for Plotly's subset of HTML."""
    escaped = html.escape(shortened(str(text), most), quote=False)
    return escaped.replace("$", "&#36;").replace("%{", "%&#123;")
