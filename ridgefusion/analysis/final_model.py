"""From a tested result to the model that predicts new rows and is saved."""

from dataclasses import replace

import numpy as np

from ..core.tuning import Progress
from ..estimators import FusedModel, as_chosen, fitted_of
from ..estimators.far import far_limit
from ..estimators.labels import native
from ..notes import Note, at_level, warning
from ..storage import Measured
from ..tables import schema_of
from ..wording import counted, named
from .chance import Verdict
from .classify import Classification
from .cluster import Clustering
from .estimates import seconds_to_fit, seconds_to_refit
from .importance import LARGEST_PANEL
from .performance import decision_for
from .predict import Predictor
from .schemes import EVERY_ROW
from .settings import Settings
from .testing import part


def seconds_to_train(result: Classification | Clustering) -> float:
    if isinstance(result, Classification):
        return seconds_to_refit(result.dataset, result.settings)
    fixed = replace(result.settings, shrinkage=1.0, fusion=1.0)
    return 3 * seconds_to_fit(result.dataset, fixed, em=True)


def train_predictor(
    result: Classification | Clustering, progress: Progress | None = None
) -> Predictor:
    """Use every label at the choices already made, and learn how far an ordinary row can lie."""
    dataset, settings = result.dataset, result.settings
    if isinstance(result, Classification):
        rows, saw_all = np.flatnonzero(dataset.labelled), result.scheme in EVERY_ROW
    else:
        rows, saw_all = np.arange(len(dataset.y)), not result.hidden.any()
    X, y, groups = dataset.X[rows], dataset.y[rows], dataset.groups_of(rows, settings)
    model: FusedModel = result.model
    if not saw_all:
        model = as_chosen(model).fit(X, native(y), groups, progress=part(progress, 0, 2))
    far = far_limit(result.model, X, y, groups, settings.seed, part(progress, 1, 2))
    warnings = at_level("warning", result.notes)
    if result.verdict and not result.verdict.beats_baseline:
        warnings.insert(0, warning("chance", result.verdict.sentence()))
    schema = schema_of(dataset.table)
    return Predictor(model, schema, len(rows), far, _measured(result), tuple(warnings))


def changed_panel(result: Classification | Clustering, predictor: Predictor) -> list[Note]:
    """Whoever measures only the features that the result names could not use this model."""
    used = predictor.fitted.used
    if len(used) > LARGEST_PANEL or np.isin(used, fitted_of(result.model).used).all():
        return []
    names = [result.dataset.features[column] for column in used]
    text = (
        f"The saved model was fitted again to all {predictor.n_rows:,} rows, and its features "
        f"differ from those of the tested model. For new samples, measure "
        f"{named(names, len(names))}."
    )
    return [warning("changed_panel", text, columns=names)]


def with_settings(
    predictor: Predictor,
    result: Classification | Clustering,
    settings: Settings,
    verdict: Verdict | None,
) -> Predictor:
    """With what needs no new fit: a threshold, a prevalence, and the verdict as it stands now."""
    if predictor.measured and verdict:
        predictor = replace(
            predictor, measured=replace(predictor.measured, verdict=verdict.headline)
        )
    if settings.threshold is None and settings.prevalence is None:
        return predictor
    return replace(predictor, decision=decision_for(result.dataset, settings))


def _measured(result: Classification | Clustering) -> Measured | None:
    if isinstance(result, Classification):
        evaluation, how = result.evaluation, result.how_tested()
    elif result.hidden.any():
        evaluation = result.evaluation(result.proba)
        how = f"Clustered with {counted(result.hidden.sum(), 'label')} hidden, and tested on those."
    else:  # its check is of another model, so that error is not this one's
        return None
    headline = result.verdict.headline if result.verdict else ""
    return Measured(evaluation.errors, len(evaluation.truth), evaluation.interval, how, headline)
