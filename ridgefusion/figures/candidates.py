"""How each scaling and number of features fared."""

import plotly.graph_objects as go

from ..core.candidates import Candidate
from ..core.preprocessing.scalings import SCALINGS
from .style import Chart, Palette, finish, named_ticks


def scalings_and_features(candidates: list[Candidate]) -> Chart:
    counts = sorted({(each.n_features, each.weighted) for each in candidates})
    figure = go.Figure()
    palette = Palette(list(SCALINGS))
    for scaling in SCALINGS:
        if own := [each for each in candidates if each.scaling == scaling]:
            figure.add_bar(
                x=[counts.index((each.n_features, each.weighted)) for each in own],
                y=[each.log_loss for each in own],
                marker_color=palette.colour(scaling),
                text=["<b>★</b>" if each.chosen else "" for each in own],
                textposition="outside",
                constraintext="none",
                cliponaxis=False,
                hoverinfo="y+name",
                name=SCALINGS[scaling].title,
            )
    names = [f"{count:,}{', weighted' * weighted}" for count, weighted in counts]
    figure.update_xaxes(named_ticks(names))
    figure.update_yaxes(rangemode="tozero")
    reading = (
        "Lower is better, and a star marks what the model uses. The choice was made on these "
        "scores, so they are more optimistic than the test."
    )
    return finish(figure, reading, "Features used", "Log loss in the tuning folds")
