"""The validation score over both penalties."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from ..core.arrays import Array
from ..core.method import Method
from ..core.surface import NEGLIGIBLE, Surface
from ..core.validation import SCORES, Cell
from ..wording import penalty_text
from .style import GREY, RED, Chart, click_targets, finish, named_ticks

_LEAST_RANGE = 10  # negligible gaps that the colours span, so that a flat surface looks flat


def finding(surface: Surface, method: Method) -> str:
    """What the scores say about the penalties. The best cell alone may be best by a hair."""
    known = np.isfinite(surface.scores)
    if not surface.n_folds or not known.any():
        return "There were too few rows to tune on."
    if known.sum() == 1:
        return "Only one pair of penalties could be scored."
    good = surface.scores <= surface.scores[known].min() + NEGLIGIBLE[surface.criterion]
    if good[known].all():
        return "The penalties do not matter here: every pair that was tried scores about the same."
    edges = [surface.fusion == edge for edge in (0, method.fusion.highest)]
    if any(np.isnan(surface.scores[:, edge]).all() for edge in edges):
        return "The penalties matter here, but separate shapes and one shape were not both tried."
    apart, shared = (good[:, edge].any() for edge in edges)
    if apart and shared:
        return (
            "Fusion does not matter here: with the right shrinkage, separate shapes and one shape "
            "for all classes score about the same."
        )
    if apart:
        return "The classes need no fusion: separate shapes score better than one shape for all."
    if shared:
        return "One shape for all classes is enough: it scores better than separate shapes."
    return (
        "A middle way scores best: the classes borrow part of their shape from each other, which "
        "beats both separate shapes and one shape for all."
    )


def heights_of(surface: Surface) -> tuple[Array, float, dict[str, Any]]:
    """The excess over the best score on a log-like scale, so that a bad corner cannot flatten
    the valley; the top of that scale; and ticks in the score's own units.
    """
    scores = np.where(np.isfinite(surface.scores), surface.scores, np.nan)
    excess = scores - np.nanmin(scores)
    positive = excess[excess > 0]
    cofactor = float(np.quantile(positive, 0.15)) if len(positive) else 1.0
    negligible = NEGLIGIBLE[surface.criterion]
    reach = max(float(np.nanmax(excess)), _LEAST_RANGE * negligible)
    cofactor = max(cofactor if np.nanmax(excess) > negligible else negligible, 1e-5 * reach)
    heights, top = np.log1p(excess / cofactor), float(np.log1p(reach / cofactor))
    marks = [
        0.0,
        *(float(f"{cofactor * np.expm1(h):.1g}") for h in np.linspace(0, top, 6)[1:]),
    ]
    ticks = {
        "tickvals": np.log1p(np.array(marks) / cofactor),
        "ticktext": ["best", *(f"+{mark:,.10g}" for mark in marks[1:])],
    }
    return heights, top, ticks


def _axes(surface: Surface, method: Method) -> tuple[dict[str, Any], dict[str, Any]]:
    edges = {0: "<b>none</b>", method.fusion.highest: "<b>full</b>"}
    across = [edges.get(value, penalty_text(value)) for value in surface.fusion]
    x = named_ticks(across) | {"ticktext": across, "title": f"Fusion {method.fusion.symbol}"}
    y = named_ticks([penalty_text(value) for value in surface.shrinkage])
    return x, y | {"title": f"Shrinkage {method.shrinkage.symbol}"}


def place_of(surface: Surface, cell: Cell) -> tuple[float, float]:
    """Where a pair of penalties falls among the cells, as (x, y)."""

    def along(values: Array, value: float) -> float:
        order = np.argsort(values)
        logs = np.log(np.clip(np.r_[value, values[order]], 1e-300, 1e300))
        return float(np.interp(logs[0], logs[1:], order))

    return along(surface.fusion, cell[1]), along(surface.shrinkage, cell[0])


def _hover(surface: Surface, method: Method) -> list[list[str]]:
    def text(i: int, j: int) -> str:
        score = surface.scores[i, j]
        value = (
            "not computed"
            if np.isnan(score)
            else "no estimate"
            if np.isinf(score)
            else f"{score:,.6g}"
        )
        return (
            f"{method.shrinkage.symbol} = {penalty_text(surface.shrinkage[i])}, "
            f"{method.fusion.symbol} = {penalty_text(surface.fusion[j])}<br>Score: {value}"
            + ("" if surface.converged[i, j] else "<br>Did not converge")
        )

    return [[text(i, j) for j in range(len(surface.fusion))] for i in range(len(surface.shrinkage))]


def heatmap(surface: Surface, method: Method, best: Cell, current: Cell | None = None) -> Chart:
    heights, top, ticks = heights_of(surface)
    bar = {**ticks, "title": {"text": "Score"}, "thickness": 14}
    colours = {"colorscale": "Viridis_r", "colorbar": bar, "zmin": 0, "zmax": top}
    cells = go.Heatmap(z=heights, xgap=1, ygap=1, hoverinfo="skip", **colours)
    figure = go.Figure(cells)
    click_targets(figure, _hover(surface, method))

    def mark(name: str, x: Any, y: Any, **marker: Any) -> None:
        steady = {"marker": {"opacity": 1}}
        figure.add_scatter(
            x=x, y=y, name=name, mode="markers", marker=marker, hoverinfo="skip", unselected=steady
        )

    x, y = place_of(surface, best)
    mark("Tuned", [x], [y], symbol="star", size=18, color=RED, line={"color": "white", "width": 1})
    if current is not None and current != best:
        x, y = place_of(surface, current)
        mark("Your choice", [x], [y], symbol="circle-open", size=20, color=RED, line={"width": 3})
    for name, where, symbol in (
        ("Did not converge", ~surface.converged, "x"),
        ("Not computed", np.isnan(surface.scores), "line-ew-open"),
    ):
        if where.any():
            mark(name, *np.nonzero(where)[::-1], symbol=symbol, size=9, color=GREY)
    edges = {0: 0.5, method.fusion.highest: -0.5}
    for place, value in enumerate(surface.fusion):
        if value in edges:
            at = place + edges[value]
            line = {"color": GREY, "width": 3}
            figure.add_shape(type="line", x0=at, x1=at, y0=0, y1=1, yref="paper", line=line)
    x_axis, y_axis = _axes(surface, method)
    figure.update_layout(xaxis=x_axis, yaxis=y_axis, showlegend=True)
    reading = (
        f"Brighter cells fit the validation folds better, by {SCORES[surface.criterion]} over "
        f"{surface.n_folds} folds; at the left edge each class has its own shape (covariance), "
        "and at the right all share one."
    )
    return finish(figure, reading, height=430)


def landscape(surface: Surface, method: Method, best: Cell) -> Chart:
    heights, _, ticks = heights_of(surface)
    x, y = place_of(surface, best)
    rows, columns = np.nonzero(np.isfinite(heights))
    hover = np.array(_hover(surface, method))[rows, columns]
    figure = go.Figure()
    figure.add_surface(
        z=heights, colorscale="Viridis_r", showscale=False, connectgaps=True, hoverinfo="skip"
    )
    figure.add_scatter3d(
        x=columns,
        y=rows,
        z=heights[rows, columns],
        mode="markers",
        marker={"size": 2, "color": GREY},
        hovertext=hover,
        hoverinfo="text",
        name="Computed",
    )
    bottom = heights[round(y), round(x)]
    marker = {"size": 7, "color": RED, "symbol": "diamond"}
    figure.add_scatter3d(x=[x], y=[y], z=[bottom], mode="markers", marker=marker, name="Tuned")
    x_axis, y_axis = (
        {"title": axis["title"]} | {key: axis[key][::2] for key in ("tickvals", "ticktext")}
        for axis in _axes(surface, method)
    )
    figure.update_scenes(
        xaxis=x_axis,
        yaxis=y_axis,
        zaxis={**ticks, "title": "Score"},
        aspectratio={"x": 1.4, "y": 1.2, "z": 0.6},
        camera={"eye": {"x": 1.3, "y": -1.3, "z": 1.0}, "center": {"x": 0, "y": 0, "z": -0.25}},
    )
    reading = "Lower is better, and tuning picks the bottom of the valley; drag to turn it."
    return finish(figure, reading, height=480)
