"""Label the unlabelled rows, and see what they added."""

from dataclasses import dataclass
from functools import cached_property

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
from ..stats.chance import Verdict
from ..stats.coverage import BareGroup
from ..stats.evaluation import Evaluation, probability_frame
from ..validation.plan import HiddenLabels
from ..validation.runtime import seconds_to_fit
from ..validation.tasks import part
from ..validation.testing import retester
from ..wording import counted
from .classify import Classification, classify, seconds_to_classify
from .first_labels import fit_mixture, has_one_a_class
from .job import Job, Request
from .predict import NOT_CALIBRATED
from .suggest import group_warning, uncovered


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
    group: BareGroup | None = None

    @property
    def in_group(self) -> Array:
        """Marks the rows of a group that may be a class that nobody labelled."""
        rows = self.group.rows if self.group and self.group.is_beyond_chance else np.arange(0)
        return np.isin(np.arange(len(self.given)), rows)

    @property
    def fitted(self) -> Fitted:
        return fitted_of(self.model)

    @property
    def proba(self) -> Array:
        return self.model.label_distributions_

    def evaluation(self, proba: Array) -> Evaluation:
        rows = np.flatnonzero(self.hidden)
        return self.dataset.evaluation(rows, proba[rows], self.settings)

    @cached_property
    def scored(self) -> Evaluation | None:
        """On the hidden labels, if there are any."""
        return self.evaluation(self.proba) if self.hidden.any() else None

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
        if self.in_group.any():
            frame["unlabelled_group"] = self.in_group
        if not len(unused := dataset.unused_rows()):
            return frame
        source = np.where(unused["label"].isna(), "not assigned", "given")
        blank = pd.DataFrame({"id": unused["id"], "class": unused["label"], "source": source})
        order = np.argsort(np.r_[unused["place"], frame.index], kind="stable")
        blank["unlabelled_group"] = False
        blank.index = pd.Index([-1] * len(blank))
        return pd.concat([blank, frame.astype({"class": object})]).iloc[order][frame.columns]

    def on_probabilities(self) -> str:
        return "" if self.fitted.calibration else NOT_CALIBRATED

    def sentence(self) -> str:
        if not (size := self.in_group.sum()):
            return self._finding()
        return f"{self._finding()} But {size:,} rows may be of a class that has no label yet."

    def why_no_gain(self) -> str:
        """Empty unless hidden labels show that the unlabelled rows hardly helped."""
        if not self.scored:
            return ""
        if self.scored.errors < 0.75 * (alone := self.evaluation(self.alone)).errors:
            return ""
        is_wide = len(self.dataset.features) * len(self.dataset.classes) > len(self.given)
        if self.settings.goal == "paper" and is_wide:
            return (
                "With more features than rows in a class, each row bends its class to fit itself, "
                "so the paper's EM tends to keep its first guess."
            )
        if alone.error_rate < 0.1:
            return "These labels alone get most rows right, which leaves the others little to add."
        return "Unlabelled rows help only where the labels are few and the classes form clusters."

    def _finding(self) -> str:
        if not (with_all := self.scored):
            changed = (self.proba.argmax(axis=1) != self.alone.argmax(axis=1))[~self.given].sum()
            return (
                f"Assigned {counted((~self.given).sum(), 'unlabelled row')}. A model of the "
                f"labelled rows alone would have put {changed:,} of them in another class."
            )
        labelled = self.evaluation(self.alone)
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
        if were_picked(self.dataset) and not self.hidden.any():
            return "The labelled rows were picked, so only a spot check can measure the error."
        if self.verdict is None:
            return "There are too few labels to test whether this is better than guessing."
        if self.check is None:
            return self.verdict.sentence()
        return (
            "The assignments cannot be scored, but a classifier cross-validated on the labelled "
            f"rows gets {self.check.evaluation.error_rate:.1%} wrong, which holds for the rest "
            f"only if those rows were a random sample. {self.verdict.sentence()}"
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
    steps = 2 if hidden.any() else 3
    stages = part(progress, 0, steps), part(progress, 1, steps)
    model, alone = both_fits(dataset, settings, given, n_jobs, stages)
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
    group = uncovered(dataset)
    if doubts := group_warning(dataset, group):
        notes = [*doubts, *notes]
        verdict = verdict and verdict.qualified(notes)
    if not hidden.any():  # then no error is given, and the summary says why
        notes = [note for note in notes if note.code != "chosen_rows"]
    notes = for_job(as_notes([*notes, *model.notes_]), "cluster")
    proba = alone.predict_proba(dataset.X)
    return Clustering(dataset, settings, model, given, hidden, proba, check, verdict, notes, group)


def both_fits(
    dataset: Dataset,
    settings: Settings,
    given: Array,
    n_jobs: int | None,
    progress: tuple[Progress | None, Progress | None] = (None, None),
    quick: bool = False,
) -> tuple[FusedMixture, FusedMixture]:
    """To every row with the labels of those that ``given`` marks, and to those rows alone."""
    model = settings.estimator(n_jobs, "cluster", quick)
    fit_mixture(model, dataset, settings, given, progress[0])

    groups = dataset.groups_of(given, settings)
    alone = settings.estimator(n_jobs, "cluster", quick=True).set_params(tune_on="labeled")
    # That search is done already, or one label a class leaves nothing to hold out.
    if (is_lone := has_one_a_class(dataset, settings, given)) or settings.tune_on == "labeled":
        alone.set_params(shrinkage=model.shrinkage_, fusion=model.fusion_)
    if is_lone and settings.goal == "best":  # with no spread to learn, the nearest label wins
        alone.set_params(algorithm="em", method="ridge", shrinkage=1.0, fusion=np.inf)
        alone.set_params(scaling="auto", n_features="auto")
    alone.fit(dataset.X[given], dataset.labels_of(given), groups, progress=progress[1])
    return model, alone


def were_picked(dataset: Dataset) -> bool:
    return any(note.code == "chosen_rows" for note in dataset.table.notes)


def _check(
    dataset: Dataset, settings: Settings, n_jobs: int | None, progress: Progress | None
) -> Classification | None:
    try:
        return classify(dataset, settings.plain(), n_jobs, progress)
    except SmallClassError:
        return None
