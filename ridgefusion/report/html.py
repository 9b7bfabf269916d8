"""HTML that holds everything, and loads nothing from anywhere."""

from collections import Counter
from collections.abc import Iterable
from html import escape as _escape

import pandas as pd
from plotly.offline import get_plotlyjs

from ..figures.downloads import DOWNLOAD_BUTTONS, PLOTLY_CONFIG, named
from ..figures.plot import Chart
from ..notes import at_level
from ..options.keywords import with_hints
from ..wording import counted, printable

_STYLE = """<style>
.ridgefusion .answer { font-size: 1.2em; font-weight: 600; }
.ridgefusion .warning { background: #fff6dd; color: #1c2430; border-left: 4px solid #d99a00;
  padding: .5em 1em; break-inside: avoid; }
.ridgefusion figure { margin: 1.2em 0; break-inside: avoid; }
.ridgefusion figcaption { font-size: .92em; }
</style>"""
# The text is as wide as a printed page, so that no chart has to be drawn again for printing.
_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data: blob:;
 style-src 'unsafe-inline'; script-src 'unsafe-inline' 'unsafe-eval'">
<title>{title}</title>
<style>
body {{ font: 15px/1.45 system-ui, sans-serif; max-width: 680px; margin: 2rem auto; padding: 0 1rem;
  color: #1c2430; background: white; print-color-adjust: exact; }}
h1 {{ font-size: 1.5em; overflow-wrap: anywhere; }}
h2 {{ margin-top: 1.6em; font-size: 1.25em; border-bottom: 1px solid #d8dde4; break-after: avoid; }}
table {{ border-collapse: collapse; font-size: .88em; margin-top: .3em; }}
th, td {{ padding: .15em 1em .15em 0; border-bottom: 1px solid #e6e9ee; text-align: left; }}
td:first-child {{ overflow-wrap: anywhere; }}
pre {{ background: #f3f5f8; padding: 1em; white-space: pre-wrap; break-inside: avoid; }}
summary {{ cursor: pointer; }}
@page {{ margin: 15mm 14mm; }}
@media print {{ body {{ margin: 0 auto; padding: 0; font-size: 10pt; }} }}
</style>
{style}<script>{plotly}</script>{buttons}
<script>
addEventListener('beforeprint', () =>
  document.querySelectorAll('details').forEach(each => each.open = true));
</script></head>
<body><div class="ridgefusion"><h1>{title}</h1>
{body}
</div></body></html>
"""


def escape(text: object) -> str:
    return _escape(printable(text))


def page(title: str, parts: Iterable[str]) -> bytes:
    scripts = {"style": _STYLE, "plotly": get_plotlyjs(), "buttons": DOWNLOAD_BUTTONS}
    return _PAGE.format(title=escape(title), body="\n".join(parts), **scripts).encode()


def fragment(parts: Iterable[str], with_charts: bool) -> str:
    """For a notebook, whose formula renderer must leave a name with dollar signs alone."""
    scripts = f"<script>{get_plotlyjs()}</script>{DOWNLOAD_BUTTONS}" if with_charts else ""
    kinds = "ridgefusion tex2jax_ignore mathjax_ignore"
    return f'{_STYLE}{scripts}<div class="{kinds}">{"".join(parts)}</div>'


def heading(title: str) -> str:
    return f"<h2>{escape(title)}</h2>"


def answer(*sentences: str) -> str:
    return f'<p class="answer">{escape(" ".join(sentences))}</p>'


def text(*sentences: str) -> str:
    return f"<p>{escape(' '.join(filter(None, sentences)))}</p>"


def code(source: str) -> str:
    return f"<pre>{escape(source)}</pre>"


def folded(title: str, *parts: str) -> str:
    return f"<details><summary>{escape(title)}</summary>{''.join(parts)}</details>"


def items(lines: Iterable[str]) -> str:
    return "<ul>" + "".join(f"<li>{escape(line)}</li>" for line in lines) + "</ul>"


def warnings(notes: Iterable[str], hints: bool = False) -> str:
    return "".join(
        f'<p class="warning"><b>Warning:</b> {escape(with_hints(note, note.remedies * hints))}</p>'
        for note in at_level("warning", notes)
    )


def remarks(notes: Iterable[str], hints: bool = False) -> str:
    found = [with_hints(note, note.remedies * hints) for note in at_level("remark", notes)]
    title = f"{counted(len(found), 'note')} on what was guessed, changed or left out"
    return folded(title, items(found)) if found else ""


class Exhibits:
    """Figures and tables, numbered in the order in which they are asked for."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()

    def chart(self, drawn: Chart, name: str, title: str = "") -> str:
        figure = named(drawn.figure, name).update_layout(template="plotly_white")
        plot = figure.to_html(full_html=False, include_plotlyjs=False, config=PLOTLY_CONFIG)
        return f"<figure>{plot}{self._caption('Figure', title, drawn.reading)}</figure>"

    def table(self, frame: pd.DataFrame, title: str, reading: str = "") -> str:
        cells = frame.to_html(index=False, border=0, na_rep="", float_format="{:,.3g}".format)
        return f"<figure>{self._caption('Table', title, reading)}{cells}</figure>"

    def _caption(self, kind: str, title: str, reading: str) -> str:
        self._counts[kind] += 1
        lead = f"{kind} {self._counts[kind]}. {title}{'.' * bool(title)}"
        return f"<figcaption><b>{escape(lead)}</b> {escape(reading)}</figcaption>"
