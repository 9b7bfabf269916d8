"""How the held-out rows were classified."""

import numpy as np

from ..core.arrays import Array
from ..decision import Decision
from ..jobs.permutation import Permutations
from ..stats.evaluation import Evaluation
from ..wording import percent
from .plot import Chart, Look, chart, dots, line, named_ticks, targets, trace
from .style import BLUE, FAINT, GREY, ORANGE, SHARES, Palette, plain

EMPTY_CELLS = "rgba(138,143,152,0.1)"
_DIAGONAL = [0, 1], [0, 1], {"color": FAINT, "dash": "dash"}


def _shares(title: str, low: float = -0.03, high: float = 1.05) -> Look:
    return {"title": title, "range": [low, high], "tickformat": ".0%"}


def confusion_trace(counts: Array, shares: bool = False) -> Look:
    """The colour always shows the share of the true class, so a small class is not washed out."""
    fractions = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    labels = np.char.mod("%.0f%%", 100 * fractions) if shares else counts.astype(str)
    return trace(
        "heatmap",
        z=np.where(counts > 0, fractions, np.nan),
        text=np.where(counts > 0, labels, "").tolist(),
        texttemplate="%{text}",
        colorscale=SHARES,
        zmin=0,
        zmax=1,
        showscale=False,
        xgap=2,
        ygap=2,
    )


def confusion_axes(classes: list[str]) -> tuple[Look, Look]:
    slant = {"tickangle": -60} if len(classes) > 6 else {}
    x = named_ticks("Predicted class", classes, most=50) | slant
    return x, named_ticks("True class", classes, most=50, downwards=True)


def confusion(evaluation: Evaluation, shares: bool = False) -> Chart:
    evaluation = evaluation.decided
    counts, names = evaluation.confusion, [plain(name) for name in evaluation.classes]
    cells = confusion_trace(counts, shares) | {"textfont": {"size": 18 if len(names) < 8 else 11}}
    hover = [f"{names[i]}, predicted as {names[j]}: {n:,}" for (i, j), n in np.ndenumerate(counts)]
    rows, columns = np.indices(counts.shape).reshape(2, -1)
    reading = (
        f"Each row is a true class and each column a prediction{evaluation.at}. Counts off the "
        "diagonal are errors."
    )
    traces, (x, y) = [cells, targets(columns, rows, hover)], confusion_axes(evaluation.classes)
    height = min(900, max(340, 190 + 26 * len(names)))
    return chart(traces, reading, x, y, height, plot_bgcolor=EMPTY_CELLS, hoverdistance=200)


def roc(evaluation: Evaluation, palette: Palette, decision: Decision) -> Chart:
    """Two classes have one curve, that of the ``decision``'s class, with its threshold marked."""
    traces, curves = [line(*_DIAGONAL, "Guessing")], evaluation.roc_curves()
    reading, hover = "Each curve is one class against the rest.", "%{y:.0%} at %{x:.0%}"
    if len(evaluation.classes) == 2 and curves:
        curves = {decision.positive: curves[decision.positive]}
        counts, code = evaluation.decided.confusion, decision.positive
        false, true = (counts[:, code] / counts.sum(axis=1))[[1 - code, code]]
        ring = {"color": ORANGE, "size": 15, "symbol": "circle-open", "line": {"width": 3}}
        name = f"Threshold {percent(decision.threshold or 0.5)}"
        traces.append(dots([false], [true], ring, name, hover=hover))
        reading = "A lower threshold finds more of the class, and raises more false alarms."
    for code, (false, true, area) in curves.items():
        name = evaluation.classes[code]
        kept = np.linspace(0, len(false) - 1, min(len(false), 300)).astype(int)
        marker, title = palette.marker(name, size=6), f"{plain(name)} (AUC {area:.2f})"
        mode = "lines+markers" if len(kept) < 30 else "lines"
        curve = dots(false[kept], true[kept], marker, title, hover=hover, mode=mode)
        traces.append(curve | {"line": {"color": marker["color"]}})
    reading += " The closer to the top left corner, the better."
    return chart(traces, reading, _shares("1 − specificity"), _shares("Sensitivity"), 360)


def calibration(evaluation: Evaluation) -> Chart:
    groups = evaluation.calibration()
    points = dots(
        groups["confidence"],
        groups["right"],
        {"size": 8 + 18 * np.sqrt(groups["rows"] / groups["rows"].sum()), "color": BLUE},
        "Rows with a similar probability",
        text=groups["rows"].tolist(),
        hover="%{text} rows: %{x:.0%} sure, %{y:.0%} right",
    )
    reading = (
        "Points below the line are overconfident, and larger ones hold more rows; the model is "
        f"{evaluation.proba.max(axis=1).mean():.0%} sure on average and "
        f"{1 - evaluation.error_rate:.0%} right{evaluation.at}."
    )
    x, y = _shares("Predicted probability"), _shares("Observed proportion correct")
    return chart([line(*_DIAGONAL, "Perfect calibration"), points], reading, x, y, 340)


def undecided(evaluation: Evaluation) -> Chart:
    curve = evaluation.undecided_curve()
    # An accuracy on the last handful of rows would be mostly luck.
    curve = curve[curve["undecided"] <= 0.8]
    curve = curve.iloc[:: len(curve) // 300 + 1]
    drawn = line(
        curve["undecided"],
        curve["accuracy"],
        {"color": BLUE, "width": 3},
        mode="lines+markers" if len(curve) < 40 else "lines",
        customdata=curve[["least_confidence", "decided"]],
        hover="At least %{customdata[0]:.1%} sure: %{y:.1%} right, of %{customdata[1]:,} rows",
    )
    reading = (
        "From left to right, more of the least confident predictions are left undecided. The line "
        f"is the accuracy of the remaining ones{evaluation.at}."
    )
    y = _shares("Accuracy on the rest", min(0.9, curve["accuracy"].min() - 0.05), 1.01)
    return chart([drawn], reading, _shares("Rows left undecided", -0.02, 0.82), y, 340)


def shuffles(permutations: Permutations) -> Chart:
    counts, edges = np.histogram(permutations.shuffled, np.linspace(0, 1, 41))
    middles, top = (edges[:-1] + edges[1:]) / 2, counts.max() * 1.1
    traces = [
        trace("bar", "Shuffled labels", "%{y} near %{x}", x=middles, y=counts, marker_color=GREY),
        line([permutations.observed] * 2, [0, top], {"color": BLUE, "width": 4}, "The true labels"),
    ]
    reading = (
        "The bars count reruns of the whole analysis on shuffled labels. A real result lies well "
        "to the right of them."
    )
    y = {"title": "Reruns", "dtick": max(1, int(counts.max()) // 4)}
    return chart(traces, reading, _shares("Balanced accuracy", -0.01, 1.02), y, 340, bargap=0.05)
