"""Which features matter, and why a row got its class."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ..core.arrays import Array
from ..data.dataset import Dataset
from ..fitting.contributions import Contributions
from ..inspection.differences import RATE
from .style import BLUE, FAINT, GREY, ORANGE, Chart, Palette, finish, named_ticks, plain

_MOST_POINTS = 300  # a class
_MOST_JOINED = 60  # subjects
_LIGHT_BLUE = "#8CC4E8"


def _downwards(names: list[str]) -> dict[str, object]:
    return named_ticks(names) | {"range": [len(names) - 0.5, -0.5]}


def ranking(top: pd.DataFrame, chosen: int | None = None) -> Chart:
    """``top`` holds the first rows of ``Importance.frame``."""
    hover = np.array(
        [
            f"{plain(row.feature, 60)}: {100 * row.share:.3g}%<br>{plain(row.direction, 90)}"
            for row in top.itertuples()
        ]
    )
    differs, useful = top["q_value"].to_numpy() <= RATE, top["stands_out"].to_numpy()
    kinds = (
        ("Differs by itself", BLUE, differs),
        ("Helps in other ways", _LIGHT_BLUE, useful & ~differs),
        ("May be luck", FAINT, ~useful & ~differs),
    )
    figure = go.Figure()
    for name, colour, members in kinds:
        if len(places := np.flatnonzero(members)):
            outline = {"color": ORANGE, "width": [3 * int(each == chosen) for each in places]}
            figure.add_bar(
                x=top["share"].iloc[places].tolist(),
                y=places.tolist(),
                orientation="h",
                width=0.8,
                marker={"color": colour, "line": outline},
                name=name,
                showlegend=True,
                hovertext=hover[places],
                hoverinfo="text",
            )
    figure.update_yaxes(_downwards(top["feature"].tolist()), fixedrange=True)
    # Significant digits, since among thousands of features every share is tiny.
    figure.update_xaxes(tickformat=".3~p", fixedrange=True)
    reading = (
        "Each bar is a feature's importance: its share in the correct predictions for held-out "
        "rows."
    )
    if (top["share"] < 0).any():
        reading += " A negative one pointed to the wrong class, on balance."
    if (useful & ~differs).any():
        reading += (
            " A feature with the same mean in each class can help through its variance or its "
            "correlations."
        )
    chart = finish(figure, reading, "Feature importance", "Feature", height=430)
    # The shortest bars are too thin to hit.
    figure.update_layout(hovermode="y", barmode="overlay")
    return chart


def _join_subjects(figure: go.Figure, dataset: Dataset, column: int, rows: Array) -> bool:
    """A line for each subject in several classes, since pairs can differ where boxes do not."""
    if dataset.subjects is None:
        return False
    values = pd.Series(dataset.X[rows, column])
    means = values.groupby([dataset.subjects[rows], dataset.codes[rows]]).mean()
    lines = [each for _, each in means.groupby(level=0) if len(each) > 1]
    if not 0 < len(lines) <= _MOST_JOINED:
        return False
    x = [code for each in lines for code in (*each.index.get_level_values(1), None)]
    y = [value for each in lines for value in (*each, None)]
    line = {"color": FAINT, "width": 1.5}
    figure.add_scatter(x=x, y=y, mode="lines", line=line, hoverinfo="skip", showlegend=False)
    return True


def values_by_class(
    dataset: Dataset, column: int, palette: Palette, logs: bool, among: Array | None = None
) -> Chart:
    """``among`` masks the rows to draw."""
    figure, rng = go.Figure(), np.random.default_rng(0)
    measured = (dataset.labelled if among is None else among) & ~np.isnan(dataset.X[:, column])
    joined = _join_subjects(figure, dataset, column, measured)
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
            x=code + rng.uniform(-0.22, 0.22, len(shown)) * (not joined),
            y=dataset.X[shown, column],
            mode="markers",
            marker=palette.marker(name, size=6, opacity=0.7),
            hovertext=[f"Row {plain(each)}" for each in dataset.ids[shown]],
            hoverinfo="text+y",
            showlegend=False,
        )
    figure.update_xaxes(named_ticks(dataset.classes))
    if logs and (dataset.X[measured, column] > 0).all():
        decades = np.ptp(np.log10(dataset.X[measured, column]))
        ticks = {"dtick": 1 if decades > 2.5 else "D2"} if decades > 1 else {}
        figure.update_yaxes(type="log", minorloglabels="complete", **ticks)
    reading = "Each dot is a row, in the file's own units; a box holds the middle half of a class."
    reading += " A line joins one subject's values." * joined
    return finish(figure, reading, "Class", plain(dataset.features[column]), height=430)


def pushes(reason: Contributions, values: Array, features: list[str], classes: list[str]) -> Chart:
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
    reading = "Each bar shows how much a value favours the predicted class or its nearest rival."
    return finish(figure, reading, "Contribution (log-likelihood)", "This row's values", height=400)
