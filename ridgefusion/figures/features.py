"""Which features matter, and why a row got its class."""

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..data.dataset import Dataset
from ..fitting.contributions import Contributions
from ..inspection.differences import RATE, Differences
from ..stats.evaluation import Evaluation
from .differences import figures_of
from .plot import PERCENT, Chart, Look, bars, chart, dots, line, named_ticks, trace
from .style import BLUE, FAINT, GREY, ORANGE, Palette, plain

_MOST_POINTS = 300  # a class
_MOST_JOINED = 60  # subjects
_LIGHT_BLUE = "#8CC4E8"


def ranking(top: pd.DataFrame, chosen: int | None = None) -> Chart:
    """``top`` holds the first rows of ``Importance.frame``."""
    is_used = top["in_model"] | (top["share"] != 0)  # a panel leaves out the others
    top = top[: np.flatnonzero(is_used).max(initial=0) + 1]
    hover = [
        f"{plain(row.feature, 60)}: {100 * row.share:.3g}%<br>{plain(row.direction, 90)}"
        for row in top.itertuples()
    ]
    differs, useful = top["q_value"].to_numpy() <= RATE, top["stands_out"].to_numpy()
    traces = []
    for name, colour, members in (
        ("Differs by itself", BLUE, differs),
        ("Helps in other ways", _LIGHT_BLUE, useful & ~differs),
        ("May be luck", FAINT, ~useful & ~differs),
    ):
        places = np.flatnonzero(members).tolist()
        outline = {"color": ORANGE, "width": [3 * int(each == chosen) for each in places]}
        look = {"width": 0.8, "marker_line": outline, "hover": [hover[each] for each in places]}
        traces.append(bars(top["share"].iloc[places].tolist(), places, colour, name, **look))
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
    # Significant digits, since among thousands of features every share is tiny.
    x = {"title": "Feature importance", "tickformat": ".3~p", "fixedrange": True}
    y = named_ticks("Feature", top["feature"].tolist(), downwards=True)
    # The shortest bars are too thin to hit, so the pointer takes the one at its height.
    return chart(traces, reading, x, y, 430, hovermode="y", barmode="overlay")


def error_by_size(evaluations: dict[int, Evaluation], chosen: int) -> Chart:
    errors = np.array([each.error_rate for each in evaluations.values()])
    low, high = np.transpose([each.interval for each in evaluations.values()])
    marker = {"size": 12, "color": [ORANGE if size == chosen else BLUE for size in evaluations]}
    drawn = line(None, errors, {"color": BLUE}, mode="lines+markers", marker=marker, hover="%{y}")
    drawn["error_y"] = {"array": high - errors, "arrayminus": errors - low, "color": GREY}
    reading = (
        "Each point is a model that may use only so many features, selected again in each fold. "
        "The bars are 95% intervals. A size picked for its low error here will do a little worse "
        "on new rows."
    )
    x = named_ticks("Features in the panel", list(evaluations))
    return chart([drawn], reading, x, PERCENT | {"title": "Cross-validated error"}, 340)


def _subjects(dataset: Dataset, column: int, rows: Array) -> list[Look]:
    """A line for each subject in several classes, since pairs can differ where boxes do not."""
    if dataset.subjects is None:
        return []
    values = pd.Series(dataset.X[rows, column])
    means = values.groupby([dataset.subjects[rows], dataset.codes[rows]]).mean()
    lines = [each for _, each in means.groupby(level=0) if len(each) > 1]
    if not 0 < len(lines) <= _MOST_JOINED:
        return []
    x = [code for each in lines for code in (*each.index.get_level_values(1), None)]
    y = [value for each in lines for value in (*each, None)]
    return [line(x, y, {"color": FAINT, "width": 1.5})]


def values_by_class(found: Differences, column: int, palette: Palette) -> Chart:
    """Of the rows that were tested."""
    dataset, values, rng = found.dataset, found.dataset.X[:, column], np.random.default_rng(0)
    measured = found.rows & ~np.isnan(values)
    traces = _subjects(dataset, column, measured)
    is_joined = bool(traces)
    for code in np.unique(dataset.codes[measured]):
        rows, name = np.flatnonzero(measured & (dataset.codes == code)), dataset.classes[code]
        quartiles = np.quantile(values[rows], np.linspace(0, 1, 5))[:, None]
        box = dict(zip(("lowerfence", "q1", "median", "q3", "upperfence"), quartiles, strict=True))
        look: Look = {"line": {"color": palette.colour(name)}, "width": 0.6, "hoverinfo": "y"}
        traces.append(trace("box", x=[code], **box, **look))
        shown = rng.permutation(rows)[:_MOST_POINTS]
        across = code + rng.uniform(-0.22, 0.22, len(shown)) * (not is_joined)
        hover = [f"Row {plain(dataset.ids[row])}: {values[row]:g}" for row in shown]
        marker = palette.marker(name, size=6, opacity=0.7)
        traces.append(dots(across, values[shown], marker, hover=hover))
    y: Look = {"title": plain(dataset.features[column])}
    if np.isfinite(found.offsets[column]) and (values[measured] > 0).all():
        y |= {"type": "log", "minorloglabels": "complete"}
        if (decades := np.ptp(np.log10(values[measured]))) > 1:
            y["dtick"] = 1 if decades > 2.5 else "D2"
    facts = ", ".join(figures_of(found, column))
    reading = (
        f"{facts[0].upper()}{facts[1:]}. Each dot is a {'training ' * bool(found.in_test)}row, in "
        "the file's own units; a box holds the middle half of a class."
    )
    reading += " A line joins one subject's values." * is_joined
    return chart(traces, reading, named_ticks("Class", dataset.classes), y, 430)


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
    traces = []
    for code, colour, sign in ((reason.chosen, BLUE, 1), (reason.runner_up, ORANGE, -1)):
        places = [place for place, size in enumerate(sizes) if size * sign > 0]
        name, own = f"Towards {plain(classes[code], 26)}", [sizes[place] for place in places]
        traces.append(bars(own, places, colour, name, width=0.75, hover="%{x:.3g}"))
    reading = "Each bar shows how much a value favours the predicted class or its nearest rival."
    x = {"title": "Contribution (log-likelihood)", "zeroline": True, "zerolinecolor": GREY}
    y = named_ticks("This row's values", names, downwards=True) | {"ticktext": names}
    return chart(traces, reading, x, y, barmode="overlay")
