"""The HTML report, in a paper's order: the answer, the data, performance, features and methods."""

import platform
from dataclasses import dataclass
from importlib.metadata import version

import pandas as pd

from .. import __version__
from ..analysis.classify import Classification
from ..analysis.cluster import Clustering
from ..analysis.compare import MEASURES
from ..analysis.describe import describe_fit, describe_model
from ..analysis.design import design_sentence, design_table
from ..analysis.importance import SHARED_CREDIT
from ..analysis.links import links
from ..analysis.performance import Performance, decision_for
from ..analysis.permutation import Permutations, verdict_and_notes
from ..analysis.ranking import Ranking
from ..analysis.settings import Settings
from ..analysis.spectra import spectra
from ..figures.links import network
from ..figures.style import Palette
from . import html
from .charts import MOST_CLASSES_DRAWN, Charts, analysis_charts, cluster_charts, comparison_charts
from .methods_text import CITATION, FOR_THE_AUTHORS, methods_paragraph

_LIBRARIES = ("numpy", "scipy", "scikit-learn", "pandas", "plotly")
_MOST_LINES = 10
_TITLES = {
    "components": "Principal components",
    "design": "Principal components, by a side variable",
    "roc": "Receiver operating characteristic (ROC)",
    "calibration": "Calibration",
    "confusion": "Confusion matrix",
    "permutations": "Permutation test",
    "volcano": "Features that differ",
    "heatmap": "The leading features",
    "importance": "Feature importance",
    "tuning": "Tuning of the penalties",
    "members": "The members of the ensemble",
    "eigenvalues": "Shrinkage of the eigenvalues",
    "assignments": "Assigned classes",
    "scores": "Each method on each split",
}


@dataclass(frozen=True)
class Extras:
    """Other results for the same rows, which the report includes if they are there."""

    tuned: Classification | None = None  # the search, when the penalties were set by hand
    others: tuple[Classification, ...] = ()  # the other methods' fits
    clusters: Clustering | None = None
    compared: Ranking | None = None
    permutations: Permutations | None = None


def report(
    name: str, result: Classification | Clustering, settings: Settings, script: str, extras: Extras
) -> bytes:
    """``settings`` adds to the result's own how its probabilities are to be used."""
    writer = _Writer(result, settings, extras)
    if isinstance(result, Clustering):
        parts = [*writer.clustering(result), *writer.data(), *writer.methods(script)]
        parts += writer.section("Appendix: tuning", writer.draw("tuning"))
        return html.page(f"ridgefusion report: {name}", parts)
    parts, is_paper = writer.answer(result), settings.goal == "paper"
    parts += writer.section("Tuning and shrinkage", writer.penalties(result)) if is_paper else []
    parts += [*writer.data(), *writer.performance(result), *writer.features(result)]
    if extras.clusters:
        parts += [html.heading("Clustering"), *writer.clustering(extras.clusters)]
    if extras.compared:
        parts += writer.comparison(extras.compared)
    parts += writer.methods(script)
    if not is_paper:
        parts += writer.section("Appendix: tuning and shrinkage", writer.penalties(result))
    return html.page(f"ridgefusion report: {name}", parts)


