"""What every command says of its job: how to shorten it, and how it stands against guessing."""

from typing import Any

from ..analysis.chance import Verdict
from ..analysis.dataset import Dataset
from ..analysis.settings import Settings

_FEW = 100


def shortcut(dataset: Dataset, settings: Settings) -> str:
    if len(dataset.features) > _FEW and not (settings.max_features or settings.n_features):
        flag = "--max-features" if settings.goal == "paper" else "--n-features"
        return f"{flag} {_FEW}"
    return "fewer --folds" if settings.method == "rda" else "--method rda, or fewer --folds"


def judged_json(dataset: Dataset, verdict: Verdict | None) -> dict[str, Any]:
    return {
        "subjects": dataset.n_subjects,
        "baseline_error": verdict.baseline_error if verdict else None,
        "beats_baseline": verdict.beats_baseline if verdict else None,
    }
