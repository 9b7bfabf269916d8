"""The validation score over both penalties."""

from collections.abc import Iterable

import numpy as np

from ..core.arrays import Array
from ..core.method import Method
from ..core.surface import NEGLIGIBLE, Surface
from ..core.validation import SCORES, Cell
from ..inspection.describe import penalties_text
from ..wording import penalty_text
from .plot import Chart, Look, chart, dots, named_ticks, rule, targets, trace
from .style import GREY, RED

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


def heights_of(surface: Surface) -> tuple[Array, float, Look]:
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


def fusion_names(method: Method, values: Iterable[float]) -> list[str]:
    edges = {0: "none", method.fusion.highest: "full"}
    return [edges.get(value, penalty_text(value)) for value in values]


def axes_of(surface: Surface, method: Method) -> list[tuple[str, list[str]]]:
    """The title and the ticks across, and upwards."""
    return [
        (f"Fusion {method.fusion.symbol}", fusion_names(method, surface.fusion)),
        (f"Shrinkage {method.shrinkage.symbol}", [*map(penalty_text, surface.shrinkage)]),
    ]


def place_of(surface: Surface, cell: Cell) -> tuple[float, float]:
    """Where a pair of penalties falls among the cells, as (x, y)."""

    def along(values: Array, value: float) -> float:
        order = np.argsort(values)
        logs = np.log(np.clip(np.r_[value, values[order]], 1e-300, 1e300))
        return float(np.interp(logs[0], logs[1:], order))

    return along(surface.fusion, cell[1]), along(surface.shrinkage, cell[0])


def _hover(surface: Surface, method: Method) -> Array:
    texts = np.empty(surface.scores.shape, dtype=object)
    for (i, j), score in np.ndenumerate(surface.scores):
        value = {"nan": "not computed", "inf": "no estimate"}.get(str(score), f"{score:,.6g}")
        where = penalties_text(method, (surface.shrinkage.item(i), surface.fusion.item(j)))
        doubt = "" if surface.converged[i, j] else "<br>Did not converge"
        texts[i, j] = f"{where}<br>Score: {value}{doubt}"
    return texts


def heatmap(surface: Surface, method: Method, best: Cell, current: Cell | None = None) -> Chart:
    heights, top, ticks = heights_of(surface)
    bar = {**ticks, "title": {"text": "Score"}, "thickness": 14}
    colours: Look = {"colorscale": "Viridis_r", "colorbar": bar, "zmin": 0, "zmax": top}
    rows, columns = np.indices(heights.shape).reshape(2, -1)
    traces = [
        trace("heatmap", z=heights, xgap=1, ygap=1, **colours),
        targets(columns, rows, _hover(surface, method).ravel().tolist()),
    ]
    moved = [] if current in (None, best) else [place_of(surface, current)]
    white, bold = {"color": "white", "width": 1}, {"width": 3}
    for name, places, marker in (
        ("Tuned", [place_of(surface, best)], {"symbol": "star", "size": 18, "line": white}),
        ("Your choice", moved, {"symbol": "circle-open", "size": 20, "line": bold}),
        ("Did not converge", np.argwhere(~surface.converged.T), _small("x")),
        ("Not computed", np.argwhere(np.isnan(surface.scores.T)), _small("line-ew-open")),
    ):
        x, y = np.reshape(places, (-1, 2)).T
        steady = {"marker": {"opacity": 1}}
        traces.append(dots(x, y, {"color": RED} | marker, name, unselected=steady))
    edges = {0: 0.5, method.fusion.highest: -0.5}
    shapes = [
        rule("x", place + edges[value], {"color": GREY, "width": 3})
        for place, value in enumerate(surface.fusion)
        if value in edges
    ]
    reading = (
        f"Brighter cells fit the validation folds better, by {SCORES[surface.criterion]} over "
        f"{surface.n_folds} folds; at the left edge each class has its own shape (covariance), "
        "and at the right all share one."
    )
    across, up = (named_ticks(*each) for each in axes_of(surface, method))
    return chart(traces, reading, across, up, 430, shapes=shapes, hoverdistance=200)


def _small(symbol: str) -> Look:
    return {"symbol": symbol, "size": 9, "color": GREY}


def landscape(surface: Surface, method: Method, best: Cell) -> Chart:
    heights, _, ticks = heights_of(surface)
    (x, y), known, hover = place_of(surface, best), np.isfinite(heights), _hover(surface, method)
    rows, columns = np.nonzero(known)
    computed = dots(columns, rows, {"size": 2, "color": GREY}, "Computed", hover=hover[known])
    tuned = dots([x], [y], {"size": 7, "color": RED, "symbol": "diamond"}, "Tuned")
    traces = [
        trace("surface", z=heights, colorscale="Viridis_r", showscale=False, connectgaps=True),
        computed | {"type": "scatter3d", "z": heights[known]},
        tuned | {"type": "scatter3d", "z": [heights[round(y), round(x)]]},
    ]
    scene: Look = {
        f"{letter}axis": {
            "title": title,
            "tickvals": np.r_[: len(names) : 2],
            "ticktext": names[::2],
        }
        for letter, (title, names) in zip("xy", axes_of(surface, method), strict=True)
    }
    scene["zaxis"] = {**ticks, "title": "Score"}
    scene["aspectratio"] = {"x": 1.4, "y": 1.2, "z": 0.6}
    scene["camera"] = {"eye": {"x": 1.3, "y": -1.3, "z": 1}, "center": {"x": 0, "y": 0, "z": -0.25}}
    reading = "Lower is better, and tuning picks the bottom of the valley; drag to turn it."
    return chart(traces, reading, {}, {}, 480, scene=scene)
