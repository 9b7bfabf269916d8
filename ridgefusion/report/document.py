"""The HTML report, in a paper's order: the answer, the data, performance, features and methods."""

import platform
from importlib.metadata import version
from typing import Any

import pandas as pd

from .. import __version__
from ..analysis import Outcome
from ..checks.design import design_sentence, design_table
from ..estimators import members_of
from ..inspection.describe import describe_model, member_title
from ..inspection.importance import SHARED_CREDIT
from ..inspection.networks import Network
from ..jobs.classify import Classification
from ..jobs.cluster import Cluster, Clustering
from ..jobs.ranking import Ranking
from . import html
from .charts import MOST_CLASSES_DRAWN, charts_of
from .methods_text import CITATION, FOR_THE_AUTHORS, methods_paragraph
from .scripts import script

_LIBRARIES = ("numpy", "scipy", "scikit-learn", "pandas", "plotly")
_MOST_LINES, _MOST_PAIRS = 10, 15


def report(outcome: Outcome[Any]) -> bytes:
    """With the analysis's clustering and comparison, if they have been run."""
    writer, result, analysis = _Writer(outcome), outcome.result, outcome.analysis
    title = f"ridgefusion report: {analysis.origin.title}"
    if isinstance(result, Network):
        return html.page(title.replace(": ", ": networks of ", 1), writer.network(result))
    if isinstance(result, Clustering):
        parts = [*writer.clustering(outcome), *writer.data(), *writer.methods()]
        return html.page(
            title, parts + writer.section("Appendix: tuning", writer.draw("penalties"))
        )
    parts, is_paper = writer.answer(result), outcome.settings.goal == "paper"
    parts += writer.section("Tuning and shrinkage", writer.penalties(result)) if is_paper else []
    parts += [*writer.data(), *writer.performance(result), *writer.features(result)]
    if clusters := analysis.outcome(Cluster(), run=False):
        parts += [html.heading("Clustering"), *writer.clustering(clusters)]
    if compared := analysis.outcome(analysis.comparison, run=False):
        parts += writer.comparison(compared)
    parts += writer.methods()
    if not is_paper:
        parts += writer.section("Appendix: tuning and shrinkage", writer.penalties(result))
    return html.page(title, parts)


