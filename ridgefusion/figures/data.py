"""First looks at a data set."""

import numpy as np
import plotly.graph_objects as go

from ..data.dataset import Dataset
from ..inspection.projection import Projection
from .panels import Panels
from .style import GREY, Chart, Palette, finish, named_ticks, plain


def class_sizes(dataset: Dataset, palette: Palette) -> Chart:
    names = list(dataset.classes)
    sizes = np.bincount(dataset.codes[dataset.labelled]).tolist()
    colours = [palette.colour(name) for name in names]
    if blanks := int((~dataset.labelled).sum()):
        names, sizes, colours = [*names, "(no label)"], [*sizes, blanks], [*colours, GREY]
    bars = go.Bar(
        x=sizes, orientation="h", marker_color=colours, text=sizes, textangle=0, hoverinfo="skip"
    )
    figure = go.Figure(bars).update_yaxes(named_ticks(names, 100), range=[len(names) - 0.5, -0.5])
    reading = "Each bar counts the rows of a class."
    return finish(figure, reading, "Rows", "Class", max(300, 90 + 22 * len(names)))


def projection(dataset: Dataset, view: Projection, palette: Palette, tall: bool = False) -> Chart:
    figure = go.Figure()
    groups = [(-1, "(no label)", {"color": GREY, "size": 5})]
    groups += [
        (code, name, palette.marker(name, size=8)) for code, name in enumerate(dataset.classes)
    ]
    for code, name, marker in groups:
        members = dataset.codes[view.rows] == code
        if members.any():
            figure.add_scatter(
                x=view.points[members, 0],
                y=view.points[members, 1],
                mode="markers",
                name=plain(name),
                marker=marker,
                hovertext=[f"Row {plain(each)}" for each in dataset.ids[view.rows[members]]],
                hoverinfo="text+name",
            )
    reading = (
        "Each point is a row, on the two principal components; classes that overlap may "
        "differ elsewhere."
    )
    return finish(
        figure,
        reading + view.thinning_note(dataset),
        *view.axis_titles,
        height=400 if tall or len(dataset.classes) >= 8 else 300,
    )


def hand_paths(dataset: Dataset, palette: Palette) -> Chart:
    """For features x1, y1, x2, y2, ..."""
    few = len(dataset.classes) <= 4
    axis = {"range": [0, 1], "tickvals": [0, 0.5, 1], "constrain": "domain"}
    panels = Panels(
        [plain(name) for name in dataset.classes],
        columns=4 if few else 5,
        x={**axis, "title": "Hand position x"},
        y={**axis, "title": "Hand position y"},
        row_height=240 if few else 190,
    )
    for code, name in enumerate(dataset.classes):
        rows = dataset.X[dataset.codes == code].astype(np.float32)
        gaps = np.full((len(rows), 1), np.nan, dtype=np.float32)
        x, y = (np.hstack([rows[:, start::2], gaps]).ravel() for start in (0, 1))
        quiet = {"showlegend": False, "hoverinfo": "skip"}
        line = {"color": palette.colour(name), "width": 1.2}
        panels.add(code, x=x, y=y, mode="lines", line=line, opacity=0.6, **quiet)
        marker = palette.marker(name, size=6)
        panels.add(code, x=rows[:, 0], y=rows[:, 1], mode="markers", marker=marker, **quiet)
    reading = (
        "Each line is one recording, starting at its marker; its 45 points are the 90 features."
    )
    return finish(panels.figure(equal_scales=True), reading, height=panels.height)
