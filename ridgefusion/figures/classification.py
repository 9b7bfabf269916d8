"""How the held-out rows were classified."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from ..core.arrays import Array
from ..decision import Decision
from ..stats.evaluation import Evaluation
from ..wording import percent
from .style import (
    BLUE,
    FAINT,
    ORANGE,
    SHARES,
    Chart,
    Palette,
    click_targets,
    finish,
    named_ticks,
    plain,
)

EMPTY_CELLS = "rgba(138,143,152,0.1)"
_PERCENT = {"range": [-0.03, 1.05], "tickformat": ".0%"}


def confusion_trace(counts: Array, shares: bool = False) -> dict[str, Any]:
    """The colour always shows the share of the true class, so a small class is not washed out."""
    fractions = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    labels = np.char.mod("%.0f%%", 100 * fractions) if shares else counts.astype(str)
    return {
        "z": np.where(counts > 0, fractions, np.nan),
        "text": np.where(counts > 0, labels, "").tolist(),
        "texttemplate": "%{text}",
        "colorscale": SHARES,
        "zmin": 0,
        "zmax": 1,
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
        "hoverinfo": "skip",
    }


def confusion_axes(classes: list[str]) -> tuple[dict[str, Any], dict[str, Any]]:
    ticks = named_ticks(classes, most=50)
    y = ticks | {"title": "True class", "range": ticks["range"][::-1]}
    slant = {"tickangle": -60} if len(classes) > 6 else {}
    return ticks | slant | {"title": "Predicted class"}, y


def confusion(evaluation: Evaluation, shares: bool = False) -> Chart:
    evaluation = evaluation.decided
    counts, names = evaluation.confusion, [plain(name) for name in evaluation.classes]
    size = 18 if len(names) < 8 else 11
    figure = go.Figure(go.Heatmap(confusion_trace(counts, shares), textfont={"size": size}))
    hover = [
        [f"{true}, predicted as {called}: {counts[i, j]:,}" for j, called in enumerate(names)]
        for i, true in enumerate(names)
    ]
    click_targets(figure, hover)
    x, y = confusion_axes(evaluation.classes)
    figure.update_layout(xaxis=x, yaxis=y, plot_bgcolor=EMPTY_CELLS)
    reading = (
        f"Each row is a true class and each column a prediction{evaluation.at}. Counts off the "
        "diagonal are errors."
    )
    return finish(figure, reading, height=min(900, max(340, 190 + 26 * len(names))))


def _with_diagonal(name: str) -> go.Figure:
    line = {"color": FAINT, "dash": "dash"}
    figure = go.Figure(go.Scatter(x=[0, 1], y=[0, 1], mode="lines", line=line, name=name))
    return figure.update_xaxes(_PERCENT).update_yaxes(_PERCENT)


def roc(evaluation: Evaluation, palette: Palette, decision: Decision | None = None) -> Chart:
    """Two classes have one curve, that of the ``decision``'s class, with its threshold marked."""
    figure, curves = _with_diagonal("Guessing"), evaluation.roc_curves()
    reading = "Each curve is one class against the rest."
    if decision and len(evaluation.classes) == 2 and curves:
        curves = {decision.positive: curves[decision.positive]}
        cut = decision.threshold or 0.5
        sensitivity, specificity = evaluation.at_threshold(decision.positive, cut)
        mark = {"color": ORANGE, "size": 15, "symbol": "circle-open", "line": {"width": 3}}
        point = {"x": [1 - specificity], "y": [sensitivity], "marker": mark}
        figure.add_scatter(**point, mode="markers", name=f"Threshold {percent(cut)}")
        reading = "A lower threshold finds more of the class, and raises more false alarms."
    for code, (false, true, area) in curves.items():
        name = evaluation.classes[code]
        kept = np.linspace(0, len(false) - 1, min(len(false), 300)).astype(int)
        figure.add_scatter(
            x=false[kept],
            y=true[kept],
            mode="lines+markers" if len(kept) < 30 else "lines",
            line={"color": palette.colour(name)},
            marker=palette.marker(name, size=6),
            name=f"{plain(name)} (AUC {area:.2f})",
        )
    reading += " The closer to the top left corner, the better."
    return finish(figure, reading, "1 − specificity", "Sensitivity", height=360)


def calibration(evaluation: Evaluation) -> Chart:
    groups = evaluation.calibration()
    figure = _with_diagonal("Perfect calibration")
    figure.add_scatter(
        x=groups["confidence"],
        y=groups["right"],
        mode="markers",
        marker={
            "size": 8 + 18 * np.sqrt(groups["rows"] / groups["rows"].sum()),
            "color": BLUE,
        },
        text=groups["rows"].tolist(),
        hovertemplate="%{text} rows: %{x:.0%} sure, %{y:.0%} right<extra></extra>",
        name="Rows with a similar probability",
    )
    reading = (
        "Points below the line are overconfident, and larger ones hold more rows; the model is "
        f"{evaluation.proba.max(axis=1).mean():.0%} sure on average and "
        f"{1 - evaluation.error_rate:.0%} right{evaluation.at}."
    )
    return finish(figure, reading, "Predicted probability", "Observed proportion correct", 340)


def undecided(evaluation: Evaluation) -> Chart:
    curve = evaluation.undecided_curve()
    # An accuracy on the last handful of rows would be mostly luck.
    curve = curve[(curve["undecided"] <= 0.8) | (curve["undecided"] == 0)]
    curve = curve.iloc[:: len(curve) // 300 + 1]
    figure = go.Figure()
    figure.add_scatter(
        x=curve["undecided"],
        y=curve["accuracy"],
        mode="lines+markers" if len(curve) < 40 else "lines",
        line={"color": BLUE, "width": 3},
        customdata=curve[["least_confidence", "decided"]],
        hovertemplate="At least %{customdata[0]:.1%} sure: %{y:.1%} right, of %{customdata[1]:,} "
        "rows<extra></extra>",
    )
    low = min(0.9, curve["accuracy"].min() - 0.05)
    figure.update_xaxes(range=[-0.02, 0.82], tickformat=".0%")
    figure.update_yaxes(range=[low, 1.01], tickformat=".0%")
    reading = (
        "From left to right, more of the least confident predictions are left undecided. The line "
        f"is the accuracy of the remaining ones{evaluation.at}."
    )
    return finish(figure, reading, "Rows left undecided", "Accuracy on the rest", 340)
