"""From a tested result to the model that predicts new rows and is saved."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..core.tuning import Progress
from ..data.dataset import Dataset
from ..estimators import FusedModel, as_chosen, fitted_of
from ..estimators.far import far_limit
from ..estimators.labels import native
from ..inspection.importance import LARGEST_PANEL
from ..notes import Note, at_level, remark, warning
from ..options.settings import Settings
from ..storage import Measured
from ..tables import schema_of
from ..validation.runtime import seconds_to_fit, seconds_to_refit
from ..validation.tasks import part
from ..wording import counted, named
from .classify import Classification, Classify
from .cluster import Cluster, Clustering
from .job import Job, Request
from .predict import Predictor


@dataclass(frozen=True)
class Refit(Job[Predictor]):
    source: Classify | Cluster
    as_tested: bool = False  # the model that saw no test row stays as it is

    def rows(self, dataset: Dataset) -> Dataset:
        return self.source.rows(dataset)

    def settings(self, chosen: Settings) -> Settings:
        return self.source.settings(chosen)

    def needs(self, request: Request) -> Sequence[Classify | Cluster]:
        return [self.source]

    def title(self, request: Request) -> str:
        return "Prepare the tested model" if self.as_tested else "Refit on every row"

    def seconds(self, request: Request) -> float:
        if isinstance(self.source, Classify):
            return seconds_to_refit(request.dataset, request.settings)
        fixed = replace(request.settings, shrinkage=1.0, fusion=1.0)
        return 3 * seconds_to_fit(request.dataset, fixed, em=True)

    def run(self, request: Request, n_jobs: int, progress: Progress) -> Predictor:
        return train_predictor(request.needed[0], progress, self.as_tested)


def train_predictor(
    result: Classification | Clustering, progress: Progress | None = None, as_tested: bool = False
) -> Predictor:
    """Use every label at the choices already made, and learn how far an ordinary row can lie."""
    dataset, settings = result.dataset, result.settings
    if isinstance(result, Classification):
        rows, saw_all = np.flatnonzero(dataset.labelled), result.plan.tests_every_row
        rows = result.train if as_tested else rows
    else:
        rows, saw_all = np.arange(len(dataset.y)), not result.hidden.any()
    X, y, groups = dataset.X[rows], dataset.y[rows], dataset.groups_of(rows, settings)
    model: FusedModel = result.model
    if not (saw_all or as_tested):
        model = as_chosen(model).fit(X, native(y), groups, progress=part(progress, 0, 2))
    far = far_limit(result.model, X, y, groups, settings.seed, part(progress, 1, 2))
    warnings = at_level("warning", result.notes)
    if result.verdict and not result.verdict.beats_baseline:
        warnings.insert(0, warning("chance", result.verdict.sentence()))
    schema = schema_of(dataset.table)
    remarks = [note for note in result.notes if note.code == "dismissed"]
    if isinstance(result, Classification) and not saw_all:
        remarks.append(_which_model(result, as_tested))
    measured = measured_of(result)
    return Predictor(model, schema, len(rows), far, measured, tuple(warnings), None, (*remarks,))


def _which_model(result: Classification, as_tested: bool) -> Note:
    n_train, tests = len(result.train), counted(len(result.test), "test row")
    if as_tested:
        text = (
            f"This is the tested model: it saw {n_train:,} training rows, and none of the {tests}."
        )
        return remark("tested_model", text)
    return remark(
        "refitted_model",
        f"This is the refitted model: it has seen the {tests} too, so it cannot be tested on them. "
        "Its error was measured before that, with the tested model.",
    )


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


def measured_of(result: Classification | Clustering) -> Measured | None:
    if isinstance(result, Classification):
        evaluation, how = result.evaluation.decided, result.how_tested()
    elif result.scored:
        evaluation = result.scored
        how = f"Clustered with {counted(result.hidden.sum(), 'label')} hidden, and tested on those."
    else:  # its check is of another model, so that error is not this one's
        return None
    headline = result.verdict.headline if result.verdict else ""
    figures = evaluation.errors, len(evaluation.truth), evaluation.interval
    return Measured(*figures, how, headline, evaluation.rule.threshold if evaluation.rule else None)
