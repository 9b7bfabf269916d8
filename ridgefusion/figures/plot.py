"""A Plotly chart from plain values, which is several times quicker than adding to a figure."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from ..core.arrays import Array
from .style import DOTTED, plain

Look = dict[str, Any]  # a trace, an axis or a marker, in Plotly's own terms

PERCENT = {"tickformat": ".0%", "rangemode": "tozero"}


class Chart(NamedTuple):
    figure: go.Figure
    reading: str  # one plain sentence on how to read it


def trace(kind: str, name: str | None = None, hover: Any = None, **more: Any) -> Look:
    """``hover`` is a template, or a text for each point."""
    look: Look = {"hoverinfo": "skip"}
    if isinstance(hover, str):
        look = {"hovertemplate": f"{hover}<extra></extra>"}
    elif hover is not None:
        look = {"hovertext": hover, "hoverinfo": "text"}
    return {"type": kind, "name": name, **look, **more}


def dots(x: Any, y: Any, marker: Look, name: str | None = None, **more: Any) -> Look:
    return trace("scatter", name, **{"x": x, "y": y, "marker": marker, "mode": "markers"} | more)


def line(x: Any, y: Any, look: Look, name: str | None = None, **more: Any) -> Look:
    return trace("scatter", name, **{"x": x, "y": y, "line": look, "mode": "lines"} | more)


def bars(sizes: Any, places: Any, colour: Any, name: str | None = None, **more: Any) -> Look:
    """They lie across, at whole ``places``."""
    return trace("bar", name, x=sizes, y=places, orientation="h", marker_color=colour, **more)


def targets(x: Array, y: Array, hover: Sequence[str], **more: Any) -> Look:
    """Heatmaps and lines send no clicks, so invisible markers lie on them."""
    unseen = {"marker": {"opacity": 0}}
    look: Look = {"selected": unseen, "unselected": unseen, "hover": hover}
    return dots(x.tolist(), y.tolist(), {"size": 12, "opacity": 0}, **look, **more)


def ellipse(mean: Array, covariance: Array) -> Array:
    """The x and y of the curve that holds 90% of a two-dimensional Gaussian."""
    values, vectors = np.linalg.eigh(covariance)
    angles = np.linspace(0, 2 * np.pi, 49)
    radii = np.sqrt(-2 * np.log(0.1) * np.maximum(values, 0))
    return mean[:, None] + vectors @ (radii[:, None] * [np.cos(angles), np.sin(angles)])


def rule(axis: str, at: float, look: Look = DOTTED) -> Look:
    """A shape: the line right across the chart where this axis, "x" or "y", has this value."""
    other = "y" if axis == "x" else "x"
    ends = {f"{axis}0": at, f"{axis}1": at, f"{other}0": 0, f"{other}1": 1}
    return {"type": "line", "line": look, f"{other}ref": "paper", **ends}


def named_ticks(title: str, names: Sequence[Any], most: int = 40, downwards: bool = False) -> Look:
    """Names at 0, 1, 2, ... Plotly would make a scale of names like numbers or dates."""
    places = list(range(0, len(names), -(-len(names) // most)))
    return {
        "title": title,
        "tickvals": places,
        "ticktext": [plain(names[place], 26) for place in places],
        "range": [-0.5, len(names) - 0.5][:: -1 if downwards else 1],
        "ticklabeloverflow": "allow",  # or a long name at either end is silently hidden
        "showgrid": False,
        "zeroline": False,
        "fixedrange": True,
    }


def chart(
    traces: Iterable[Look],
    reading: str,
    x: str | Look,
    y: str | Look,
    height: int = 400,
    headroom: int = 0,
    **layout: Any,
) -> Chart:
    """An axis may be just its title. Empty traces are left out, and each name is listed once."""
    drawn, listed = [], {None}
    for each in traces:
        if "y" not in each or len(each["y"]):
            name = each["name"]
            drawn.append({"showlegend": name not in listed, "legendgroup": name} | each)
            listed.add(name)
    is_above = 1 < len(listed) <= 8
    above = {"orientation": "h", "x": 0, "y": 1 + headroom / height, "yanchor": "bottom"}
    layout |= {"xaxis": x, "yaxis": y}
    for key, axis in layout.items():
        if key[1:5] == "axis":
            axis = {"title": axis} if isinstance(axis, str) else axis
            layout[key] = {"automargin": True, "tickfont": {"size": 13}} | axis
    usual = {
        "height": height,
        "margin": {"l": 10, "r": 10, "t": 10 + 26 * is_above + headroom, "b": 10},
        "legend": {"font": {"size": 13}, "traceorder": "normal"} | (above if is_above else {}),
        "hovermode": "closest",
    }
    return Chart(go.Figure(drawn, usual | layout), reading)


def panels(
    titled: Sequence[tuple[str, Iterable[Look]]],
    reading: str,
    x: Look,
    y: Look,
    columns: int,
    row_height: int,
    **layout: Any,
) -> Chart:
    """Small multiples on the same scales, from each one's title and traces."""
    columns = min(columns, len(titled))
    rows = -(-len(titled) // columns)
    total, traces, titles = rows * row_height + 90, [], []
    across, down = 0.03, 50 / total
    width, height = (1 + across) / columns - across, (1 + down) / rows - down
    for index, (title, own) in enumerate(titled):
        row, column = divmod(index, columns)
        left, top = column * (width + across), 1 - row * (height + down)
        n, bare = index + 1 if index else "", {"title": None, "showticklabels": False}
        x_axis = {**x, "domain": [left, min(left + width, 1)], "anchor": f"y{n}"}
        y_axis = {**y, "domain": [max(top - height, 0), top], "anchor": f"x{n}"}
        if index:
            x_axis["matches"], y_axis["matches"] = "x", "y"
            y_axis.pop("scaleanchor", None)
        layout[f"xaxis{n}"] = x_axis | (bare if index + columns < len(titled) else {})
        layout[f"yaxis{n}"] = y_axis | (bare if column else {})
        traces += [each | {"xaxis": f"x{n}", "yaxis": f"y{n}"} for each in own]
        place = {"x": left + width / 2, "y": top, "xref": "paper", "yref": "paper"}
        anchors = {"xanchor": "center", "yanchor": "bottom", "showarrow": False}
        titles.append({"text": title, "font": {"size": 14}} | place | anchors)
    x, y = layout.pop("xaxis"), layout.pop("yaxis")
    return chart(traces, reading, x, y, total, headroom=28, annotations=titles, **layout)
