"""Label the unlabelled rows, and see what they added."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.fitted import Fitted
from ..core.tuning import Progress
from ..errors import InputError
from ..estimators import FusedMixture, fitted_of
from ..notes import warning
from ..splits import subjects_by_class
from ..wording import counted
from . import doubts
from .chance import HELD_OUT_LEVEL, Verdict, judge
from .classify import Classification, classify, part
from .dataset import Dataset, SmallClassError
from .estimates import seconds_to_fit
from .evaluation import Evaluation, probability_frame
from .schemes import splitter
from .settings import Settings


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
    alone_converged: bool
    check: Classification | None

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
    def verdict(self) -> Verdict | None:
        if not self.hidden.any():
            return self.check.verdict if self.check else None
        subjects = self.dataset.independent[self.hidden]
        is_new = self.dataset.is_new(self.given, self.hidden)
        return judge(self.evaluation(self.proba), subjects, is_new, HELD_OUT_LEVEL)

    @property
    def changed(self) -> int:
        """Assignments that differ from those of the labelled rows alone."""
        return int((self.proba.argmax(axis=1) != self.alone.argmax(axis=1))[~self.given].sum())

    @cached_property
    def notes(self) -> list[str]:
        notes = [*self.dataset.all_notes(self.settings), *self.model.notes_]
        if not self.alone_converged:
            notes.append(
                warning("not_converged", "The fit to the labelled rows alone did not converge.")
            )
        if not self.hidden.any():
            return notes
        split = np.flatnonzero(self.given), np.flatnonzero(self.hidden)
        return [
            *notes,
            *doubts.copies(self.dataset, self.settings, [split]),
            *doubts.classes_never_found(self.evaluation(self.proba), self.settings),
            f"Hid {counted(self.hidden.sum(), 'label')} so that the result can be scored.",
        ]

    def assignments(self) -> pd.DataFrame:
        dataset = self.dataset
        columns = {
            "class": self.model.transduction_,
            "source": np.where(self.given, "given", "assigned"),
        }
        if self.hidden.any():
            columns["hidden_label"] = np.where(self.hidden, dataset.y, np.array(None))
        return probability_frame(dataset.ids, dataset.classes, self.proba, **columns)

    def sentence(self) -> str:
        if not self.hidden.any():
            return (
                f"Assigned {counted((~self.given).sum(), 'unlabelled row')}. The labelled rows "
                f"alone would have put {self.changed:,} of them in another class."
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


def seconds_to_cluster(dataset: Dataset, settings: Settings) -> float:
    if settings.tune_on == "labeled":
        return seconds_to_fit(dataset, settings, em=settings.is_fixed)
    return seconds_to_fit(dataset, settings, em=True) + seconds_to_fit(dataset, settings, "valley")


def cluster(
    dataset: Dataset,
    settings: Settings,
    n_jobs: int | None = None,
    progress: Progress | None = None,
) -> Clustering:
    hidden = _hidden(dataset, settings)
    given, everything = dataset.labelled & ~hidden, np.arange(len(hidden))
    model = settings.estimator(n_jobs, "cluster")
    labels = np.where(given, dataset.y, np.array(None))
    model.fit(
        dataset.X, labels, dataset.groups_of(everything, settings), progress=part(progress, 0, 2)
    )

    groups = dataset.groups_of(given, settings)
    alone = settings.estimator(n_jobs, "cluster", quick=True).set_params(tune_on="labeled")
    # That search is done already, or one label a class leaves nothing to hold out.
    if settings.tune_on == "labeled" or subjects_by_class(dataset.codes[given], groups).max() < 2:
        alone.set_params(shrinkage=model.shrinkage_, fusion=model.fusion_)
    alone.fit(dataset.X[given], dataset.labels_of(given), groups, progress=part(progress, 1, 2))
    check = None if hidden.any() else _check(dataset, settings, n_jobs)
    proba = alone.predict_proba(dataset.X)
    return Clustering(dataset, settings, model, given, hidden, proba, alone.converged_, check)


def share_to_hide(dataset: Dataset, settings: Settings) -> float:
    if settings.hide is not None:
        return settings.hide
    return 0.5 if dataset.labelled.all() else 0.0


def _hidden(dataset: Dataset, settings: Settings) -> Array:
    share, hidden = share_to_hide(dataset, settings), np.zeros(len(dataset.y), dtype=bool)
    if share:
        hidden = splitter(dataset, settings, np.arange(len(hidden)), settings.seed).hidden(share)
    if hidden.any() or not dataset.labelled.all():
        return hidden
    if not share:
        raise InputError("Every row has a label; blank some, or hide a share of them.")
    unit = "rows" if dataset.subjects is None else "subjects"
    raise InputError(
        f"There are too few {unit} to hide any label, since each class keeps two; add {unit}, "
        "with or without labels."
    )


def _check(dataset: Dataset, settings: Settings, n_jobs: int | None) -> Classification | None:
    """By the quickest of our good classifiers, whichever method clusters."""
    plain = Settings(
        goal="best", evaluation="cv", equal_priors=settings.equal_priors, seed=settings.seed
    )
    try:
        return classify(dataset, plain, n_jobs)
    except SmallClassError:
        return None
