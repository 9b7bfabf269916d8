"""Fitting the mixture from as little as one label a class."""

import numpy as np

from ..core.arrays import Array
from ..core.tuning import Progress
from ..data.dataset import Dataset
from ..estimators import FusedMixture
from ..notes import warning
from ..options.settings import Settings
from ..splits import subjects_by_class
from ..stats.coverage import embedded, lent_to_neighbours

_BORROWERS = 2  # so few that the model stays the plain one


def has_one_a_class(dataset: Dataset, settings: Settings, given: Array) -> bool:
    return subjects_by_class(dataset.codes[given], dataset.groups_of(given, settings)).max() < 2


def fit_mixture(
    model: FusedMixture,
    dataset: Dataset,
    settings: Settings,
    given: Array,
    progress: Progress | None = None,
) -> FusedMixture:
    """Cross-fitting must hold labels out, so a lone label is first lent to its nearest rows."""
    codes = np.where(given, dataset.codes, -1)
    if settings.goal == "best" and has_one_a_class(dataset, settings, given):
        codes = lent_to_neighbours(embedded(dataset.X), codes, dataset.independent, _BORROWERS)
    labels = np.where(codes >= 0, dataset.labels.astype(object)[codes], np.array(None))
    groups = dataset.groups_of(np.arange(len(given)), settings)
    model.fit(dataset.X, labels, groups, progress=progress)
    if (lent := (codes >= 0) & ~given).any():  # they are assigned like any other row
        model.label_distributions_[lent] = model.predict_proba(dataset.X[lent])
        assigned = model.label_distributions_.argmax(axis=1)
        model.transduction_ = model.classes_[assigned]
        model.label_history_[max(model.label_history_)] = assigned
        text = (
            "With one labelled row or subject a class, the fit took each label to hold for its "
            f"{_BORROWERS} nearest rows too. Do not trust the probabilities until you add labels."
        )
        model.notes_ = [
            warning("few_rows", text),
            *(n for n in model.notes_ if n.code != "few_rows"),
        ]
    return model
