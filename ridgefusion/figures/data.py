"""First looks at a data set."""

import numpy as np
import pandas as pd

from ..checks.side_variables import SideVariable
from ..core.arrays import Array
from ..data.dataset import Dataset
from ..inspection.projection import Projection, principal_view
from .plot import Chart, Look, bars, chart, dots, line, named_ticks, panels
from .style import GREY, Palette, plain

_MOST_COLOURS, _MOST_SYMBOLS = 15, 6  # in a legend


def class_sizes(dataset: Dataset, palette: Palette) -> Chart:
    names = list(dataset.classes)
    sizes = np.bincount(dataset.codes[dataset.labelled]).tolist()
    colours = [palette.colour(name) for name in names]
    if blanks := int((~dataset.labelled).sum()):
        names, sizes, colours = [*names, "(no label)"], [*sizes, blanks], [*colours, GREY]
    drawn = bars(sizes, [*range(len(names))], colours, text=sizes, textangle=0)
    y, height = named_ticks("Class", names, 100, downwards=True), max(300, 90 + 22 * len(names))
    return chart([drawn], "Each bar counts the rows of a class.", "Rows", y, height)


def rows_on(
    view: Projection, members: Array, marker: Look, name: str | None, about: Array | None = None
) -> Look:
    """With a text ``about`` each row of the view, they answer the pointer and a click."""
    x, y = view.points[members].T
    if about is None:
        return dots(x, y, marker, name)
    rows = view.rows[members]
    pairs = zip(view.ids[members], about[members], strict=True)
    hover = [f"Row {plain(row)}: {plain(text, 90)}" for row, text in pairs]
    return dots(x, y, marker, name, hover=hover, customdata=rows.tolist())


def _class_names(dataset: Dataset, view: Projection) -> Array:
    return np.array([*dataset.classes, "no label"], dtype=object)[dataset.codes[view.rows]]


def projection(dataset: Dataset, view: Projection, palette: Palette, tall: bool = False) -> Chart:
    codes, names = dataset.codes[view.rows], _class_names(dataset, view)
    traces = [rows_on(view, codes < 0, {"color": GREY, "size": 5}, "(no label)", names)]
    for code, name in enumerate(dataset.classes):
        marker = palette.marker(name, size=8)
        traces.append(rows_on(view, codes == code, marker, plain(name), names))
    reading = (
        "Each point is a row, on the two principal components; classes that overlap may "
        f"differ elsewhere.{view.caveat}"
    )
    height = 400 if tall or len(dataset.classes) >= 8 else 300
    return chart(traces, reading, *view.axis_titles, height)


def by_side_variable(
    dataset: Dataset, view: Projection, variable: SideVariable, classes: Palette
) -> Chart:
    """The symbol still shows the class, so that the two can be compared."""
    values, codes = variable.values.iloc[view.rows], dataset.codes[view.rows]
    symbols = [*(classes.marker(name)["symbol"] for name in dataset.classes), "circle-open"]
    texts = np.array([_text(value) for value in values], dtype=object)
    traces, known, about = [], values.notna().to_numpy(), _class_names(dataset, view) + ", " + texts

    def add(members: Array, name: str | None, **marker: object) -> None:
        if name:  # a band, since the points' own symbols stand for the classes
            traces.append(line([None], [None], {"width": 10, **marker}, name))
        look = {"symbol": np.take(symbols, codes[members]), "size": 9, **marker}
        traces.append(rows_on(view, members, look, name, about))

    levels = sorted({*texts[known]})
    if variable.numbers is None or (variable.levels is not None and len(levels) <= 4):
        # Past the classes' own colours.
        palette = Palette([*((name,) for name in dataset.classes), *levels])
        for level in levels:
            name = plain(level) if len(levels) <= _MOST_COLOURS else None
            add(texts == level, name, color=palette.colour(level))
    else:
        ranks, ends = variable.numbers[view.rows][known], values[known].agg(["min", "max"])
        ticks = {"tickvals": [ranks.min(), ranks.max()], "ticktext": [*map(_text, ends)]}
        add(known, None, color=ranks, colorscale="Viridis", colorbar={"thickness": 12, **ticks})
    if not known.all():
        add(~known, "(blank)", color=GREY)
    if len(dataset.classes) <= _MOST_SYMBOLS:
        for name in dataset.classes:
            key = classes.marker(name, size=9) | {"color": GREY}
            traces.append(dots([None], [None], key, f"Class {plain(name)}"))
    reading = (
        f"Each point is a row. Its colour shows {variable.title}, and its symbol the class. If "
        f"the colours form groups or a trend, that variable affects the measurements.{view.caveat}"
    )
    return chart(traces, reading, *view.axis_titles)


def _text(value: object) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}"
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def cohort_map(dataset: Dataset, palette: Palette) -> Chart:
    cohorts = SideVariable("cohort", pd.Series(np.where(dataset.is_test, "Test", "Training")))
    view = principal_view(dataset)
    reading = (
        "Each point is a row. Its colour shows the cohort, and its symbol the class. Like cohorts "
        "mingle; if the colours lie apart, the model was tested on other kinds of rows than it "
        f"learnt from.{view.caveat}"
    )
    return by_side_variable(dataset, view, cohorts, palette)._replace(reading=reading)


def hand_paths(dataset: Dataset, palette: Palette) -> Chart:
    """For features x1, y1, x2, y2, ..."""
    titled = []
    for code, name in enumerate(dataset.classes):
        rows = dataset.X[dataset.codes == code].astype(np.float32)
        gaps = np.full((len(rows), 1), np.nan, dtype=np.float32)
        xs, ys = (np.hstack([rows[:, start::2], gaps]).ravel() for start in (0, 1))
        paths = line(xs, ys, {"color": palette.colour(name), "width": 1.2}, opacity=0.6)
        starts = dots(rows[:, 0], rows[:, 1], palette.marker(name, size=6))
        titled.append((plain(name), [paths, starts]))
    reading = (
        "Each line is one recording, starting at its marker; its 45 points are the 90 features."
    )
    axis = {"range": [0, 1], "tickvals": [0, 0.5, 1], "constrain": "domain"}
    x, y = ({**axis, "title": f"Hand position {letter}"} for letter in "xy")
    size = (4, 240) if len(titled) <= 4 else (5, 190)
    return panels(titled, reading, x, y | {"scaleanchor": "x"}, *size)
