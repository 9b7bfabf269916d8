"""Buttons that save a chart for a paper, in the dashboard and in the report alike.

Plotly's own camera has one format, and copies the screen: its theme, and any selection.
"""

import plotly.graph_objects as go

from .. import web

PLOTLY_CONFIG = {"displaylogo": False, "displayModeBar": False, "responsive": True}

DOWNLOAD_BUTTONS = (
    """<style>
.js-plotly-plot { position: relative; }
.chart-downloads { position: absolute; bottom: 0; right: 0; z-index: 5; opacity: 0; }
.js-plotly-plot:hover .chart-downloads, .chart-downloads:focus-within { opacity: 1; }
.chart-downloads button { font: 12px system-ui, sans-serif; color: #1c2430; background: #f3f5f8;
  border: 1px solid #c3cad4; border-radius: 4px; margin-left: 4px; padding: 2px 6px;
  cursor: pointer; }
@media print { .chart-downloads { display: none; } }
</style>"""
    + f"<script>{web.source('downloads.js')}</script>"
)


def named(figure: go.Figure, name: str) -> go.Figure:
    """It downloads under this name."""
    return figure.update_layout(meta={"name": name.replace("_", "-")})
