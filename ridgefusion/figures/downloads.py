"""Buttons that save a chart for a paper, in the dashboard and in the report alike.

Plotly's own camera has one format, and copies the screen: its theme, and any selection.
"""

import plotly.graph_objects as go

PLOTLY_CONFIG = {"displaylogo": False, "displayModeBar": False, "responsive": True}

# 680 px at a scale of 3.125 is 18 cm at 300 dots an inch, the width of a journal's page.
DOWNLOAD_BUTTONS = """<style>
.js-plotly-plot { position: relative; }
.chart-downloads { position: absolute; bottom: 0; right: 0; z-index: 5; opacity: 0; }
.js-plotly-plot:hover .chart-downloads, .chart-downloads:focus-within { opacity: 1; }
.chart-downloads button { font: 12px system-ui, sans-serif; color: #1c2430; background: #f3f5f8;
  border: 1px solid #c3cad4; border-radius: 4px; margin-left: 4px; padding: 2px 6px;
  cursor: pointer; }
@media print { .chart-downloads { display: none; } }
</style><script>
if (!window.savedChart) {
    window.savedChart = (plot, format) => {
        const unmarked = ({selectedpoints, ...trace}) =>
            trace.type === 'bar' ? {...trace, marker: {...trace.marker, line: {width: 0}}} : trace;
        const data = plot.data.filter(trace => trace.meta !== 'selection').map(unmarked);
        const layout = {...plot.layout, selections: [], margin: {...plot.layout.margin, b: 60}};
        const font = {color: '#1c2430', family: 'Arial, Helvetica, sans-serif', size: 13};
        const axis = {gridcolor: '#e6e9ee', zerolinecolor: '#c3cad4', automargin: true};
        layout.template = {layout: {font,
            paper_bgcolor: 'white', plot_bgcolor: 'white', xaxis: axis, yaxis: axis}};
        return [{data, layout}, {format,
            filename: layout.meta.name, width: 680, height: plot.clientHeight,
            scale: format === 'png' ? 3.125 : 1}];
    };
    document.addEventListener('pointerover', event => {
        const plot = event.target.closest && event.target.closest('.js-plotly-plot');
        if (!plot || plot.querySelector('.chart-downloads')) return;
        const bar = plot.appendChild(document.createElement('div'));
        bar.className = 'chart-downloads';
        for (const format of ['svg', 'png']) {
            const button = bar.appendChild(document.createElement('button'));
            button.textContent = format.toUpperCase();
            button.title = 'Download this chart as ' + button.textContent;
            button.onclick = () => Plotly.downloadImage(...savedChart(plot, format));
        }
    });
}
</script>"""


def named(figure: go.Figure, name: str) -> go.Figure:
    """It downloads under this name."""
    return figure.update_layout(meta={"name": name.replace("_", "-")})
