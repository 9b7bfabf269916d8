"""The rows, coloured by a side variable."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ..checks.side_variables import SideVariable
from ..data.dataset import Dataset
from ..inspection.projection import Projection
from .style import GREY, Chart, Palette, finish, plain

_MOST_COLOURS = 15


def by_side_variable(
    dataset: Dataset, view: Projection, variable: SideVariable, classes: Palette
) -> Chart:
    """The symbol still shows the class, so that the two can be compared."""
    values, codes = variable.values.iloc[view.rows], dataset.codes[view.rows]
    symbols = np.array(
        [*(classes.marker(name)["symbol"] for name in dataset.classes), "circle-open"]
    )
    texts = np.array([_text(value) for value in values], dtype=object)
    names = np.array([*dataset.classes, "no label"], dtype=object)[codes]
    hover = np.array(
        [
            f"Row {plain(row)}, {plain(name)}: {plain(text)}"
            for row, name, text in zip(dataset.ids[view.rows], names, texts, strict=True)
        ]
    )
    figure, known = go.Figure(), values.notna().to_numpy()

    def add(members: np.ndarray, name: str | None, **marker: object) -> None:
        x, y = view.points[members].T
        look = {"symbol": symbols[codes[members]], "size": 9, **marker}
        figure.add_scatter(x=x, y=y, mode="markers", marker=look, hovertext=hover[members])
        figure.data[-1].update(hoverinfo="text", showlegend=False, legendgroup=name)
        if name:  # a square, since the points' own symbols stand for the classes
            key = {"color": marker["color"], "symbol": "square", "size": 12}
            figure.add_scatter(x=[None], y=[None], mode="markers", marker=key, name=plain(name))
            figure.data[-1].update(legendgroup=name)

    levels = sorted({*texts[known]})
    if variable.numbers is None or (variable.levels is not None and len(levels) <= 4):
        palette = Palette(
            [*((name,) for name in dataset.classes), *levels]
        )  # not the classes' own colours
        for level in levels:
            add(
                texts == level,
                level if len(levels) <= _MOST_COLOURS else None,
                color=palette.colour(level),
            )
    else:
        ranks, ends = variable.numbers[view.rows][known], values[known].agg(["min", "max"])
        ticks = {"tickvals": [ranks.min(), ranks.max()], "ticktext": [*map(_text, ends)]}
        add(known, None, color=ranks, colorscale="Viridis", colorbar={"thickness": 12, **ticks})
    if not known.all():
        add(~known, "(blank)", color=GREY)
    reading = (
        f"Each point is a row. Its colour shows {variable.title}, and its symbol the class. If "
        "the colours form groups or a trend, that variable affects the measurements."
    )
    return finish(figure, reading + view.thinning_note(dataset), *view.axis_titles)


def _text(value: object) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}"
    return f"{value:.4g}" if isinstance(value, float) else str(value)
