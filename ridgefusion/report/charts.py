"""The one list of charts, for ``report.figures``, notebooks, the HTML report and the pages."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ..analysis import Outcome
from ..checks.side_variables import SideVariable
from ..estimators import members_of
from ..figures import (
    classification,
    clustering,
    comparison,
    data,
    differences,
    ensemble,
    features,
    networks,
    shrinkage,
    surface,
)
from ..figures.plot import Chart
from ..figures.style import Palette
from ..inspection.projection import model_view, principal_view

MOST_CLASSES_DRAWN = 15
LEADING_FEATURES = 15

CLASSIFY, CLUSTER, COMPARE = ("classify",), ("cluster",), ("compare",)
NETWORKS = ("networks",)


class ChartSpec(NamedTuple):
    name: str  # its key in ``report.figures``
    title: str
    jobs: tuple[str, ...]
    draw: Callable[[Any], Chart]  # from an Outcome
    section: str | None = None  # of the HTML report
    when: Callable[[Any], Any] = lambda _: True
    page: str | None = None  # on which it is a tab
    in_notebook: bool = False


def charts_of(outcome: Outcome[Any]) -> dict[str, ChartSpec]:
    return {
        each.name: each for each in CHARTS if outcome.job.name in each.jobs and each.when(outcome)
    }


def _palette(outcome: Outcome[Any]) -> Palette:
    return Palette(outcome.dataset.table.y)


def _suspects(outcome: Outcome[Any]) -> list[SideVariable]:
    findings = outcome.result.held_out.design
    return [each.variable for each in findings if each.is_grave or each.outcome == "held out"]


def _has_tests(outcome: Outcome[Any]) -> bool:
    return outcome.result.importance.differences.n_tested > 0


def _was_tuned(outcome: Outcome[Any]) -> bool:
    return not outcome.tuned.settings.is_fixed and outcome.tuned.model.surface_.n_folds > 0


def _tuned_for_predictions(outcome: Outcome[Any]) -> bool:
    return _was_tuned(outcome) and outcome.settings.goal == "best"


def _surface(outcome: Outcome[Any], attribute: str) -> Chart:
    models = outcome.tuned.model, outcome.result.model
    points = [(each.shrinkage_, each.fusion_) for each in models]
    return surface.heatmap(getattr(models[0], attribute), outcome.settings.chosen_method, *points)


def _eigenvalues(outcome: Outcome[Any]) -> Chart:
    drawn = list(range(min(len(outcome.dataset.classes), MOST_CLASSES_DRAWN)))
    return shrinkage.eigenvalues(outcome.spectra(), _palette(outcome), drawn)


CHARTS = [
    ChartSpec(
        "assignments",
        "Assigned classes",
        CLUSTER,
        lambda o: clustering.assignments(
            o.result, model_view(o.result.dataset, o.result.fitted), _palette(o)
        ),
        "answer",
        in_notebook=True,
    ),
    ChartSpec(
        "components",
        "Principal components",
        CLASSIFY + CLUSTER,
        lambda o: data.projection(o.result.dataset, principal_view(o.result.dataset), _palette(o)),
        "data",
    ),
    ChartSpec(
        "design",
        "Principal components, by a side variable",
        CLASSIFY,
        lambda o: data.by_side_variable(
            o.dataset, principal_view(o.dataset), _suspects(o)[0], _palette(o)
        ),
        "data",
        _suspects,
        in_notebook=True,
    ),
    ChartSpec(
        "cohorts",
        "Both cohorts",
        CLASSIFY,
        lambda o: data.cohort_map(o.dataset, _palette(o)),
        "data",
        lambda o: o.has_cohorts,
        page="classification",
        in_notebook=True,
    ),
    ChartSpec(
        "confusion",
        "Confusion matrix",
        CLASSIFY,
        lambda o: classification.confusion(o.result.evaluation),
        "performance",
        in_notebook=True,
    ),
    ChartSpec(
        "confusion",
        "Confusion matrix",
        CLUSTER,
        lambda o: classification.confusion(o.result.scored),
        when=lambda o: o.result.scored,
        page="clustering",
    ),
    ChartSpec(
        "roc",
        "Receiver operating characteristic (ROC)",
        CLASSIFY,
        lambda o: classification.roc(o.result.evaluation, _palette(o), o.performance.decision),
        "performance",
        in_notebook=True,
    ),
    ChartSpec(
        "calibration",
        "Calibration",
        CLASSIFY,
        lambda o: classification.calibration(o.result.evaluation),
        "performance",
    ),
    ChartSpec(
        "permutations",
        "Permutation test",
        CLASSIFY,
        lambda o: classification.shuffles(o.shuffled),
        "performance",
        lambda o: o.shuffled,
    ),
    ChartSpec(
        "volcano",
        "Features that differ",
        CLASSIFY,
        lambda o: differences.volcano(o.result.importance.differences, _palette(o)),
        "features",
        _has_tests,
    ),
    ChartSpec(
        "replication",
        "Effects in each cohort",
        CLASSIFY,
        lambda o: differences.replication(o.result.importance.differences),
        "features",
        lambda o: o.has_cohorts and _has_tests(o),
        page="features",
    ),
    ChartSpec(
        "heatmap",
        "The leading features",
        CLASSIFY,
        lambda o: differences.heatmap(o.result.importance.differences),
        "features",
        _has_tests,
    ),
    ChartSpec(
        "importance",
        "Feature importance",
        CLASSIFY,
        lambda o: features.ranking(o.result.importance.frame(LEADING_FEATURES)),
        "features",
        in_notebook=True,
    ),
    ChartSpec(
        "members",
        "Members",
        CLASSIFY,
        lambda o: ensemble.member_weights(o.result.model),
        "penalties",
        lambda o: len(members_of(o.result.model)) > 1,
        page="tuning",
    ),
    ChartSpec(
        "tuning",
        "Tuning of the penalties",
        CLASSIFY + CLUSTER,
        lambda o: _surface(o, "surface_"),
        "penalties",
        _was_tuned,
    ),
    ChartSpec(
        "likelihood",
        "Validation likelihood",
        CLASSIFY + CLUSTER,
        lambda o: _surface(o, "likelihood_surface_"),
        when=_tuned_for_predictions,
    ),
    ChartSpec(
        "preparations",
        "Scaling and features",
        CLASSIFY + CLUSTER,
        lambda o: ensemble.scalings_and_features(o.tuned.model.candidates_),
        when=_tuned_for_predictions,
    ),
    ChartSpec("eigenvalues", "Shrinkage of the eigenvalues", CLASSIFY, _eigenvalues, "penalties"),
    ChartSpec(
        "scores",
        "Each method on each split",
        COMPARE,
        lambda o: comparison.split_scores(o.result, o.result.measure),
        "answer",
        lambda o: o.result.comparison.finished,
        in_notebook=True,
    ),
    ChartSpec(
        "confusions",
        "Confusion matrices",
        COMPARE,
        lambda o: comparison.confusions(o.result.comparison),
        when=lambda o: o.result.comparison.finished,
        page="compare",
    ),
    ChartSpec(
        "networks",
        "Each class's network",
        NETWORKS,
        lambda o: networks.networks(o.result),
        "links",
        lambda o: len(o.result.links),
        in_notebook=True,
    ),
    ChartSpec(
        "differences",
        "The pairs that differ",
        NETWORKS,
        lambda o: networks.differences(o.result, _palette(o)),
        "pairs",
        lambda o: len(o.result.differing) or o.result.differs_only_plainly,
    ),
    ChartSpec(
        "scatter",
        "The leading pair",
        NETWORKS,
        lambda o: networks.scatter(o.result, o.result.leading(1)[0], _palette(o)),
        "pairs",
        in_notebook=True,
    ),
    ChartSpec(
        "features",
        "Features whose links change",
        NETWORKS,
        lambda o: networks.changing_features(o.result),
        "pairs",
    ),
    ChartSpec(
        "path",
        "From no fusion to full",
        NETWORKS,
        lambda o: networks.fusion_path(o.result, o.result.leading(6), _palette(o)),
        "links",
    ),
]
