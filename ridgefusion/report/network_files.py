"""A network as GraphML, and as an HTML report."""

import io

from ..analysis import Outcome
from ..inspection.networks import Network
from .scripts import script

_MOST_LINES = 15


def graphml(outcome: Outcome[Network]) -> bytes:
    import networkx as nx  # slow to import

    graph = nx.relabel_nodes(outcome.result.graph(), _for_xml)
    for *_, values in graph.edges(data=True):
        for key in list(values):
            values[_for_xml(key)] = values.pop(key)
    nx.write_graphml_xml(graph, file := io.BytesIO())
    return file.getvalue()


def _for_xml(text: str) -> str:
    """It cannot hold a control character, which is spelt out so that names stay distinct."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def network_report(outcome: Outcome[Network]) -> bytes:
    from . import html  # brings in Plotly
    from .charts import charts_of
    from .methods_text import CITATION

    network, exhibits = outcome.result, html.Exhibits()

    def charts(section: str) -> list[str]:
        own = (each for each in charts_of(outcome).values() if each.section == section)
        return [exhibits.chart(each.draw(outcome), each.name, each.title) for each in own]

    leading = network.table()[:_MOST_LINES]
    reading = f"Only a q-value of at most {network.fdr:g} marks a pair that differs."
    parts = [
        html.text(outcome.dataset.description()),
        html.answer(network.on_shapes()),
        html.warnings(outcome.notes),
        html.text(network.on_fusion()),
        html.heading("Which pairs differ"),
        html.text(network.on_pairs(), network.on_features()),
        exhibits.table(leading, "Partial correlations of the leading pairs", reading),
        *charts("pairs"),
        html.heading("Which links are there"),
        html.text(network.on_links()),
        *charts("links"),
        html.heading("Methods"),
        html.text(network.method(), network.on_model()),
        html.remarks(outcome.notes),
        html.text(CITATION),
        html.code(script(outcome)),
    ]
    return html.page(f"ridgefusion report: networks of {outcome.analysis.origin.title}", parts)
