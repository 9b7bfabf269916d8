"""The error against the size of a panel."""

import numpy as np
import plotly.graph_objects as go

from ..jobs.panels import PanelSizes
from .style import BLUE, GREY, ORANGE, Chart, finish, named_ticks


def error_by_size(found: PanelSizes, chosen: int) -> Chart:
    sizes, evaluations = list(found.evaluations), found.evaluations.values()
    errors = np.array([each.error_rate for each in evaluations])
    low, high = np.transpose([each.interval for each in evaluations])
    line = go.Scatter(
        y=errors,
        mode="lines+markers",
        line={"color": BLUE},
        marker={"size": 12, "color": [ORANGE if size == chosen else BLUE for size in sizes]},
        error_y={"array": high - errors, "arrayminus": errors - low, "color": GREY},
        hovertemplate="%{y:.1%}<extra></extra>",
    )
    figure = go.Figure(line).update_xaxes(named_ticks(sizes))
    figure.update_yaxes(tickformat=".0%", rangemode="tozero")
    reading = (
        "Each point is a model that may use only so many features, selected again in each fold. "
        "The bars are 95% intervals. A size picked for its low error here will do a little worse "
        "on new rows."
    )
    return finish(figure, reading, "Features in the panel", "Cross-validated error", height=340)
