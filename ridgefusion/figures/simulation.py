"""Our replications beside the paper's figures."""

import numpy as np
import plotly.graph_objects as go

from ..simulation.summary import ErrorCell, TimingMap
from .comparison import dots_and_mean
from .style import DIVERGING, GREY, Chart, finish, method_line, named_ticks


def errors(cells: list[ErrorCell]) -> Chart:
    figure = go.Figure()
    for place, cell in enumerate(cells):
        for trace in dots_and_mean(cell.errors, place, method_line(cell.arm.method)["color"]):
            figure.add_scatter(**trace)
    figure.add_scatter(
        x=np.arange(len(cells)) + 0.38,
        y=[cell.paper_mean for cell in cells],
        error_y={"array": [cell.paper_spread or 0 for cell in cells]},
        mode="markers",
        marker={"symbol": "diamond", "size": 12, "color": GREY},
        name="The paper's mean and spread",
        hoverinfo="y",
        showlegend=True,
    )
    figure.update_traces(cliponaxis=False)  # or an error of zero is half hidden
    figure.update_xaxes(named_ticks([cell.arm.label for cell in cells]))
    figure.update_yaxes(tickformat=".1~%", rangemode="tozero")
    reading = (
        "Each dot is one replication and the bar is their mean; the diamond is the paper's figure."
    )
    return finish(figure, reading, "Method", "Test error", height=360)


def timing(times: TimingMap) -> Chart:
    ridge, fgl = (np.maximum(times.seconds[name], 1e-6) for name in ("ridge", "fgl"))
    exponents = np.log10(times.grid)
    bar = {
        "tickvals": [-2, -1, 0, 1, 2],
        "ticktext": ["Ridge 100× faster", "10×", "Level", "10×", "FGL 100× faster"],
        "thickness": 14,
    }
    figure = go.Figure()
    figure.add_heatmap(
        x=exponents,
        y=exponents,
        z=np.log10(ridge / fgl),
        customdata=np.dstack([ridge, fgl]),
        hovertemplate="Ridge %{customdata[0]:.3f} s, FGL %{customdata[1]:.3f} s<extra></extra>",
        colorscale=DIVERGING,
        zmin=-2.3,
        zmax=2.3,
        colorbar=bar,
    )
    rows, columns = np.nonzero(times.converged["fgl"] < 1)
    figure.add_scatter(
        x=exponents[columns],
        y=exponents[rows],
        mode="markers",
        marker={"symbol": "x", "size": 9, "color": "white", "line": {"color": "black", "width": 1}},
        name="FGL stopped at 500 iterations",
        hoverinfo="skip",
        showlegend=True,
    )
    reading = "Blue cells are where ridge fusion is the faster, orange where FGL is."
    return finish(figure, reading, "log₁₀ of fusion λ₂", "log₁₀ of shrinkage λ₁", height=420)
