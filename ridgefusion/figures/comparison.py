"""Methods side by side."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from ..analysis.compare import MEASURES, Comparison
from ..core.arrays import Array
from .classification import EMPTY_CELLS, confusion_axes, confusion_trace
from .panels import Panels
from .style import Chart, finish, method_line, named_ticks


def dots_and_mean(values: Array, place: int, colour: str) -> list[dict[str, Any]]:
    """A column of dots, spread a little sideways, and a bar at their mean."""
    spread = place + np.linspace(-0.18, 0.18, len(values)) * (len(values) > 1)
    marker = {"color": colour, "size": 8, "opacity": 0.65}
    bar = {
        "x": [place - 0.3, place + 0.3],
        "y": [values.mean()] * 2,
        "line": {"color": colour, "width": 4},
    }
    common = {"showlegend": False, "hoverinfo": "y"}
    return [
        {"x": spread, "y": values, "mode": "markers", "marker": marker, **common},
        {**bar, "mode": "lines", **common},
    ]


def split_scores(comparison: Comparison, measure: str) -> Chart:
    entries = comparison.finished
    figure = go.Figure()
    for place, entry in enumerate(entries):
        values = entry.scores[measure].to_numpy()
        for trace in dots_and_mean(values, place, method_line(entry.name)["color"]):
            figure.add_scatter(**trace)
    figure.update_xaxes(named_ticks([entry.title for entry in entries]))
    if measure in ("error", "balanced_accuracy"):
        figure.update_yaxes(tickformat=".1~%")
    better = "higher" if measure == "balanced_accuracy" else "lower"
    reading = f"Each dot is one split and the bar is their mean; {better} is better."
    return finish(figure, reading, "Method", MEASURES[measure], height=300)


def confusions(comparison: Comparison) -> Chart:
    classes, entries = comparison.dataset.classes, comparison.finished
    few = len(classes) <= 5
    x, y = confusion_axes(classes)
    titles = [entry.title for entry in entries]
    panels = Panels(
        titles, 5 if few else 2, x, y, row_height=260 if few else 140 + 18 * len(classes)
    )
    for index, entry in enumerate(entries):
        panels.add(index, "heatmap", **confusion_trace(entry.confusion))
    reading = "Counts add up over all the splits; anything off a diagonal is an error."
    return finish(panels.figure(plot_bgcolor=EMPTY_CELLS), reading, height=panels.height)
