"""Label the unlabelled rows, and see what they added."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.fitted import Fitted
from ..core.tuning import Progress
from ..errors import InputError
from ..estimators import FusedMixture, fitted_of
from ..notes import warning
from ..splits import Splitter
from ..wording import counted
from .classify import part
from .dataset import Dataset
from .estimates import seconds_to_fit
from .evaluation import Evaluation, probability_frame
from .settings import Settings


@dataclass(frozen=True, eq=False)
class Clustering:
    """``given`` marks the rows whose label the model saw, ``hidden`` those it is scored on."""

    dataset: Dataset
    settings: Settings
    model: FusedMixture
    given: Array
    hidden: Array
    alone: Array  # every row's probabilities from a fit to the given rows alone
    notes: list[str]

    @property
    def fitted(self) -> Fitted:
        return fitted_of(self.model)

    @property
    def proba(self) -> Array:
        return self.model.label_distributions_

    def evaluation(self, proba: Array) -> Evaluation:
        return Evaluation(self.dataset.classes, self.dataset.codes[self.hidden], proba[self.hidden])

    @property
    def changed(self) -> int:
        """Assignments that differ from those of the labelled rows alone."""
        return int((self.proba.argmax(axis=1) != self.alone.argmax(axis=1))[~self.given].sum())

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
        ours, alone = (self.evaluation(each).errors for each in (self.proba, self.alone))
        outcome = (
            "no change"
            if ours == alone
            else f"a {'gain' if ours < alone else 'loss'} of {abs(ours - alone):,}"
        )
        return (
            f"{ours:,} of {self.hidden.sum():,} hidden labels come out wrong, against {alone:,} "
            f"from the labelled rows alone: {outcome}."
        )


def seconds_to_cluster(dataset: Dataset, settings: Settings) -> float:
    if settings.tune_on == "labeled":
        return seconds_to_fit(dataset, settings, em=settings.is_fixed)
    main = seconds_to_fit(dataset, settings, em=True)
    return main + seconds_to_fit(dataset, settings, "valley")


def cluster(
    dataset: Dataset,
    settings: Settings,
    n_jobs: int | None = None,
    progress: Progress | None = None,
) -> Clustering:
    hide = settings.hide
    if hide is None:
        hide = 0.5 if dataset.labelled.all() else 0.0
    hidden = np.zeros(len(dataset.y), dtype=bool)
    if hide:
        hidden = Splitter(dataset.X, dataset.y, random_state=settings.seed).hidden(hide)
    given = dataset.labelled & ~hidden
    if given.all():
        raise InputError("Every row has a label; blank some, or hide a share of them.")
    options = {**settings.estimator_options("cluster"), "n_jobs": n_jobs}
    model = FusedMixture(**options)
    model.fit(dataset.X, np.where(given, dataset.y, np.array(None)), progress=part(progress, 0, 2))

    notes: list[str] = [*model.notes_]
    # That search is done already, or one label a class leaves nothing to hold out.
    if settings.tune_on == "labeled" or np.bincount(dataset.codes[given]).max() < 2:
        options |= {"shrinkage": model.shrinkage_, "fusion": model.fusion_}
    options |= {"tune_on": "labeled", "search": "valley"}
    alone = FusedMixture(**options)
    alone.fit(dataset.X[given], dataset.y[given], progress=part(progress, 1, 2))
    if not alone.converged_:
        notes.append(warning("The fit to the labelled rows alone did not converge."))
    if copies := dataset.copies(given, hidden):
        notes.append(
            warning(
                f"Of the hidden rows, {copies:,} repeat a labelled row exactly, so they are easy."
            )
        )
    return Clustering(
        dataset, settings, model, given, hidden, alone.predict_proba(dataset.X), notes
    )
