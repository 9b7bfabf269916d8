"""Methods side by side."""

import numpy as np

from ..core.arrays import Array
from ..jobs.compare import MEASURES, Comparison
from ..jobs.ranking import Ranking
from .classification import EMPTY_CELLS, confusion_axes, confusion_trace
from .plot import Chart, Look, chart, dots, line, named_ticks, panels
from .style import BLUE, method_line


def dots_and_mean(values: Array, place: int, colour: str) -> list[Look]:
    """Dots in a row, spread a little up and down, and a bar at their mean."""
    spread = place + np.linspace(-0.18, 0.18, len(values)) * (len(values) > 1)
    look: Look = {"hover": "%{x}", "cliponaxis": False}
    return [
        dots(values, spread, {"color": colour, "size": 8, "opacity": 0.65}, **look),
        line(
            [values.mean()] * 2, [place - 0.3, place + 0.3], {"color": colour, "width": 4}, **look
        ),
    ]


def split_scores(ranking: Ranking, measure: str) -> Chart:
    entries, traces = ranking.in_order, []
    for place, entry in enumerate(entries):
        colour = BLUE if entry.name in ("ensemble", "best") else method_line(entry.name)["color"]
        traces += dots_and_mean(entry.scores[measure].to_numpy(), place, colour)
    is_share = measure in ("error", "balanced_accuracy")
    x = {"title": MEASURES[measure], "showgrid": True, "tickformat": ".1~%" * is_share}
    y = named_ticks("Method", [entry.title for entry in entries], downwards=True)
    better = "higher" if measure == "balanced_accuracy" else "lower"
    reading = f"Each dot is one split and the bar is their mean; {better} is better."
    return chart(traces, reading, x, y, 90 + 30 * len(entries))


def confusions(comparison: Comparison) -> Chart:
    classes = comparison.dataset.classes
    titled = [(entry.title, [confusion_trace(entry.confusion)]) for entry in comparison.finished]
    size = (4, 220) if len(classes) <= 5 else (2, 140 + 18 * len(classes))
    reading = "Counts add up over all the splits; anything off a diagonal is an error."
    return panels(titled, reading, *confusion_axes(classes), *size, plot_bgcolor=EMPTY_CELLS)
