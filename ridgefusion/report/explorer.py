"""The explorer as one page that needs neither Python nor a network."""

import json
from html import escape
from typing import Any

from .. import web
from ..analysis import Outcome
from ..exploring import by_hand_of, explorations, explore_within
from ..figures.explorer import explorer, has_paths, view, which_model
from ..notes import at_level
from ..wording import printable

MOST_SECONDS = 6.0  # of work for the cells; a larger table gets a coarser grid

_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>ridgefusion explorer: {title}</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline';
 script-src 'unsafe-inline'">
<style>
html {{ color-scheme: light dark; font: max(16px, 1.05vw)/1.3 system-ui, sans-serif; }}
body {{ margin: 0.7rem 1rem; }}
h1 {{ font-size: 1.3rem; margin: 0; overflow-wrap: anywhere; }}
body > p {{ margin: 0.3rem 0 0.5rem; }}
{style}</style></head>
<body><h1>{title}</h1>
<p>{answer}</p>
<div id="explorer"></div>
{notes}
<script type="application/json" id="values">{values}</script>
<script type="module">{script}
explore({{
  data: JSON.parse(document.getElementById("values").textContent),
  parentElement: document.getElementById("explorer"),
  setTriggerValue() {{}},
}});
</script></body></html>
"""


def contents(outcome: Outcome[Any]) -> str:
    rest = "It holds no other measurements."
    if has_paths(outcome.dataset):
        rest = "It also holds each row's path, which is all of its measurements."
    return (
        "The explorer's file holds the classes' names and eigenvalues, and each row's id, label, "
        f"assigned classes and place on the map. {rest}"
    )


def explorer_page(outcome: Outcome[Any]) -> str:
    """A call computes what is missing. The dashboard has done so before it offers the file."""
    analysis, settings, result = outcome.analysis, outcome.settings, outcome.result
    tuned, by_hand = analysis.tuned, by_hand_of(settings)
    if not analysis.executor.interactive:
        explore_within(MOST_SECONDS, tuned, by_hand)
    found = explorations(tuned, by_hand)
    views = {name: view(each) for name, each in found.items()}
    values = explorer(outcome.dataset, settings.method, views, is_live=False)
    warnings = at_level("warning", outcome.notes)
    answer = [
        f"{settings.chosen_method.title}{', at penalties set by hand' * settings.is_fixed}:",
        result.evaluation.sentence(),
        outcome.headline,
        which_model(found[settings.method], settings),
        "See the warnings below." * bool(warnings),
    ]
    notes = [
        *(f"Warning: {note}" for note in warnings),
        f"{outcome.dataset.description()} {result.how_tested()}",
        contents(outcome),
    ]
    return _PAGE.format(
        title=escape(printable(analysis.origin.title)),
        answer=escape(printable(" ".join(answer))),
        notes="\n".join(f"<p>{escape(printable(note))}</p>" for note in notes),
        style=web.source("plot.css"),
        # No "<" is left to end the script.
        values=json.dumps(values, separators=(",", ":")).replace("<", "\\u003c"),
        script=web.source("explorer.js"),
    )


def framed(page: str) -> str:
    """For a notebook, whose own styles and scripts must not meet the page's."""
    look = 'sandbox="allow-scripts" style="width: 100%; height: 640px; border: 0"'
    return f'<iframe title="The explorer" {look} srcdoc="{escape(page)}"></iframe>'
