"""Precision matrices, and the network of partial correlations."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from ..inspection.links import Links
from .panels import Panels
from .style import DIVERGING, GREY, Chart, Palette, finish, named_ticks, plain

_MOST_NODES = 40
_MOST_EDGES = 120


def precision_heatmaps(links: Links, first: int, second: int, original_units: bool) -> Chart:
    pair = (links.in_original_units if original_units else links.precisions)[[first, second]]
    ticks = named_ticks(links.names, most=15) | {"type": "category"}
    names = [plain(name, most=10_000) for name in links.names]
    panels = Panels(
        [plain(links.classes[first]), plain(links.classes[second]), "First minus second"],
        columns=3,
        x={**ticks, "title": "Feature", "tickangle": -90},
        y={**ticks, "title": "Feature", "range": ticks["range"][::-1]},
        row_height=330,
    )
    off_diagonal = ~np.eye(len(links.names), dtype=bool) | (len(links.names) == 1)
    axes: dict[str, Any] = {}
    for axis, values, x, width in (
        ("coloraxis", pair, 0.33, 0.5),
        ("coloraxis2", pair[0] - pair[1], 0.85, 0.3),
    ):
        # The diagonal is far larger than the rest, and would wash it out.
        sizes = np.abs(values[..., off_diagonal])
        reach = float(np.quantile(sizes, 0.99) or np.abs(values).max() or 1)
        bar = {
            "orientation": "h",
            "x": x,
            "y": 1.08,
            "len": width,
            "thickness": 8,
            "nticks": 5,
            "exponentformat": "e",
        }
        axes[axis] = {"colorscale": DIVERGING, "cmin": -reach, "cmax": reach, "colorbar": bar}
    hover = "%{x} and %{y}: %{z:.3g}<extra></extra>"
    for index, matrix in enumerate((*pair, pair[0] - pair[1])):
        axis = "coloraxis2" if index == 2 else "coloraxis"
        panels.add(
            index,
            "heatmap",
            x=names,
            y=names,
            z=matrix.astype(np.float32),
            coloraxis=axis,
            hovertemplate=hover,
        )
    reading = (
        "Blue off the diagonal means two features rise together once the others are held fixed; "
        "the last panel is the difference, on its own colour scale, and fusion makes it smaller."
    )
    return finish(panels.figure(**axes), reading, height=panels.height)


def network(links: Links, code: int, palette: Palette) -> Chart:
    correlations = links.partial_correlations
    first, second = np.nonzero(np.triu(correlations[code]))
    strongest = np.argsort(-np.abs(correlations[code, first, second]), kind="stable")
    nodes: set[int] = set()
    edges: list[tuple[int, int]] = []
    for i, j in zip(first[strongest].tolist(), second[strongest].tolist(), strict=True):
        if len(edges) < _MOST_EDGES and len(nodes | {i, j}) <= _MOST_NODES:
            nodes |= {i, j}
            edges.append((i, j))
    ring = sorted(set(range(len(links.names))) if len(links.names) <= _MOST_NODES else nodes)
    angles = np.pi / 2 - np.linspace(0, 2 * np.pi, len(ring), endpoint=False)
    places = dict(zip(ring, np.column_stack([np.cos(angles), np.sin(angles)]), strict=True))

    colour = palette.colour(links.classes[code])
    kinds = {
        "In every class": {"color": GREY},
        "In some classes": {"color": colour, "dash": "dot"},
        "In this class only": {"color": colour},
    }
    bend = np.linspace(0, 1, 9)[:, None]
    strokes: dict[tuple[str, int], list[np.ndarray]] = {}
    for i, j in edges:
        present = np.count_nonzero(correlations[:, i, j])
        kind = list(kinds)[0 if present == len(correlations) else 2 if present == 1 else 1]
        width = 1 + 2 * int(np.digitize(abs(correlations[code, i, j]), [0.15, 0.4]))
        # Bowed towards the centre, so that links between neighbours are not hidden by the ring.
        curve = ((1 - bend) * places[i] + bend * places[j]) * (1 - 0.8 * bend * (1 - bend))
        strokes.setdefault((kind, width), []).append(np.vstack([curve, [np.nan, np.nan]]))
    figure = go.Figure()
    listed = set()
    for (kind, width), curves in sorted(strokes.items()):
        x, y = np.vstack(curves).T
        line = {**kinds[kind], "width": width}
        figure.add_scatter(
            x=x,
            y=y,
            mode="lines",
            line=line,
            name=kind,
            legendgroup=kind,
            showlegend=kind not in listed,
            hoverinfo="skip",
        )
        listed.add(kind)
    sides = np.char.add(
        np.select([np.sin(angles) > 0.7, np.sin(angles) < -0.7], ["top ", "bottom "], "middle "),
        np.select([np.cos(angles) > 0.05, np.cos(angles) < -0.05], ["right", "left"], "center"),
    )
    figure.add_scatter(
        x=np.cos(angles),
        y=np.sin(angles),
        mode="markers+text",
        marker={"size": 9, "color": GREY},
        text=[plain(links.names[node], 24) for node in ring],
        textposition=sides.tolist(),
        hoverinfo="text",
        showlegend=False,
    )
    figure.update_xaxes(visible=False, range=[-1.45, 1.45]).update_yaxes(
        visible=False, range=[-1.15, 1.15]
    )
    reading = (
        "A line joins two features that stay related once all others are held fixed, thicker when "
        f"stronger; drawn are {len(edges):,} of this class's {len(first):,} links, strongest first."
    )
    return finish(figure, reading, height=430)
