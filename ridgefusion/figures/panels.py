"""Small multiples."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from .style import Chart

_TITLE_ROOM = 36  # pixels between stacked panels


class Panels:
    """A grid of titled axes. It is several times quicker to build than Plotly's subplots."""

    def __init__(
        self,
        titles: Sequence[str],
        columns: int,
        x: dict[str, Any],
        y: dict[str, Any],
        row_height: int = 300,
        shared: bool = True,
    ) -> None:
        columns = min(columns, len(titles))
        rows = -(-len(titles) // columns)
        self.height = rows * row_height + 90
        self._traces: list[dict[str, Any]] = []
        self._layout: dict[str, Any] = {"annotations": []}
        across, down = 0.03 if shared else 0.06, 50 / self.height
        width, height = (1 + across) / columns - across, (1 + down) / rows - down
        for index, title in enumerate(titles):
            row, column = divmod(index, columns)
            left, top = column * (width + across), 1 - row * (height + down)
            suffix = self._suffix(index)
            x_axis = {**x, "domain": [left, min(left + width, 1)], "anchor": f"y{suffix}"}
            y_axis = {**y, "domain": [max(top - height, 0), top], "anchor": f"x{suffix}"}
            if index + columns < len(titles):
                x_axis |= {"title": None, "showticklabels": False}
            if column:
                y_axis |= {"title": None, "showticklabels": not shared}
            if index and shared:
                x_axis["matches"], y_axis["matches"] = "x", "y"
            self._layout |= {f"xaxis{suffix}": x_axis, f"yaxis{suffix}": y_axis}
            place = {"x": left + width / 2, "y": top, "xref": "paper", "yref": "paper"}
            anchors = {"xanchor": "center", "yanchor": "bottom", "showarrow": False}
            self._layout["annotations"].append(
                {"text": title, "font": {"size": 14}} | place | anchors
            )

    @staticmethod
    def _suffix(index: int) -> str:
        return str(index + 1) if index else ""

    def add(self, index: int, kind: str = "scatter", /, **trace: Any) -> None:
        suffix = self._suffix(index)
        self._traces.append({"type": kind, "xaxis": f"x{suffix}", "yaxis": f"y{suffix}", **trace})

    def figure(self, equal_scales: bool = False, **layout: Any) -> go.Figure:
        if equal_scales:
            self._layout["yaxis"]["scaleanchor"] = "x"
        return go.Figure(self._traces, self._layout | layout)


def stacked(chart: Chart, row_height: int) -> Chart:
    """A chart made of ``Panels``, with one panel under another, for a narrow screen."""
    figure = go.Figure(chart.figure)
    layout, count = figure.layout, len(figure.layout.annotations)
    names = [str(index + 1) if index else "" for index in range(count)]
    x_title = next(filter(None, (layout[f"xaxis{name}"].title.text for name in names)), None)
    inner = count * (row_height + _TITLE_ROOM) - _TITLE_ROOM
    for index, (name, title) in enumerate(zip(names, layout.annotations, strict=True)):
        top, last = 1 - index * (row_height + _TITLE_ROOM) / inner, index + 1 == count
        title.update(x=0.5, y=top)
        layout[f"xaxis{name}"].update(
            domain=[0, 1], showticklabels=last, title_text=x_title if last else ""
        )
        layout[f"yaxis{name}"].update(
            domain=[max(top - row_height / inner, 0), top],
            showticklabels=True,
            title_text=layout.yaxis.title.text,
        )
    figure.update_layout(height=inner + 170, legend_y=1 + _TITLE_ROOM / inner)
    figure.update_coloraxes(showscale=False)  # there is no room; a tap gives a cell's value
    return Chart(figure, chart.reading)
