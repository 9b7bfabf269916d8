"""Colours, text and layout that every chart shares."""

import html
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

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
SHARES = [[0, "#D5E9F7"], [0.5, "#7DC0EA"], [1, "#00639C"]]
DIVERGING = [[0, "#0072B2"], [0.5, "rgba(170,170,170,0.12)"], [1, "#D55E00"]]


class Chart(NamedTuple):
    figure: go.Figure
    reading: str  # one plain sentence on how to read it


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


def named_ticks(names: Sequence[Any], most: int = 40) -> dict[str, Any]:
    """Names at 0, 1, 2, ... Plotly would make a scale of names like numbers or dates."""
    places = list(range(0, len(names), -(-len(names) // most)))
    return {
        "tickvals": places,
        "ticktext": [plain(names[place], 26) for place in places],
        "range": [-0.5, len(names) - 0.5],
        "ticklabeloverflow": "allow",  # or a long name at either end is silently hidden
        "showgrid": False,
        "zeroline": False,
    }


def finish(
    figure: go.Figure, reading: str, x: str | None = None, y: str | None = None, height: int = 400
) -> Chart:
    entries = sum(trace.showlegend is not False and bool(trace.name) for trace in figure.data)
    many, has_legend = entries > 7, 0 < entries <= 7
    titled = bool(figure.layout.annotations)
    legend = {"orientation": "h", "x": 0, "y": 1.0 + titled * 28 / height, "yanchor": "bottom"}
    figure.update_layout(
        height=height,
        margin={"l": 10, "r": 10, "t": 10 + 26 * has_legend + 26 * titled, "b": 10},
        legend={"font": {"size": 13}} | ({} if many else legend),
        hovermode="closest",
    )
    look = {"automargin": True, "tickfont": {"size": 13}}
    figure.update_xaxes(look, **({"title_text": x} if x else {}))
    figure.update_yaxes(look, **({"title_text": y} if y else {}))
    return Chart(figure, reading)


def click_targets(figure: go.Figure, hover: list[list[str]]) -> None:
    """Heatmaps send no selection events, so lay an invisible marker over each cell."""
    rows, columns = np.indices((len(hover), len(hover[0]))).reshape(2, -1)
    figure.add_scatter(
        x=columns.tolist(),
        y=rows.tolist(),
        mode="markers",
        marker={"size": 12, "opacity": 0},
        selected={"marker": {"opacity": 0}},
        unselected={"marker": {"opacity": 0}},
        hovertext=[text for row in hover for text in row],
        hoverinfo="text",
        showlegend=False,
    )
    figure.update_layout(hoverdistance=200)
    figure.update_xaxes(fixedrange=True).update_yaxes(fixedrange=True)


def ellipse(mean: Array, covariance: Array) -> dict[str, Array]:
    """The curve that holds 90% of a two-dimensional Gaussian."""
    values, vectors = np.linalg.eigh(covariance)
    angles = np.linspace(0, 2 * np.pi, 49)
    radii = np.sqrt(-2 * np.log(0.1) * np.maximum(values, 0))
    x, y = mean[:, None] + vectors @ (radii[:, None] * [np.cos(angles), np.sin(angles)])
    return {"x": x, "y": y}
