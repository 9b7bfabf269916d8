"""Semi-supervised assignments, the course of EM, and what the unlabelled rows are worth."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..data.dataset import Dataset
from ..inspection.projection import Projection
from ..jobs.cluster import Clustering
from ..wording import counted
from . import drawing
from .data import rows_on
from .plot import PERCENT, Chart, Look, chart, ellipse, line
from .style import BLUE, GREY, RED, Palette, plain

_WRONG = {"symbol": "x-thin-open", "size": 15, "color": GREY, "line": {"width": 2}}
# Each row gets a ring of its own, since one loop would take in others that lie between.
_RING = {"symbol": "circle-open", "size": 16, "color": RED, "line": {"width": 1.2}}
_HALO = {"color": GREY, "size": 17, "opacity": 0.3}


def _rows(
    dataset: Dataset, result: Clustering | None, view: Projection, palette: Palette
) -> list[Look]:
    """Solid with a given label, and otherwise hollow."""
    given = (result.given if result else dataset.labelled)[view.rows]
    codes = (result.proba.argmax(axis=1) if result else dataset.codes)[view.rows]
    sure = result.proba.max(axis=1)[view.rows] if result else np.zeros(len(codes))
    how = np.where(given, ", label given", [f", {each:.1%} sure" if each else "" for each in sure])
    about = np.array([*dataset.classes, "no label"], dtype=object)[codes] + how
    traces = [rows_on(view, codes < 0, {"color": GREY, "symbol": "circle-open"}, "No label", about)]
    for code, name in enumerate(dataset.classes):
        own, solid = codes == code, palette.marker(name, size=10)
        sizes = 4 + 5 * sure[own & ~given] ** 2
        hollow = palette.marker(name, hollow=True, size=sizes, line={"width": 1.4})
        traces.append(rows_on(view, own & given, solid, plain(name), about))
        traces.append(rows_on(view, own & ~given, hollow, plain(name), about))
    if result:
        wrong = result.hidden[view.rows] & (codes != dataset.codes[view.rows])
        traces.append(rows_on(view, wrong, _WRONG, "Wrong", about))
        traces.append(rows_on(view, result.in_group[view.rows], _RING, "Group with no label"))
    return traces


def assignments(result: Clustering, view: Projection, palette: Palette) -> Chart:
    dataset = result.dataset
    traces = _rows(dataset, result, view, palette)
    for name, shape in zip(dataset.classes, view.shapes, strict=True):
        x, y = ellipse(*shape)
        traces.append(line(x, y, {"color": palette.colour(name), "width": 1.5}, plain(name)))
    reading = (
        "Solid markers came with a label; hollow ones were assigned, and are smaller when less "
        f"sure. An ellipse holds 90% of its class. Click a marker to see why.{view.caveat}"
    )
    return chart(traces, reading, *view.axis_titles, 380 if len(dataset.classes) < 8 else 560)


def label_map(
    dataset: Dataset,
    result: Clustering | None,
    view: Projection,
    palette: Palette,
    numbered: Sequence[int],
    shaded: Mapping[str, Any],
) -> Chart:
    """No label has a say in the ``view``, so the rows keep their places from round to round."""
    traces = _rows(dataset, result, view, palette)
    traces += [rows_on(view, np.isin(view.rows, rows), _HALO, k) for k, rows in shaded.items()]
    look = {"arrowcolor": GREY, "arrowwidth": 1, "standoff": 3, "bgcolor": "#3B4452"}
    numbers = [
        {"x": x, "y": y, "ax": 24 * np.cos(2.4 * number), "ay": 24 * np.sin(2.4 * number)}
        | {"text": f"<b>{number}</b>", "font": {"color": "white", "size": 12}, **look}
        for number, row in enumerate(numbered, 1)
        for x, y in view.points[view.rows == row]
    ]
    reading = (
        f"Solid markers have a label; hollow ones {'were assigned' if result else 'have none'}. "
        f"Select rows to label them.{view.caveat}"
    )
    return chart(traces, reading, *view.axis_titles, 370, annotations=numbers)


def course(result: Clustering) -> Chart:
    """Cross-fitting has no objective that must fall, so for that it shows how it settles."""
    history = result.model.objective_history_
    drawn = line(None, history, {"color": BLUE}, mode="lines+markers+text", hover="%{y}")
    step = {"dtick": max(1, len(history) // 10)}
    if result.settings.goal == "best":
        moved = ["", *(f"{count:,} moved" for count in result.model.changes_)]
        drawn |= {"text": moved, "textposition": "top center", "cliponaxis": False}
        reading = (
            "Round 0 is the labelled rows alone. The line is their log loss in the tuning folds, "
            "which is optimistic. The numbers count the unlabelled rows that changed class."
        )
        y = {"title": "Log loss of the labelled rows", "rangemode": "tozero"}
        return chart([drawn], reading, step | {"title": "Round"}, y)
    rises = np.diff(history).max(initial=0) > 1e-8 * abs(history[0])
    reading = "Iteration 0 is the fit to the labelled rows alone; " + (
        "with this method the curve need not fall at every step, but it levels off."
        if rises
        else "each step lowers the objective until the assignments stop changing."
    )
    return chart([drawn], reading, step | {"title": "EM iteration"}, "−2 log-likelihood + penalty")


def label_curve(draws: pd.DataFrame) -> Chart:
    by_share = draws.groupby("share", sort=False)
    means, errors = by_share.mean(), by_share.sem()
    both = {"mode": "lines+markers", "hover": "%{x:.0f} labels: %{y:.1%} wrong"}
    traces = [
        line(means["labels"], means[kind], look, name, **both)
        | {"error_y": {"array": errors[kind], "thickness": 1}}
        for kind, name, look in (
            ("alone", "Labelled rows alone", {"color": GREY, "dash": "dash"}),
            ("with_unlabelled", "With the unlabelled rows", {"color": BLUE}),
        )
    ]
    reading = (
        f"Each point is the mean of {by_share.size().max()} random draws of the labels, with its "
        "standard error. Each draw is tuned on its own labels, and scored on the hidden ones."
    )
    x = {"title": "Labelled rows", "type": "log", "tickvals": means["labels"].round()}
    return chart(traces, reading, x, PERCENT | {"title": "Hidden labels wrong"})


def steps(result: Clustering, view: Projection, palette: Palette) -> dict[str, Any]:
    """EM's assignments after each step, for web/steps.js."""
    dataset, history = result.dataset, result.model.label_history_
    word = "Round" if result.settings.goal == "best" else "Iteration"
    frames, before = [], None
    for step, codes in history.items():
        title, wrong = "The first guess", result.hidden & (codes != dataset.codes)
        moved = np.zeros_like(wrong) if before is None else codes != before
        if before is not None:
            title = f"{word} {step:,}: {counted(moved.sum(), 'row')} changed class"
        if result.hidden.any():
            title += f"; {wrong.sum():,} of {result.hidden.sum():,} hidden labels wrong"
        marked = {"moved": moved, "wrong": wrong}
        frames.append(
            {"title": title, "codes": codes[view.rows].tolist()}
            | {name: np.flatnonzero(each[view.rows]).tolist() for name, each in marked.items()}
        )
        before = codes
    low, high = view.points.min(axis=0), view.points.max(axis=0)
    pad = 0.05 * (high - low) + 0.01
    x, y = map(drawing.axis, view.axis_titles, low - pad, high + pad)
    return {
        "x": x,
        "y": y,
        "points": drawing.rounded(view.points),
        "given": result.given[view.rows].tolist(),
        "classes": drawing.looks(palette, dataset.classes),
        "frames": frames,
        "words": {"play": "Play", "step": "Step", "moved": "Changed class", "wrong": "Wrong"},
    }