class _Writer:
    def __init__(
        self, result: Classification | Clustering, settings: Settings, extras: Extras
    ) -> None:
        self._result, self._settings, self._extras = result, settings, extras
        self._exhibits, self._given = html.Exhibits(), set[str]()
        if isinstance(result, Clustering):
            self._charts = cluster_charts(result)
        else:
            decision, beside = decision_for(result.dataset, settings), (extras.tuned, extras.others)
            self._charts = analysis_charts(result, decision, extras.permutations, *beside)

    def draw(self, *names: str, charts: Charts | None = None) -> list[str]:
        """Those that this result has."""
        charts = self._charts if charts is None else charts
        return [self._exhibits.chart(charts[n](), n, _TITLES[n]) for n in names if n in charts]

    def section(self, title: str, parts: list[str]) -> list[str]:
        return [html.heading(title), *parts] if parts else []

    def _warnings(self, notes: list) -> str:
        """Each is given once."""
        new = [note for note in notes if note not in self._given]
        self._given.update(new)
        return html.warnings(new)

    def answer(self, result: Classification) -> list[str]:
        shuffled = self._extras.permutations
        verdict, notes = verdict_and_notes(result, shuffled)
        return [
            html.text(result.dataset.description()),
            html.answer(result.evaluation.sentence(), verdict.headline),
            self._warnings(notes),
            html.text(
                verdict.evidence(), shuffled.sentence() if shuffled else "", result.how_tested()
            ),
            html.text(describe_model(result.settings, result.model), result.importance.sentence()),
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
            if len(table) > _MOST_LINES:
                reading += (
                    f" These are the first {_MOST_LINES} of {len(table):,}, the most serious first."
                )
            parts.append(self._exhibits.table(table[:_MOST_LINES], "Side variables", reading))
        return [*parts, *self.draw("components", "design"), html.remarks(result.notes)]

    def performance(self, result: Classification) -> list[str]:
        found = Performance(result.evaluation, decision_for(result.dataset, self._settings))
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
        return [
            *parts,
            *self.draw("roc", "calibration"),
            html.text(result.evaluation.on_confidence()),
            *self.draw("confusion", "permutations"),
        ]

    def features(self, result: Classification) -> list[str]:
        importance = result.importance
        lines = max(_MOST_LINES, len(importance.panel))
        return [
            html.heading("Features"),
            html.text(importance.differences.sentence(), *importance.differences.limits()),
            *self.draw("volcano", "heatmap"),
            html.text(importance.sentence(), SHARED_CREDIT),
            *self.draw("importance"),
            self._exhibits.table(
                _feature_table(importance.frame(lines)), "The most important features"
            ),
        ]

    def penalties(self, result: Classification) -> list[str]:
        dataset, table = result.dataset, self._exhibits.table
        if parts := self.draw("members"):
            parts.append(html.text("The figures below show the leading member."))
        parts += self.draw("tuning", "eigenvalues")
        if len(dataset.classes) > MOST_CLASSES_DRAWN:
            parts.append(html.text(f"The chart shows the first {MOST_CLASSES_DRAWN} classes."))
        if result.settings.goal == "best":
            return parts
        pairs, numbers = (
            links(result.fitted, dataset.features),
            spectra([result, *self._extras.others]),
        )
        parts.append(table(numbers.condition_numbers(), "Condition numbers"))
        if len(differing := pairs.differing_pairs()[:_MOST_LINES]):
            parts.append(table(differing, "Partial correlations that differ most between classes"))
        names = dataset.classes[:MOST_CLASSES_DRAWN] if result.settings.chosen_method.sparse else []
        for code, name in enumerate(names):
            drawn = network(pairs, code, Palette(dataset.table.y))
            parts.append(self._exhibits.chart(drawn, "network", f"The network of {name}"))
        return parts

    def clustering(self, result: Clustering) -> list[str]:
        return [
            html.text(result.dataset.description()) if result is self._result else "",
            html.answer(result.sentence()),
            self._warnings(result.notes),
            html.text(result.against_guessing(), describe_fit(result.settings, result.model)),
            *self.draw("assignments", charts=cluster_charts(result)),
        ]

    def comparison(self, ranking: Ranking) -> list[str]:
        means = ranking.summary().rename(columns=MEASURES).reset_index(names="Method")
        return [
            html.heading("Comparison"),
            html.text(ranking.recommendation(), ranking.verdict(), ranking.against_guessing()),
            self._warnings(ranking.notes),
            *self.draw("scores", charts=comparison_charts(ranking)),
            self._exhibits.table(means, "Means over the splits"),
            html.remarks(ranking.comparison.notes),
        ]

    def methods(self, script: str) -> list[str]:
        versions = {"ridgefusion": __version__, "Python": platform.python_version()}
        versions |= {each: version(each) for each in _LIBRARIES}
        software = ", ".join(f"{key} {value}" for key, value in versions.items())
        paragraphs = methods_paragraph(self._result, self._settings, self._extras.permutations)
        return [
            html.heading("Methods"),
            *map(html.text, paragraphs.split("\n\n")),
            html.text(CITATION),
            html.text(f"This script gives the same numbers, with {software}."),
            html.code(script),
            html.folded("What only the authors can add (TRIPOD+AI)", html.items(FOR_THE_AUTHORS)),
        ]


def _feature_table(frame: pd.DataFrame) -> pd.DataFrame:
    titles = {
        "feature": "Feature",
        "share": "Importance",
        "direction": "Direction",
        "effect": "Effect size",
        "fold_change": "Fold change",
        "p_value": "p-value",
        "q_value": "FDR",
    }
    shown = frame[list(titles)].assign(share=frame["share"].map("{:.2%}".format))
    return shown.dropna(axis=1, how="all").rename(columns=titles)