class _Writer:
    def __init__(self, outcome: Outcome[Any]) -> None:
        self._outcome, self._result = outcome, outcome.result
        self._exhibits, self._given = html.Exhibits(), set[str]()

    def draw(self, section: str, outcome: Outcome[Any] | None = None) -> list[str]:
        outcome = outcome or self._outcome
        return [
            self._exhibits.chart(each.draw(outcome), each.name, each.title)
            for each in charts_of(outcome).values()
            if each.section == section
        ]

    def section(self, title: str, parts: list[str]) -> list[str]:
        return [html.heading(title), *parts] if parts else []

    def _warnings(self, notes: list) -> str:
        """Each is given once."""
        new = [note for note in notes if note not in self._given]
        self._given.update(new)
        return html.warnings(new)

    def answer(self, result: Classification) -> list[str]:
        shuffled, verdict = self._outcome.shuffled, self._outcome.verdict
        assert verdict
        return [
            html.text(result.dataset.description()),
            html.answer(result.evaluation.sentence(), self._outcome.headline),
            self._warnings(self._outcome.notes),
            html.text(
                verdict.evidence(), shuffled.sentence() if shuffled else "", result.how_tested()
            ),
            html.text(describe_model(result.settings, result.model), result.importance.sentence()),
            *self.draw("answer"),
        ]

    def data(self) -> list[str]:
        result = self._result
        parts = [
            html.heading("Data and design"),
            self._exhibits.table(result.dataset.class_table(), "The classes"),
        ]
        if isinstance(result, Classification):
            table = design_table(result.held_out)
            reading = design_sentence(result.held_out)
            parts.append(self._exhibits.table(table, "Side variables", reading))
        return [*parts, *self.draw("data"), html.remarks(result.notes)]

    def performance(self, result: Classification) -> list[str]:
        found = self._outcome.performance
        table = self._exhibits.table
        parts = [
            html.heading("Performance"),
            table(found.frame(), "Held-out rows", found.setting()),
        ]
        if len(result.dataset.classes) > 2:
            parts.append(
                table(found.by_class(), "Each class against the rest", "With 95% intervals.")
            )
        if (batches := result.batch_table()) is not None:
            parts.append(table(batches, "Each batch", "Tested by a model that never saw it."))
        return [*parts, html.text(result.evaluation.on_confidence()), *self.draw("performance")]

    def features(self, result: Classification) -> list[str]:
        importance = result.importance
        lines = max(_MOST_LINES, len(importance.panel))
        table, reading = importance.table(importance.order[:lines])
        return [
            html.heading("Features"),
            html.text(importance.differences.sentence(), *importance.differences.limits()),
            html.text(importance.sentence(), SHARED_CREDIT),
            *self.draw("features"),
            self._exhibits.table(table, "The most important features", reading),
        ]

    def penalties(self, result: Classification) -> list[str]:
        dataset, table = result.dataset, self._exhibits.table
        parts = self.draw("penalties")
        if len(members := members_of(result.model)) > 1:
            weights = [(member_title(each), f"{weight:.0%}") for each, weight in members]
            parts.append(table(pd.DataFrame(weights, columns=["Model", "Weight"]), "The ensemble"))
            parts.append(
                html.text("The penalties and eigenvalues are those of the leading member.")
            )
        if len(dataset.classes) > MOST_CLASSES_DRAWN:
            parts.append(html.text(f"The chart shows the first {MOST_CLASSES_DRAWN} classes."))
        if result.settings.goal == "best":
            return parts
        return [*parts, table(self._outcome.spectra().condition_numbers(), "Condition numbers")]

    def clustering(self, outcome: Outcome[Clustering]) -> list[str]:
        result = outcome.result
        return [
            html.text(result.dataset.description()) if result is self._result else "",
            html.answer(result.sentence()),
            self._warnings(outcome.notes),
            html.text(
                result.against_guessing(),
                result.on_probabilities(),
                describe_model(result.settings, result.model),
            ),
            *self.draw("answer", outcome),
        ]

    def comparison(self, outcome: Outcome[Ranking]) -> list[str]:
        ranking = outcome.result
        return [
            html.heading("Comparison"),
            html.text(ranking.recommendation(), ranking.lead(), ranking.against_guessing()),
            self._warnings(outcome.notes),
            *self.draw("answer", outcome),
            self._exhibits.table(ranking.table(), "Means over the splits"),
            html.remarks(ranking.comparison.notes),
        ]

    def network(self, network: Network) -> list[str]:
        leading, outcome = network.table()[:_MOST_PAIRS], self._outcome
        reading = f"Only a q-value of at most {network.fdr:g} marks a pair that differs."
        return [
            html.text(outcome.dataset.description()),
            html.answer(network.on_shapes()),
            html.warnings(outcome.notes),
            html.text(network.on_fusion()),
            html.heading("Which pairs differ"),
            html.text(network.on_pairs(), network.on_features()),
            self._exhibits.table(leading, "Partial correlations of the leading pairs", reading),
            *self.draw("pairs"),
            html.heading("Which links are there"),
            html.text(network.on_links()),
            *self.draw("links"),
            html.heading("Methods"),
            html.text(network.method(), network.on_model()),
            html.remarks(outcome.notes),
            html.text(CITATION),
            html.code(script(outcome)),
        ]

    def methods(self) -> list[str]:
        versions = {"ridgefusion": __version__, "Python": platform.python_version()}
        versions |= {each: version(each) for each in _LIBRARIES}
        software = ", ".join(f"{key} {value}" for key, value in versions.items())
        paragraphs = methods_paragraph(self._outcome)
        return [
            html.heading("Methods"),
            *map(html.text, paragraphs.split("\n\n")),
            html.text(CITATION),
            html.text(f"This script gives the same numbers, with {software}."),
            html.code(script(self._outcome)),
            html.folded("What only the authors can add (TRIPOD+AI)", html.items(FOR_THE_AUTHORS)),
        ]
