"""How each scaling and number of features fared."""

import plotly.graph_objects as go

from ..analysis.settings import SCALINGS
from ..core.candidates import Candidate
from .style import BLUE, GREY, ORANGE, RED, Chart, finish, named_ticks

_LOOKS = {"standard": (BLUE, "circle"), "log": (ORANGE, "square"), "none": (GREY, "diamond")}


def scalings_and_features(candidates: list[Candidate]) -> Chart:
    counts = sorted({each.n_features for each in candidates})
    figure = go.Figure()
    for scaling, (colour, symbol) in _LOOKS.items():
        own = sorted(each for each in candidates if each.scaling == scaling)
        if own:
            figure.add_scatter(
                x=[counts.index(each.n_features) for each in own],
                y=[each.log_loss for each in own],
                mode="lines+markers",
                marker={"color": colour, "symbol": symbol, "size": 11},
                name=SCALINGS[scaling],
            )
    chosen = [each for each in candidates if each.chosen]
    figure.add_scatter(
        x=[counts.index(each.n_features) for each in chosen],
        y=[each.log_loss for each in chosen],
        mode="markers",
        marker={"symbol": "circle-open", "size": 26, "color": RED, "line": {"width": 3}},
        name="Chosen",
    )
    figure.update_xaxes(named_ticks([f"{count:,}" for count in counts]))
    figure.update_yaxes(rangemode="tozero")
    reading = (
        "Lower is better, and the plainer choice wins a near tie. These scores did the choosing, "
        "so they look better than the test."
    )
    return finish(figure, reading, "Features used", "Log loss in the tuning folds")
