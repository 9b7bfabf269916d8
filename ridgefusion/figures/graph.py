"""Features as points and links as lines, in panels that share one layout."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..core.arrays import Array
from ..names import shortened
from .plot import Chart, Look, dots, line, panels, targets
from .style import GREY, plain

GOLD, HIGHLIGHT = "#E6B800", "rgba(240,200,0,0.7)"

_WIDTHS = np.array([0.7, 1.2, 1.8, 2.6, 3.6, 4.8])  # a trace has one width, so there are few
_LONGEST_LABEL = 16
_LETTER = np.array([6.4, 13.0])  # in pixels
_SIDES = {  # of a point, for its label
    f"{vertical} {horizontal}": (across, up)
    for horizontal, across in (("center", 0), ("right", 1), ("left", -1))
    for vertical, up in (("top", 1), ("bottom", -1), ("middle", 0))
    if across or up
}


class Graph:
    """Of the features at the ``ends`` of a link, and of those that are the ``first`` to get a
    label. ``width`` is about how many pixels the chart will have for its ``count`` panels.
    """

    def __init__(
        self, names: Sequence[str], ends: Array, first: Iterable[int], count: int, width: int
    ) -> None:
        degrees = np.bincount(ends.ravel(), minlength=len(names))
        linked = np.argsort(-degrees, kind="stable")[: np.count_nonzero(degrees)]
        self.nodes = nodes = list(dict.fromkeys([*map(int, first), *linked.tolist()]))
        self._names, self._places = [names[node] for node in nodes], np.zeros((len(names), 2))
        if nodes:
            edges = tuple(sorted(map(tuple, ends.tolist())))
            self._places[sorted(nodes)] = _places(tuple(sorted(nodes)), edges)
        letters = np.array([len(shortened(name, _LONGEST_LABEL)) for name in self._names])
        needed = max(58 * len(nodes) ** 0.5, 24 * letters.sum() ** 0.5, 200)
        most = 2 if count == 4 else min(count, 3)
        self._columns = columns = int(np.clip(width // needed, 1, most))
        self._height = int(np.clip(needed**2 * columns / width / 1.35, 280, 520))
        pixels = np.array([width / columns, self._height]) / 1.16
        places = self._places * pixels
        self._sides = [*_sides(letters, places[nodes], places[ends], pixels)]

    def lines(
        self, name: str, ends: Array, strengths: Array | float, colour: str, boldness: float = 0
    ) -> Iterator[Look]:
        """``strengths`` go from 0 to 1, and ``boldness`` adds pixels, for a band behind others."""
        steps = np.rint(np.clip(strengths * np.ones(len(ends)), 0, 1) * (len(_WIDTHS) - 1))
        if len(ends):  # for the legend
            yield line([None], [None], {"color": colour, "width": 3 + boldness}, name)
        for step in np.unique(steps).astype(int):
            own = self._places[ends[steps == step]]
            x, y = np.concatenate([own, np.nan * own[:, :1]], axis=1).reshape(-1, 2).T
            yield line(x, y, {"color": colour, "width": _WIDTHS[step] + boldness}, name)

    def along(self, ends: Array, hover: list[str], data: Array) -> Look:
        """What the lines tell the pointer, and a click."""
        shares = np.array([0.25, 0.5, 0.75])[:, None, None]
        first, second = self._places[ends.T]
        x, y = (first + shares * (second - first)).reshape(-1, 2).T
        return targets(x, y, hover * len(shares), customdata=data.tolist() * len(shares))

    def points(self, data: list[int] | None = None, **marker: Any) -> Look:
        x, y = self._places[self.nodes].T
        return dots(
            x,
            y,
            {"size": 7, "color": GREY, "opacity": 1, **marker},
            mode="markers+text",
            unselected={"marker": {"opacity": 1}},
            text=[
                plain(name, _LONGEST_LABEL) if side else ""
                for name, side in zip(self._names, self._sides, strict=True)
            ],
            textposition=[side or "top center" for side in self._sides],
            textfont={"size": 11, "shadow": "auto"},
            cliponaxis=False,
            customdata=data,
            hover=[plain(name, 80) for name in self._names],
        )

    def chart(self, titled: Sequence[tuple[str, list[Look]]], reading: str) -> Chart:
        x, y = ({"visible": False, "range": ends} for ends in ([-0.08, 1.08], [-0.08, 1.08]))
        return panels(titled, reading, x, y, self._columns, self._height, hoverdistance=30)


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


def _sides(letters: Array, places: Array, links: Array, size: Array) -> Iterator[str]:
    """Where each name covers the least line. If all sides are taken, it is left to the pointer."""
    ink = np.linspace(links[:, 0], links[:, 1], 20).reshape(-1, 2)
    centres, halves = places, np.full(places.shape, 4.0)  # of the points, and then of the labels
    for count, place in zip(letters, places, strict=True):
        half = _LETTER * [count, 1] / 2
        tried = place + np.array([*_SIDES.values()]) * (half + 6)
        is_free = (np.abs(tried[:, None] - centres) > halves + half).any(axis=2).all(axis=1)
        is_free &= (np.abs(tried - size / 2) + half < 0.6 * size).all(axis=1)
        covered = (np.abs(tried[:, None] - ink) < half + 3).all(axis=2).sum(axis=1)
        best = np.where(is_free, covered, np.inf).argmin()
        yield [*_SIDES][best] if is_free[best] else ""
        if is_free[best]:
            centres, halves = np.vstack([centres, tried[best]]), np.vstack([halves, half])
