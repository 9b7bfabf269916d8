"""Precision matrices, side by side."""

from typing import Any

import numpy as np

from ..inspection.links import Links
from .panels import Panels
from .style import DIVERGING, Chart, finish, named_ticks, plain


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
