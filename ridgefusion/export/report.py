"""One HTML file that holds everything, and loads nothing from anywhere."""

import platform
from html import escape
from importlib.metadata import version

import pandas as pd
from plotly.offline import get_plotlyjs

from .. import __version__
from ..analysis.classify import Classification, describe_fit
from ..analysis.cluster import Clustering
from ..analysis.compare import MEASURES, Comparison
from ..analysis.links import links
from ..analysis.projection import model_view, principal_view
from ..analysis.spectra import spectra
from ..figures import classification, clustering, comparison, data, shrinkage, surface
from ..figures.links import network
from ..figures.style import Chart, Palette
from ..notes import as_notes

_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data: blob:;
 style-src 'unsafe-inline'; script-src 'unsafe-inline' 'unsafe-eval'">
<title>{title}</title>
<style>
body {{ font: 16px/1.5 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem;
  color: #1c2430; background: white; }}
h2 {{ margin-top: 2.5rem; border-bottom: 1px solid #d8dde4; }}
table {{ border-collapse: collapse; display: block; overflow-x: auto; }}
th, td {{ padding: .2rem .8rem; border-bottom: 1px solid #e6e9ee; text-align: left; }}
figure {{ margin: 1rem 0; }} figcaption {{ color: #56606e; }}
pre {{ background: #f3f5f8; padding: 1rem; overflow-x: auto; }}
</style>
<script>{plotly}</script></head>
<body><h1>{title}</h1>
{body}
</body></html>
"""


def report(
    name: str,
    result: Classification,
    tuned: Classification,
    script: str,
    others: tuple[Classification, ...] = (),
    clusters: Clustering | None = None,
    compared: Comparison | None = None,
) -> bytes:
    """``result`` is the fit in use, ``tuned`` its search, ``others`` other methods' fits."""
    dataset, model, evaluation = result.dataset, result.model, result.evaluation
    palette, method = Palette(dataset.table.y), result.settings.chosen_method
    point = model.shrinkage_, model.fusion_
    eigenvalues, pairs = spectra([result, *others]), links(result.fitted, dataset.features)
    parts = [
        _text(describe_fit(result.settings, model), result.how_tested(), evaluation.sentence()),
        "<h2>Data</h2>",
        _text(dataset.description()),
        _list([*dataset.table.notes, *dataset.notes, *result.notes]),
        _chart(data.projection(dataset, principal_view(dataset), palette)),
        "<h2>Classification</h2>",
        _chart(classification.confusion(evaluation)),
        _table(evaluation.per_class()),
        _chart(classification.roc(evaluation, palette)),
        _chart(classification.calibration(evaluation)),
    ]
    if tuned.model.surface_.n_folds:
        best = tuned.model.shrinkage_, tuned.model.fusion_
        parts += [
            "<h2>Tuning</h2>",
            _chart(surface.heatmap(tuned.model.surface_, method, best, point)),
        ]
    parts += [
        "<h2>Shrinkage</h2>",
        _chart(shrinkage.eigenvalues(eigenvalues, palette, list(range(len(dataset.classes))))),
        "<h3>Condition numbers</h3>",
        _table(eigenvalues.condition_numbers()),
        "<h3>Partial correlations that differ most between classes</h3>",
        _table(pairs.differing_pairs()),
    ]
    if method.sparse:
        for code, label in enumerate(dataset.classes):
            parts += [f"<h3>Network of {escape(label)}</h3>", _chart(network(pairs, code, palette))]
    if clusters:
        view = model_view(dataset, clusters.fitted, separating=True)
        parts += ["<h2>Clustering</h2>", _text(clusters.sentence()), _list(clusters.notes)]
        parts.append(_chart(clustering.assignments(clusters, view, palette)))
    if compared and compared.finished:
        summary = compared.summary().rename(columns=MEASURES).reset_index(names="Method")
        parts += ["<h2>Comparison</h2>", _text(compared.verdict()), _list(compared.notes)]
        parts += [_chart(comparison.split_scores(compared, "error")), _table(summary)]

    versions = {"ridgefusion": __version__, "Python": platform.python_version()}
    versions |= {
        each: version(each) for each in ("numpy", "scipy", "scikit-learn", "pandas", "plotly")
    }
    parts += [
        "<h2>Settings</h2>",
        _list(result.settings.described("classify")),
        "<h2>To get these numbers again</h2>",
        f"<pre>{escape(script)}</pre>",
        _text(", ".join(f"{key} {value}" for key, value in versions.items())),
    ]
    title = escape(f"ridgefusion report: {name}")
    return _PAGE.format(title=title, plotly=get_plotlyjs(), body="\n".join(parts)).encode()


def _text(*sentences: str) -> str:
    return f"<p>{escape(' '.join(sentences))}</p>"


def _list(items: list[str]) -> str:
    marks = {"warning": "<b>Warning:</b> ", "remark": ""}
    lines = (f"<li>{marks[note.level]}{escape(note)}</li>" for note in as_notes(items))
    return f"<ul>{''.join(lines)}</ul>"


def _table(frame: pd.DataFrame) -> str:
    if frame.empty:
        return _text("None.")
    return frame.to_html(index=False, border=0, na_rep="", float_format="{:,.3g}".format)


def _chart(chart: Chart) -> str:
    figure = chart.figure.update_layout(template="plotly_white")
    plot = figure.to_html(full_html=False, include_plotlyjs=False, config={"displaylogo": False})
    return f"<figure>{plot}<figcaption>{escape(chart.reading)}</figcaption></figure>"
