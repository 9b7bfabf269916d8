"""The report: the answer and its warnings first, the methods and the citation last."""

import platform
from dataclasses import dataclass
from importlib.metadata import version

from .. import __version__
from ..analysis.classify import Classification
from ..analysis.cluster import Clustering
from ..analysis.compare import MEASURES, Comparison
from ..analysis.describe import describe_features, describe_fit
from ..analysis.importance import SHARED_CREDIT
from ..analysis.links import links
from ..analysis.permutation import Permutations
from ..analysis.projection import model_view, principal_view
from ..analysis.ranking import Ranking
from ..analysis.spectra import spectra
from ..figures import (
    chance,
    classification,
    clustering,
    comparison,
    data,
    features,
    shrinkage,
    surface,
)
from ..figures.candidates import scalings_and_features
from ..figures.links import network
from ..figures.style import Palette
from ..notes import at_level
from . import html
from .methods_text import CITATION, methods_paragraph

_LIBRARIES = ("numpy", "scipy", "scikit-learn", "pandas", "plotly")
_MOST_CLASSES_DRAWN = 15


@dataclass(frozen=True)
class Extras:
    """Other results for the same rows, which the report includes if they are there."""

    tuned: Classification | None = None  # the search, when the penalties were set by hand
    others: tuple[Classification, ...] = ()  # the other methods' fits
    clusters: Clustering | None = None
    compared: Comparison | None = None
    permutations: Permutations | None = None


def report(name: str, result: Classification | Clustering, script: str, extras: Extras) -> bytes:
    dataset, settings = result.dataset, result.settings
    palette = Palette(dataset.table.y)
    if isinstance(result, Classification):
        parts = _answer(result, extras.permutations) + _features(result, palette)
        parts += _classification(result, palette)
        parts += _tuning(extras.tuned or result, result) + _shrinkage(result, extras, palette)
        if extras.clusters:
            parts += [html.heading("Clustering"), *_clustering(extras.clusters, palette, result)]
    else:
        parts = _clustering(result, palette) + _tuning(result, result)
    if extras.compared and extras.compared.finished:
        parts += _comparison(extras.compared, result)
    versions = {"ridgefusion": __version__, "Python": platform.python_version()}
    versions |= {each: version(each) for each in _LIBRARIES}
    parts += [
        html.heading("Data"),
        html.text(dataset.description()),
        html.items(at_level("remark", result.notes)),
        html.chart(data.projection(dataset, principal_view(dataset), palette)),
        html.heading("To get these numbers again"),
        html.items(settings.described("cluster" if isinstance(result, Clustering) else "classify")),
        html.code(script),
        html.text(", ".join(f"{key} {value}" for key, value in versions.items())),
        html.heading("Methods"),
        html.text(methods_paragraph(result, extras.permutations)),
        html.heading("Citation", 3),
        html.text(CITATION),
    ]
    return html.page(f"ridgefusion report: {name}", parts)


def _answer(result: Classification, permutations: Permutations | None) -> list[str]:
    doubts = permutations.doubts(result) if permutations else []
    parts = [
        html.answer(result.evaluation.sentence(), result.verdict.headline),
        html.warnings([*result.notes, *doubts]),
        html.text(result.verdict.evidence(), result.how_tested(), result.importance.sentence()),
        html.text(
            describe_fit(result.settings, result.model),
            describe_features(result.settings, result.model),
        ),
    ]
    if permutations:
        parts += [html.text(permutations.sentence()), html.chart(chance.shuffles(permutations))]
    return parts


def _features(result: Classification, palette: Palette) -> list[str]:
    importance = result.importance
    top, best = importance.frame(20), int(importance.order[0])
    return [
        html.heading("Which features matter"),
        html.text(importance.sentence(), SHARED_CREDIT),
        html.chart(features.ranking(top)),
        html.table(top.dropna(axis=1).rename(columns=lambda name: name.replace("_", " "))),
        html.chart(features.values_by_class(result.dataset, best, palette, importance.logs)),
    ]


def _classification(result: Classification, palette: Palette) -> list[str]:
    evaluation = result.evaluation
    return [
        html.heading("Classification"),
        html.chart(classification.confusion(evaluation)),
        html.table(evaluation.per_class()),
        html.chart(classification.roc(evaluation, palette)),
        html.chart(classification.calibration(evaluation)),
        html.chart(classification.undecided(evaluation)),
    ]


def _tuning(tuned: Classification | Clustering, result: Classification | Clustering) -> list[str]:
    if tuned.settings.is_fixed or not tuned.model.surface_.n_folds:
        return []
    best, point = ((each.model.shrinkage_, each.model.fusion_) for each in (tuned, result))
    method = result.settings.chosen_method
    charts = [surface.heatmap(tuned.model.surface_, method, best, point)]
    if result.settings.goal == "best":
        charts.append(surface.heatmap(tuned.model.likelihood_surface_, method, best, point))
        charts.append(scalings_and_features(tuned.model.candidates_))
    return [html.heading("Tuning"), *map(html.chart, charts)]


def _shrinkage(result: Classification, extras: Extras, palette: Palette) -> list[str]:
    dataset = result.dataset
    eigenvalues, pairs = spectra([result, *extras.others]), links(result.fitted, dataset.features)
    drawn = list(range(min(len(dataset.classes), _MOST_CLASSES_DRAWN)))
    parts = [html.heading("Shrinkage")]
    if len(drawn) < len(dataset.classes):
        parts.append(html.text(f"The charts show the first {len(drawn)} classes."))
    parts += [
        html.chart(shrinkage.eigenvalues(eigenvalues, palette, drawn)),
        html.heading("Condition numbers", 3),
        html.table(eigenvalues.condition_numbers()),
        html.heading("Partial correlations that differ most between classes", 3),
        html.table(pairs.differing_pairs()),
    ]
    for code in drawn if result.settings.chosen_method.sparse else []:
        title = html.heading(f"Network of {dataset.classes[code]}", 3)
        parts += [title, html.chart(network(pairs, code, palette))]
    return parts


def _clustering(
    result: Clustering, palette: Palette, above: Classification | None = None
) -> list[str]:
    view = model_view(result.dataset, result.fitted, separating=True)
    return [
        html.answer(result.sentence()),
        html.warnings(note for note in result.notes if not above or note not in above.notes),
        html.text(result.against_guessing(), describe_fit(result.settings, result.model)),
        html.chart(clustering.assignments(result, view, palette)),
    ]


def _comparison(compared: Comparison, above: Classification | Clustering) -> list[str]:
    ranking = Ranking(compared)
    return [
        html.heading("Comparison"),
        html.text(ranking.verdict(), ranking.against_guessing()),
        html.warnings(note for note in compared.notes if note not in above.notes),
        html.items(note for note in at_level("remark", compared.notes) if note not in above.notes),
        html.chart(comparison.split_scores(ranking, ranking.measure)),
        html.table(ranking.summary().rename(columns=MEASURES).reset_index(names="Method")),
        html.answer(ranking.recommendation()),
    ]
