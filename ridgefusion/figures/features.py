"""Which features matter, and why a row got its class."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ..analysis.dataset import Dataset
from ..analysis.reasons import Reasons
from ..core.arrays import Array
from .style import BLUE, FAINT, GREY, ORANGE, Chart, Palette, finish, named_ticks, plain

_MOST_POINTS = 300  # a class


def _downwards(names: list[str]) -> dict[str, object]:
    return named_ticks(names) | {"range": [len(names) - 0.5, -0.5]}


def ranking(top: pd.DataFrame, chosen: int | None = None) -> Chart:
    """``top`` holds the first rows of ``Importance.frame``."""
    hover = [
        f"{plain(row.feature)}: {row.share:.1%} of the credit<br>{plain(row.direction, 90)}"
        for row in top.itertuples()
    ]
    outline = [3 if place == chosen else 0 for place in range(len(top))]
    figure = go.Figure()
    figure.add_bar(
        x=top["share"].tolist(),
        y=list(range(len(top))),
        orientation="h",
        marker={
            "color": [BLUE if clear else FAINT for clear in top["stands_out"]],
            "line": {"color": ORANGE, "width": outline},
        },
        hovertext=hover,
        hoverinfo="text",
    )
    figure.update_yaxes(_downwards(top["feature"].tolist()), fixedrange=True)
    figure.update_xaxes(tickformat=".1~%", fixedrange=True)
    reading = "Longer bars did more to classify held-out rows rightly; grey ones may be luck."
    chart = finish(figure, reading, "Share of the credit", "Feature", height=430)
    # The chart's buttons would cover the longest bar, and the shortest are too thin to hit.
    figure.update_layout(margin_t=30, hovermode="y")
    return chart


def values_by_class(dataset: Dataset, column: int, palette: Palette, logs: bool) -> Chart:
    figure, rng = go.Figure(), np.random.default_rng(0)
    measured = dataset.labelled & ~np.isnan(dataset.X[:, column])
    for code, name in enumerate(dataset.classes):
        rows = np.flatnonzero(measured & (dataset.codes == code))
        if not len(rows):
            continue
        low, first, median, third, high = np.quantile(dataset.X[rows, column], np.linspace(0, 1, 5))
        box = {"lowerfence": low, "q1": first, "median": median, "q3": third, "upperfence": high}
        look = {"line": {"color": palette.colour(name)}, "showlegend": False, "width": 0.6}
        figure.add_box(x=[code], **{key: [value] for key, value in box.items()}, **look)
        shown = rng.permutation(rows)[:_MOST_POINTS]
        figure.add_scatter(
            x=code + rng.uniform(-0.22, 0.22, len(shown)),
            y=dataset.X[shown, column],
            mode="markers",
            marker=palette.marker(name, size=6, opacity=0.7),
            hovertext=[f"Row {plain(each)}" for each in dataset.ids[shown]],
            hoverinfo="text+y",
            showlegend=False,
        )
    figure.update_xaxes(named_ticks(dataset.classes))
    if logs and (dataset.X[measured, column] > 0).all():
        figure.update_yaxes(type="log")
    reading = "Each dot is a row, in the file's own units; a box holds the middle half of a class."
    return finish(figure, reading, "Class", plain(dataset.features[column]), height=430)


def pushes(reason: Reasons, values: Array, features: list[str], classes: list[str]) -> Chart:
    """For one row, whose ``values`` are in the file's units."""
    order = [each for each in np.argsort(-reason.pushes) if reason.columns[each] >= 0]
    names = [
        f"{plain(features[column], 22)} = "
        + ("missing" if np.isnan(values[column]) else f"{values[column]:.4g}")
        for column in reason.columns[order]
    ]
    sizes = reason.pushes[order].tolist()
    if len(features) > len(order):
        names, sizes = [*names, "All other features"], [*sizes, float(reason.rest)]
    names, sizes = [*names, "Class sizes and spreads"], [*sizes, float(reason.constant)]
    figure = go.Figure()
    for code, colour, sign in ((reason.chosen, BLUE, 1), (reason.runner_up, ORANGE, -1)):
        places = [place for place, size in enumerate(sizes) if size * sign > 0]
        figure.add_bar(
            x=[sizes[place] for place in places] or [0],
            y=places or [0],
            orientation="h",
            width=0.75,
            marker_color=colour,
            name=f"Towards {plain(classes[code], 26)}",
            hoverinfo="x+name",
        )
    figure.update_yaxes(_downwards(names) | {"ticktext": names})
    figure.update_xaxes(zeroline=True, zerolinecolor=GREY).update_layout(barmode="overlay")
    reading = "The bars add up to this class's lead over the runner-up."
    return finish(figure, reading, "Push, in log-likelihood", "This row's values", height=400)
