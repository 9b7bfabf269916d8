"""Our replications beside the paper's figures, and a known network beside what is found of it."""

import numpy as np

from ..simulation.recovery import FEATURES, SIZES, Recovery
from ..simulation.summary import ErrorCell, TimingMap
from .comparison import dots_and_mean
from .graph import GOLD, HIGHLIGHT, Graph
from .plot import PERCENT, Chart, chart, dots, line, named_ticks, rule, trace
from .style import DIVERGING, GREY, RED, method_line


def errors(cells: list[ErrorCell]) -> Chart:
    traces = []
    for place, cell in enumerate(cells):
        traces += dots_and_mean(cell.errors, place, method_line(cell.arm.method)["color"])
    papers = dots(
        [cell.paper_mean for cell in cells],
        np.arange(len(cells)) + 0.38,
        {"symbol": "diamond", "size": 12, "color": GREY},
        "The paper's mean and spread",
        error_x={"array": [cell.paper_spread or 0 for cell in cells]},
        hover="%{x}",
        cliponaxis=False,  # or an error of zero is half hidden
    )
    reading = (
        "Each dot is one replication and the bar is their mean; the diamond is the paper's figure."
    )
    x = PERCENT | {"title": "Test error", "tickformat": ".1~%", "showgrid": True}
    y = named_ticks("Method", [cell.arm.label for cell in cells], downwards=True)
    return chart([*traces, papers], reading, x, y, 120 + 70 * len(cells))


def timing(times: TimingMap) -> Chart:
    ridge, fgl = (np.maximum(times.seconds[name], 1e-6) for name in ("ridge", "fgl"))
    exponents = np.log10(times.grid)
    words = ["Ridge 100× faster", "10×", "Level", "10×", "FGL 100× faster"]
    cells = trace(
        "heatmap",
        x=exponents,
        y=exponents,
        z=np.log10(ridge / fgl),
        customdata=np.dstack([ridge, fgl]),
        hover="Ridge %{customdata[0]:.3f} s, FGL %{customdata[1]:.3f} s",
        colorscale=DIVERGING,
        zmin=-2.3,
        zmax=2.3,
        colorbar={"tickvals": [-2, -1, 0, 1, 2], "ticktext": words, "thickness": 14},
    )
    y, x = exponents[np.array(np.nonzero(times.converged["fgl"] < 1))]
    cross = {"symbol": "x", "size": 9, "color": "white", "line": {"color": "black", "width": 1}}
    traces = [cells, dots(x, y, cross, "FGL stopped at 500 iterations")]
    reading = "Blue cells are where ridge fusion is the faster, orange where FGL is."
    return chart(traces, reading, "log₁₀ of fusion λ₂", "log₁₀ of shrinkage λ₁", 420)


def truth_and_found(recovery: Recovery, size: int, width: int) -> Chart:
    truth, ends = recovery.truth, np.column_stack(np.triu_indices(FEATURES, 1))
    names = [f"x{number + 1}" for number in range(FEATURES)]
    graph, titled = Graph(names, ends[truth.linked], range(FEATURES), 2, width), []
    for title, (_, linked, changed) in (
        ("The truth", truth),
        (f"Found in {size} rows a class", recovery.found[size]),
    ):
        wrong = linked & ~truth.linked | changed & ~truth.changed
        traces = [
            *graph.lines("Differs", ends[changed], 0.3, HIGHLIGHT, boldness=7),
            *graph.lines("Link", ends[linked & ~wrong], 0.3, GREY),
            *graph.lines("Mistake", ends[wrong], 0.3, RED),
        ]
        titled.append((title, [*traces, graph.points()]))
    reading = (
        "The links on a yellow band have opposite signs in the two classes; the rest are shared."
    )
    return graph.chart(titled, reading)


def growth(recovery: Recovery, size: int) -> Chart:
    traces = []
    for name, kind, colour in (("Links", "linked", GREY), ("Changed pairs", "changed", GOLD)):
        real = getattr(recovery.truth, kind)
        shares = [getattr(each, kind)[real].mean() for each in recovery.found.values()]
        look = {"color": colour, "width": 3}
        traces.append(line(None, shares, look, name, mode="lines+markers", hover="%{y}"))
    reading = "With few rows a real change goes unnamed, so finding nothing proves nothing."
    y, now = PERCENT | {"title": "Share found", "range": [-0.05, 1.05]}, SIZES.index(size)
    x = named_ticks("Rows a class", SIZES)
    return chart(traces, reading, x, y, 260, shapes=[rule("x", now)])
