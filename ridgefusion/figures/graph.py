"""Features as points and links as lines, in panels that share one layout."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go
from scipy.optimize import linear_sum_assignment

from ..core.arrays import Array
from ..names import shortened
from .panels import Panels
from .style import GREY, plain

_WIDTHS = np.array([0.7, 1.2, 1.8, 2.6, 3.6, 4.8])  # a trace has one width, so there are few
_LONGEST_LABEL = 16
_LETTER = np.array([6.4, 13.0])  # in pixels


class Lines(NamedTuple):
    name: str
    ends: Array  # (lines, 2) features
    strengths: Array  # from 0 to 1
    colour: str
    boldness: float = 0  # pixels more, for a band behind other lines


class Layout(NamedTuple):
    nodes: Array  # features, in the order in which they get a label
    places: Array  # (all features, 2), from 0 to 1


def layout_of(ends: Array, n_features: int, first: Sequence[int] | Array = ()) -> Layout:
    """Of the features that have a link, and of those that come ``first``."""
    degrees = np.bincount(ends.ravel(), minlength=n_features)
    linked = np.argsort(-degrees, kind="stable")[: np.count_nonzero(degrees)]
    nodes = list(dict.fromkeys([*map(int, first), *linked.tolist()]))
    places = np.zeros((n_features, 2))
    if nodes:
        places[sorted(nodes)] = _places(
            tuple(sorted(nodes)), tuple(sorted(map(tuple, ends.tolist())))
        )
    return Layout(np.array(nodes, dtype=int), places)


@lru_cache(maxsize=32)
def _places(nodes: tuple[int, ...], edges: tuple[tuple[int, int], ...]) -> Array:
    """Kamada and Kawai's. Capping the distances keeps separate parts, and long chains, in view."""
    import networkx as nx  # slow to import

    graph = nx.empty_graph(nodes)
    graph.add_edges_from(edges)
    far = max(0.7 * len(nodes) ** 0.5, 2)
    steps = dict(nx.shortest_path_length(graph))
    distances = {a: {b: min(steps[a].get(b, far), far) for b in nodes} for a in nodes}
    start = nx.spring_layout(graph, seed=0)
    found = np.array(list(nx.kamada_kawai_layout(graph, distances, start).values()))
    found -= found.mean(axis=0)
    found = found @ np.linalg.svd(found)[2].T  # the long side lies across
    found = (found - found.min(axis=0)) / np.ptp(found, axis=0).clip(1e-9)
    # It crowds the centre, so each feature moves most of the way to its own place on a lattice.
    count = np.arange(len(nodes)) + 0.5
    even = np.column_stack([count / len(nodes), count * (5**0.5 - 1) / 2 % 1])
    own = linear_sum_assignment(((found[:, None] - even) ** 2).sum(axis=2))[1]
    return 0.3 * found + 0.7 * even[own]


class Graphs(Panels):
    """``width`` is about how many pixels the chart will have, which decides the labels."""

    def __init__(
        self, titles: Sequence[str], names: Sequence[str], layout: Layout, width: int
    ) -> None:
        needed = max(58 * len(layout.nodes) ** 0.5, 200)
        columns = int(np.clip(width // needed, 1, min(len(titles), 2 if len(titles) == 4 else 3)))
        row_height = int(np.clip(needed**2 * columns / width / 1.35, 260, 520))
        x, y = ({"visible": False, "range": ends} for ends in ([-0.08, 1.08], [-0.03, 1.06]))
        super().__init__(titles, columns, x, y, row_height)
        self._names, self._where, self._listed = names, layout, set[str]()
        self._labels = _labels(names, layout, np.array([width / columns / 1.16, row_height / 1.09]))

    def lines(self, index: int, lines: Lines) -> None:
        steps = np.rint(lines.strengths.clip(0, 1) * (len(_WIDTHS) - 1)).astype(int)
        for step in np.unique(steps):
            ends = self._where.places[lines.ends[steps == step]]
            x, y = np.concatenate([ends, np.nan * ends[:, :1]], axis=1).reshape(-1, 2).T
            look = {"color": lines.colour}
            look_of = {"mode": "lines", "legendgroup": lines.name, "hoverinfo": "skip"}
            line = {**look, "width": _WIDTHS[step] + lines.boldness}
            self.add(index, x=x, y=y, line=line, showlegend=False, **look_of)
            if lines.name not in self._listed:
                self._listed.add(lines.name)
                line = {**look, "width": 3 + lines.boldness}
                self.add(index, x=[None], y=[None], line=line, name=lines.name, **look_of)

    def targets(self, index: int, ends: Array, hover: Sequence[str], data: Array) -> None:
        """Lines send no clicks, so invisible points lie along them."""
        shares = np.array([0.25, 0.5, 0.75])[:, None, None]
        first, second = self._where.places[ends.T]
        x, y = (first + shares * (second - first)).reshape(-1, 2).T
        unseen = {"opacity": 0}
        self.add(
            index,
            x=x,
            y=y,
            mode="markers",
            marker={"size": 12, "color": GREY, **unseen},
            selected={"marker": unseen},
            unselected={"marker": unseen},
            customdata=np.tile(data, len(shares)).tolist(),
            hovertext=[*hover] * len(shares),
            hoverinfo="text",
            showlegend=False,
        )

    def points(self, index: int, data: Array | None = None, **marker: Any) -> None:
        nodes, places = self._where
        self.add(
            index,
            x=places[nodes, 0],
            y=places[nodes, 1],
            mode="markers+text",
            marker={"size": 7, "color": GREY, "opacity": 1, **marker},
            unselected={"marker": {"opacity": 1}},
            text=self._labels[0],
            textposition=self._labels[1],
            textfont={"size": 11, "shadow": "auto"},
            cliponaxis=False,
            customdata=None if data is None else data.tolist(),
            hovertext=[plain(self._names[node], 80) for node in nodes],
            hoverinfo="text",
            showlegend=False,
        )

    def finished(self) -> go.Figure:
        return self.figure(hoverdistance=30)


def _labels(names: Sequence[str], layout: Layout, pixels: Array) -> tuple[list[str], list[str]]:
    """Texts and their sides. A name that would cover an earlier one is left to the pointer."""
    labels, sides, centres, halves = [], [], np.empty((0, 2)), np.empty((0, 2))
    for node in layout.nodes:
        centre = layout.places[node] * pixels
        half = _LETTER * [len(shortened(names[node], _LONGEST_LABEL)) + 0.5, 1] / 2
        beyond = half[0] - 0.08 * pixels[0]  # of the margin
        inwards = int(centre[0] < beyond) - int(centre[0] > pixels[0] - beyond)
        centre[0] += inwards * half[0]
        is_free = (np.abs(centres - centre) > halves + half).any(axis=1).all()
        labels.append(plain(names[node], _LONGEST_LABEL) if is_free else "")
        sides.append(("top left", "top center", "top right")[inwards + 1])
        if is_free:
            centres, halves = np.vstack([centres, centre]), np.vstack([halves, half])
    return labels, sides
