"""Methods side by side."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from ..core.arrays import Array
from ..jobs.compare import MEASURES, Comparison
from ..jobs.ranking import Ranking
from .classification import EMPTY_CELLS, confusion_axes, confusion_trace
from .panels import Panels
from .style import BLUE, Chart, finish, method_line, named_ticks


def dots_and_mean(values: Array, place: int, colour: str, axes: str = "xy") -> list[dict[str, Any]]:
    """Dots, spread a little across the first of ``axes``, and a bar at their mean."""
    across, along = axes[0], axes[1]
    spread = place + np.linspace(-0.18, 0.18, len(values)) * (len(values) > 1)
    marker = {"color": colour, "size": 8, "opacity": 0.65}
    bar = {across: [place - 0.3, place + 0.3], along: [values.mean()] * 2}
    common = {"showlegend": False, "hoverinfo": along}
    return [
        {across: spread, along: values, "mode": "markers", "marker": marker, **common},
        {**bar, "line": {"color": colour, "width": 4}, "mode": "lines", **common},
    ]


def split_scores(ranking: Ranking, measure: str) -> Chart:
    entries = ranking.in_order
    figure = go.Figure()
    for place, entry in enumerate(entries):
        colour = BLUE if entry.name in ("ensemble", "best") else method_line(entry.name)["color"]
        for trace in dots_and_mean(entry.scores[measure].to_numpy(), place, colour, "yx"):
            figure.add_scatter(**trace)
    ticks = named_ticks([entry.title for entry in entries])
    figure.update_yaxes(ticks, range=ticks["range"][::-1])
    figure.update_xaxes(showgrid=True)
    if measure in ("error", "balanced_accuracy"):
        figure.update_xaxes(tickformat=".1~%")
    better = "higher" if measure == "balanced_accuracy" else "lower"
    reading = f"Each dot is one split and the bar is their mean; {better} is better."
    return finish(figure, reading, MEASURES[measure], "Method", height=90 + 30 * len(entries))


def confusions(comparison: Comparison) -> Chart:
    classes, entries = comparison.dataset.classes, comparison.finished
    few = len(classes) <= 5
    x, y = confusion_axes(classes)
    titles = [entry.title for entry in entries]
    panels = Panels(
        titles, 4 if few else 2, x, y, row_height=220 if few else 140 + 18 * len(classes)
    )
    for index, entry in enumerate(entries):
        panels.add(index, "heatmap", **confusion_trace(entry.confusion))
    reading = "Counts add up over all the splits; anything off a diagonal is an error."
    return finish(panels.figure(plot_bgcolor=EMPTY_CELLS), reading, height=panels.height)
