"""Label the unlabelled rows, and see what they added."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..checks.review import Review
from ..core.arrays import Array
from ..core.fitted import Fitted
from ..core.tuning import Progress
from ..data.dataset import Dataset, SmallClassError
from ..estimators import FusedMixture, fitted_of
from ..notes import Note, as_notes, remark, warning
from ..options.keywords import for_job
from ..options.settings import Settings
from ..splits import subjects_by_class
from ..stats.chance import Verdict
from ..stats.evaluation import Evaluation, probability_frame
from ..validation.plan import HiddenLabels
from ..validation.runtime import seconds_to_fit
from ..validation.tasks import part
from ..validation.testing import retester
from ..wording import counted
from .classify import Classification, classify, seconds_to_classify
from .job import Job, Request
from .predict import NOT_CALIBRATED


@dataclass(frozen=True, eq=False)
class Clustering:
    """``given`` marks the rows whose label the model saw, ``hidden`` those it is scored on.

    With none hidden, ``check`` cross-validates the labelled rows alone, if there are enough.
    """

    dataset: Dataset
    settings: Settings
    model: FusedMixture
    given: Array
    hidden: Array
    alone: Array  # every row's probabilities from a fit to the given rows alone
    check: Classification | None
    verdict: Verdict | None
    notes: list[Note]

    @property
    def fitted(self) -> Fitted:
        return fitted_of(self.model)

    @property
    def proba(self) -> Array:
        return self.model.label_distributions_

    def evaluation(self, proba: Array) -> Evaluation:
        rows = np.flatnonzero(self.hidden)
        return self.dataset.evaluation(rows, proba[rows], self.settings)

    @property
    def changed(self) -> int:
        """Assignments that differ from those of the labelled rows alone."""
        return int((self.proba.argmax(axis=1) != self.alone.argmax(axis=1))[~self.given].sum())

    def assignments(self) -> pd.DataFrame:
        """A line for each row of the file. The index is its row of the dataset, or -1."""
        dataset = self.dataset
        columns = {
            "class": self.model.transduction_,
            "source": np.where(self.given, "given", "assigned"),
        }
        if self.hidden.any():
            columns["hidden_label"] = np.where(self.hidden, dataset.y, np.array(None))
        frame = probability_frame(dataset.ids, dataset.classes, self.proba, **columns)
        if not len(unused := dataset.unused_rows()):
            return frame
        source = np.where(unused["label"].isna(), "not assigned", "given")
        blank = pd.DataFrame({"id": unused["id"], "class": unused["label"], "source": source})
        order = np.argsort(np.r_[unused["place"], frame.index], kind="stable")
        blank.index = pd.Index([-1] * len(blank))
        return pd.concat([blank, frame.astype({"class": object})]).iloc[order][frame.columns]

    def on_probabilities(self) -> str:
        return "" if self.fitted.calibration else NOT_CALIBRATED

    def sentence(self) -> str:
        if not self.hidden.any():
            return (
                f"Assigned {counted((~self.given).sum(), 'unlabelled row')}. A model of the "
                f"labelled rows alone would have put {self.changed:,} of them in another class."
            )
        with_all, labelled = self.evaluation(self.proba), self.evaluation(self.alone)
        ours, alone = with_all.errors, labelled.errors
        outcome = f"a {'gain' if ours < alone else 'loss'} of {abs(ours - alone):,}"
        if ours == alone:
            outcome = "no change"
        elif not with_all.differs_from(labelled):
            outcome += ", which may be noise"
        return (
            f"{ours:,} of {self.hidden.sum():,} hidden labels come out wrong, against {alone:,} "
            f"from the labelled rows alone: {outcome}."
        )

    def against_guessing(self) -> str:
        if self.verdict is None:
            return "There are too few labels to test whether this is better than guessing."
        if self.check is None:
            return self.verdict.sentence()
        return (
            "The assignments cannot be scored, but a classifier cross-validated on the labelled "
            f"rows gets {self.check.evaluation.error_rate:.1%} wrong. {self.verdict.sentence()}"
        )


@dataclass(frozen=True)
class Cluster(Job[Clustering]):
    name = "cluster"

    def title(self, request: Request) -> str:
        return f"{request.settings.task} and cluster"

    def seconds(self, request: Request) -> float:
        return seconds_to_cluster(request.dataset, request.settings)

    def run(self, request: Request, n_jobs: int, progress: Progress) -> Clustering:
        return cluster(request.dataset, request.settings, n_jobs, progress)


def seconds_to_cluster(dataset: Dataset, settings: Settings) -> float:
    if settings.tune_on == "labeled":
        seconds = seconds_to_fit(dataset, settings, em=settings.is_fixed)
    else:
        seconds = seconds_to_fit(dataset, settings, em=True)
        seconds += seconds_to_fit(dataset, settings, "valley")
    if not HiddenLabels(dataset, settings).share:
        seconds += seconds_to_classify(dataset, settings.plain())
    return seconds


def cluster(
    dataset: Dataset,
    settings: Settings,
    n_jobs: int | None = None,
    progress: Progress | None = None,
) -> Clustering:
    plan, everything = HiddenLabels(dataset, settings), np.arange(len(dataset.y))
    given, hidden = (np.isin(everything, rows) for rows in plan.splits[0])
    model, steps = settings.estimator(n_jobs, "cluster"), 2 if hidden.any() else 3
    labels = np.where(given, dataset.y, np.array(None))
    model.fit(
        dataset.X,
        labels,
        dataset.groups_of(everything, settings),
        progress=part(progress, 0, steps),
    )

    groups = dataset.groups_of(given, settings)
    alone = settings.estimator(n_jobs, "cluster", quick=True).set_params(tune_on="labeled")
    # That search is done already, or one label a class leaves nothing to hold out.
    if settings.tune_on == "labeled" or subjects_by_class(dataset.codes[given], groups).max() < 2:
        alone.set_params(shrinkage=model.shrinkage_, fusion=model.fusion_)
    alone.fit(dataset.X[given], dataset.labels_of(given), groups, progress=part(progress, 1, steps))
    check, verdict = None, None
    if hidden.any():
        retest = retester(dataset, settings.plain(), None, n_jobs, progress)
        held = Review(plan, model.label_distributions_[hidden], retest=retest)
        text = f"Hid {counted(hidden.sum(), 'label')} so that the result can be scored."
        verdict, notes = held.verdict, [*held.notes, remark("hidden_labels", text)]
    else:
        check, notes = _check(dataset, settings, n_jobs, part(progress, 2, steps)), []
        if check:
            verdict = check.verdict
            notes = [note for note in check.notes if note.caveat or note.code == "not_checked"]
        notes = [*dataset.all_notes(settings), *notes]
    if not alone.converged_:
        text = "The fit to the labelled rows alone did not converge."
        notes.append(warning("not_converged", text))
    notes = for_job(as_notes([*notes, *model.notes_]), "cluster")
    proba = alone.predict_proba(dataset.X)
    return Clustering(dataset, settings, model, given, hidden, proba, check, verdict, notes)


def _check(
    dataset: Dataset, settings: Settings, n_jobs: int | None, progress: Progress | None
) -> Classification | None:
    try:
        return classify(dataset, settings.plain(), n_jobs, progress)
    except SmallClassError:
        return None
