"""The map on which rows are labelled, and what labels and unlabelled rows are worth."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ..core.arrays import Array
from ..data.dataset import Dataset
from ..inspection.projection import Projection
from ..jobs.cluster import Clustering
from ..wording import counted
from . import drawing
from .clustering import ring_group
from .style import BLUE, GREY, Chart, Palette, finish, plain


def label_map(
    dataset: Dataset,
    result: Clustering | None,
    view: Projection,
    palette: Palette,
    numbered: Sequence[int],
    shaded: Mapping[str, Any],
) -> Chart:
    """No label has a say in the ``view``, so the rows keep their places from round to round."""
    figure, given = go.Figure(), dataset.labelled[view.rows]
    codes = (result.proba.argmax(axis=1) if result else dataset.codes)[view.rows]

    def points(members: Array, about: str | None, **trace: Any) -> None:
        rows, (x, y) = view.rows[members], view.points[members].T
        if about:
            hover = [f"Row {plain(name)}: {about}" for name in dataset.ids[rows]]
            trace |= {"hovertext": hover, "hoverinfo": "text", "customdata": rows.tolist()}
        if len(rows):
            figure.add_scatter(x=x, y=y, **{"mode": "markers", "hoverinfo": "skip"} | trace)

    points(codes < 0, "no label", marker={"color": GREY, "symbol": "circle-open"}, name="No label")
    for code, name in enumerate(dataset.classes):
        hollow = palette.marker(name, hollow=True, size=7, line={"width": 1.3})
        own, text = codes == code, plain(name)
        points(own & ~given, f"assigned to {text}", marker=hollow, showlegend=False)
        points(own & given, f"labelled {text}", marker=palette.marker(name, size=11), name=text)
    halo = {"color": GREY, "size": 17, "opacity": 0.3}
    for name, rows in shaded.items():
        points(np.isin(view.rows, rows), None, marker=halo, name=name)
    if result:
        ring_group(figure, result, view)
    for number, row in enumerate(numbered, 1):
        for x, y in view.points[view.rows == row]:
            look = {
                "ax": 24 * np.cos(2.4 * number),
                "ay": 24 * np.sin(2.4 * number),
            }
            look |= {"arrowcolor": GREY, "arrowwidth": 1, "standoff": 3}
            look |= {"bgcolor": "#3B4452", "font": {"color": "white", "size": 12}}
            figure.add_annotation(x=x, y=y, text=f"<b>{number}</b>", **look)
    reading = (
        f"Solid markers have a label; hollow ones {'were assigned' if result else 'have none'}. "
        "Select rows to label them."
    )
    drawn = finish(figure, reading + view.thinning_note(dataset), *view.axis_titles, height=370)
    figure.update_layout(legend_y=1, margin_t=30)
    return drawn


def label_curve(draws: pd.DataFrame) -> Chart:
    figure, by_share = go.Figure(), draws.groupby("share", sort=False)
    means, errors = by_share.mean(), by_share.sem()
    for column, name, line in (
        ("alone", "Labelled rows alone", {"color": GREY, "dash": "dash"}),
        ("with_unlabelled", "With the unlabelled rows", {"color": BLUE}),
    ):
        figure.add_scatter(
            x=means["labels"],
            y=means[column],
            error_y={"array": errors[column], "thickness": 1},
            mode="lines+markers",
            line=line,
            name=name,
            hovertemplate="%{x:.0f} labels: %{y:.1%} wrong<extra></extra>",
        )
    figure.update_xaxes(type="log", tickvals=means["labels"].round())
    figure.update_yaxes(rangemode="tozero", tickformat=".0%")
    reading = (
        f"Each point is the mean of {by_share.size().max()} random draws of the labels, with its "
        "standard error. Each draw is tuned on its own labels, and scored on the hidden ones."
    )
    return finish(figure, reading, "Labelled rows", "Hidden labels wrong")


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
