"""The error against the number of labels, with and without the unlabelled rows."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from ..core.tuning import Progress
from ..data.dataset import Dataset
from ..errors import InputError
from ..options.settings import Settings
from ..validation.plan import HiddenLabels
from ..validation.runtime import seconds_to_fit
from ..validation.tasks import map_tasks
from .cluster import both_fits
from .job import Job, Request

DRAWS = 5
_HIDDEN = (0.95, 0.9, 0.75, 0.5)


@dataclass(frozen=True)
class LabelCurve(Job[pd.DataFrame]):
    """A line a draw: the ``share`` hidden, the ``labels`` left, and the errors ``alone`` and
    ``with_unlabelled``.
    """

    name = "cluster"

    def settings(self, chosen: Settings) -> Settings:
        # Each draw tunes afresh, on its labels alone: the paper's search by EM is too slow for so
        # many fits, and penalties from the page would owe something to the hidden labels.
        own = replace(super().settings(chosen).untuned(), hide=None)
        return replace(own, tune_on="labeled") if own.goal == "paper" else own

    def title(self, request: Request) -> str:
        return "Draw the error against the number of labels"

    def seconds(self, request: Request) -> float:
        is_crossfit = request.settings.goal == "best"
        once = seconds_to_fit(request.dataset, request.settings, "valley", em=is_crossfit)
        return 1.5 * once * DRAWS * len(_HIDDEN)

    def run(self, request: Request, n_jobs: int, progress: Progress) -> pd.DataFrame:
        dataset, settings = request.dataset, request.settings
        shares = {}  # on a small table, several leave the same few labels
        for share in _HIDDEN:
            shares[len(HiddenLabels(dataset, replace(settings, hide=share)).splits[0][0])] = share
        tasks = [
            partial(_draw, dataset, replace(settings, hide=share, seed=settings.seed + draw))
            for share in shares.values()
            for draw in range(DRAWS)
        ]
        return pd.DataFrame(map_tasks(tasks, self.seconds(request), n_jobs, progress))


def _draw(dataset: Dataset, settings: Settings) -> dict[str, float | None]:
    everything = np.arange(len(dataset.y))
    given, hidden = (
        np.isin(everything, rows) for rows in HiddenLabels(dataset, settings).splits[0]
    )
    if not hidden.any():
        raise InputError(
            "There are too few labels to hide any, since each class keeps two; label more rows."
        )
    model, alone = both_fits(dataset, settings, given, 1, quick=True)
    found = {
        "alone": alone.predict_proba(dataset.X[hidden]),
        "with_unlabelled": model.label_distributions_[hidden],
    }
    errors = {k: (each.argmax(axis=1) != dataset.codes[hidden]).mean() for k, each in found.items()}
    return {"share": settings.hide, "labels": dataset.labelled[given].sum(), **errors}
