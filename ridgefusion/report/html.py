"""One HTML file that holds everything, and loads nothing from anywhere."""

from collections.abc import Iterable
from html import escape

import pandas as pd
from plotly.offline import get_plotlyjs

from ..figures.style import PLOTLY_CONFIG, Chart
from ..notes import at_level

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
.answer {{ font-size: 1.25rem; font-weight: 600; }}
.warning {{ background: #fff6dd; border-left: 4px solid #d99a00; padding: .5rem 1rem; }}
</style>
<script>{plotly}</script></head>
<body><h1>{title}</h1>
{body}
</body></html>
"""


def page(title: str, parts: Iterable[str]) -> bytes:
    return _PAGE.format(title=escape(title), plotly=get_plotlyjs(), body="\n".join(parts)).encode()


def heading(title: str, level: int = 2) -> str:
    return f"<h{level}>{escape(title)}</h{level}>"


def answer(*sentences: str) -> str:
    return f'<p class="answer">{escape(" ".join(sentences))}</p>'


def text(*sentences: str) -> str:
    return f"<p>{escape(' '.join(sentences))}</p>"


def code(source: str) -> str:
    return f"<pre>{escape(source)}</pre>"


def items(lines: Iterable[str]) -> str:
    return "<ul>" + "".join(f"<li>{escape(line)}</li>" for line in lines) + "</ul>"


def warnings(notes: Iterable[str]) -> str:
    return "".join(
        f'<p class="warning"><b>Warning:</b> {escape(note)}</p>'
        for note in at_level("warning", notes)
    )


def table(frame: pd.DataFrame) -> str:
    if frame.empty:
        return text("None.")
    return frame.to_html(index=False, border=0, na_rep="", float_format="{:,.3g}".format)


def chart(drawn: Chart) -> str:
    figure = drawn.figure.update_layout(template="plotly_white")
    plot = figure.to_html(full_html=False, include_plotlyjs=False, config=PLOTLY_CONFIG)
    return f"<figure>{plot}<figcaption>{escape(drawn.reading)}</figcaption></figure>"
