"""Semi-supervised assignments, and the course of EM."""

import numpy as np
import plotly.graph_objects as go

from ..core.arrays import Array
from ..inspection.projection import Projection
from ..jobs.cluster import Clustering
from .style import BLUE, GREY, RED, Chart, Palette, ellipse, finish, plain


def assignments(result: Clustering, view: Projection, palette: Palette) -> Chart:
    dataset, proba = result.dataset, result.proba[view.rows]
    codes, confidence, given = proba.argmax(axis=1), proba.max(axis=1), result.given[view.rows]
    figure = go.Figure()

    def points(members: Array, **trace: object) -> None:
        hover = [
            f"Row {plain(dataset.ids[view.rows[i]])}: {plain(dataset.classes[codes[i]])}, "
            + ("label given" if given[i] else f"{confidence[i]:.1%} sure")
            for i in np.flatnonzero(members)
        ]
        x, y = view.points[members].T
        figure.add_scatter(
            x=x,
            y=y,
            mode="markers",
            hovertext=hover,
            hoverinfo="text",
            customdata=view.rows[members].tolist(),
            **trace,
        )

    for code, name in enumerate(dataset.classes):
        group = {"legendgroup": str(code), "name": plain(name)}
        assigned = (codes == code) & ~given
        sizes = 4 + 8 * confidence[assigned] ** 2
        points((codes == code) & given, marker=palette.marker(name, size=9), **group)
        points(
            assigned,
            marker=palette.marker(name, hollow=True, size=sizes, line={"width": 1.5}),
            showlegend=False,
            **group,
        )
        if view.means is not None and view.covariances is not None:
            outline = ellipse(view.means[code], view.covariances[code])
            line = {"color": palette.colour(name), "width": 1.5}
            figure.add_scatter(
                **outline, mode="lines", line=line, hoverinfo="skip", showlegend=False, **group
            )
    wrong = result.hidden[view.rows] & (codes != dataset.codes[view.rows])
    if wrong.any():
        points(
            wrong,
            marker={"symbol": "x-thin-open", "size": 15, "color": GREY, "line": {"width": 2}},
            name="Wrong",
        )
    ring_group(figure, result, view)
    reading = (
        "Solid markers came with a label; hollow ones were assigned, and are smaller when less "
        "sure. An ellipse holds 90% of its class. Click a marker to see why."
    )
    return finish(
        figure,
        reading + view.caveat + view.thinning_note(dataset),
        *view.axis_titles,
        height=380 if len(dataset.classes) < 8 else 560,
    )


def ring_group(figure: go.Figure, result: Clustering, view: Projection) -> None:
    """Each row gets a ring of its own, since one loop would take in others that lie between."""
    if (inside := result.in_group[view.rows]).any():
        x, y = view.points[inside].T
        ring = {"symbol": "circle-open", "size": 16, "color": RED, "line": {"width": 1.2}}
        figure.add_scatter(
            x=x, y=y, mode="markers", marker=ring, hoverinfo="skip", name="Group with no label"
        )


def trace(history: Array) -> Chart:
    figure = go.Figure(go.Scatter(y=history, mode="lines+markers", line={"color": BLUE}))
    figure.update_xaxes(dtick=max(1, len(history) // 10))
    rises = np.diff(history).max(initial=0) > 1e-8 * abs(history[0])
    reading = "Iteration 0 is the fit to the labelled rows alone; " + (
        "with this method the curve need not fall at every step, but it levels off."
        if rises
        else "each step lowers the objective until the assignments stop changing."
    )
    return finish(figure, reading, "EM iteration", "−2 log-likelihood + penalty")


def rounds(losses: Array, changes: Array) -> Chart:
    """Cross-fitting has no objective that must fall, so this shows how it settles."""
    moved = ["", *(f"{count:,} moved" for count in changes)]
    line = go.Scatter(y=losses, mode="lines+markers+text", line={"color": BLUE}, text=moved)
    figure = go.Figure(line).update_traces(textposition="top center", cliponaxis=False)
    figure.update_xaxes(dtick=1).update_yaxes(rangemode="tozero")
    reading = (
        "Round 0 is the labelled rows alone. The line is their log loss in the tuning folds, "
        "which is optimistic. The numbers count the unlabelled rows that changed class."
    )
    return finish(figure, reading, "Round", "Log loss of the labelled rows")
