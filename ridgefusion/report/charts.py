"""Each result's charts by name, for ``report.figures`` and the HTML report."""

from collections.abc import Callable
from functools import cache

from ..analysis.classify import Classification
from ..analysis.cluster import Clustering
from ..analysis.permutation import Permutations
from ..analysis.projection import model_view, principal_view
from ..analysis.ranking import Ranking
from ..analysis.spectra import spectra
from ..decision import Decision
from ..estimators import members_of
from ..figures import (
    chance,
    classification,
    clustering,
    comparison,
    data,
    design,
    differences,
    features,
    shrinkage,
    surface,
)
from ..figures.candidates import scalings_and_features
from ..figures.members import member_weights
from ..figures.style import Chart, Palette

Charts = dict[str, Callable[[], Chart]]

MOST_CLASSES_DRAWN = 15
LEADING_FEATURES = 15


def analysis_charts(
    result: Classification,
    decision: Decision,
    shuffled: Permutations | None = None,
    tuned: Classification | None = None,
    others: tuple[Classification, ...] = (),
) -> Charts:
    """``tuned`` is the search, if the penalties were set by hand; ``others`` are other methods'."""
    dataset, evaluation, importance = result.dataset, result.evaluation, result.importance
    palette, view = Palette(dataset.table.y), cache(lambda: principal_view(dataset))
    drawn = list(range(min(len(dataset.classes), MOST_CLASSES_DRAWN)))
    charts: Charts = {
        "components": lambda: data.projection(dataset, view(), palette),
        "roc": lambda: classification.roc(evaluation, palette, decision),
        "calibration": lambda: classification.calibration(evaluation),
        "confusion": lambda: classification.confusion(evaluation),
        "importance": lambda: features.ranking(importance.frame(LEADING_FEATURES)),
        "eigenvalues": lambda: shrinkage.eigenvalues(spectra([result, *others]), palette, drawn),
    }
    findings = result.held_out.design
    if shown := [each.variable for each in findings if each.is_grave or each.outcome == "held out"]:
        charts["design"] = lambda: design.by_side_variable(dataset, view(), shown[0], palette)
    if importance.differences.n_tested:
        charts["volcano"] = lambda: differences.volcano(importance.differences, palette)
        charts["heatmap"] = lambda: differences.heatmap(importance.differences)
    if len(members_of(result.model)) > 1:
        charts["members"] = lambda: member_weights(result.model)
    if shuffled:
        charts["permutations"] = lambda: chance.shuffles(shuffled)
    return charts | _tuning(tuned or result, result)


def cluster_charts(result: Clustering) -> Charts:
    dataset, palette = result.dataset, Palette(result.dataset.table.y)
    charts: Charts = {
        "assignments": lambda: clustering.assignments(
            result, model_view(dataset, result.fitted, separating=True), palette
        ),
        "components": lambda: data.projection(dataset, principal_view(dataset), palette),
    }
    if result.hidden.any():
        charts["confusion"] = lambda: classification.confusion(result.evaluation(result.proba))
    return charts | _tuning(result, result)


def comparison_charts(ranking: Ranking) -> Charts:
    if not ranking.comparison.finished:
        return {}
    return {
        "scores": lambda: comparison.split_scores(ranking, ranking.measure),
        "confusions": lambda: comparison.confusions(ranking.comparison),
    }


def _tuning(tuned: Classification | Clustering, result: Classification | Clustering) -> Charts:
    model, method = tuned.model, result.settings.chosen_method
    if tuned.settings.is_fixed or not model.surface_.n_folds:
        return {}
    points = [(each.model.shrinkage_, each.model.fusion_) for each in (tuned, result)]
    charts: Charts = {"tuning": lambda: surface.heatmap(model.surface_, method, *points)}
    if result.settings.goal == "best":
        charts["likelihood"] = lambda: surface.heatmap(model.likelihood_surface_, method, *points)
        charts["preparations"] = lambda: scalings_and_features(model.candidates_)
    return charts
