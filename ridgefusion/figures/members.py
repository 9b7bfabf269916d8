"""An ensemble's members and their weights."""

import plotly.graph_objects as go

from ..estimators import FusedModel, members_of
from ..inspection.members import member_title
from .style import BLUE, GREY, Chart, finish


def member_weights(model: FusedModel) -> Chart:
    members, weights = zip(*members_of(model), strict=True)
    figure = go.Figure()
    figure.add_bar(
        x=weights,
        y=[member_title(each) for each in members],
        orientation="h",
        marker_color=[BLUE] + [GREY] * (len(members) - 1),
        text=[f"{weight:.0%}" if weight > 0.005 else "under 1%" for weight in weights],
        textposition="outside",
        cliponaxis=False,
        hoverinfo="y+text",
    )
    figure.update_xaxes(tickformat=".0%", range=[0, 1.15 * max(weights)])
    figure.update_yaxes(type="category", autorange="reversed")
    reading = (
        "Each bar is one model. The better it did in the tuning folds, the more it counts in the "
        "average. The top one is the leading model."
    )
    return finish(figure, reading, "Weight in the average", "Model", height=110 + 34 * len(members))
