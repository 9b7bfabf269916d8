"""A fitted model in plain words."""

from typing import Any

from ..wording import counted, penalty_text
from .settings import Settings

_SCALED = {
    "standard": "each on its own scale",
    "log": "after taking logarithms",
    "none": "on their common scale",
}


def describe_fit(settings: Settings, model: Any) -> str:
    method, shrinkage, fusion = settings.chosen_method, model.shrinkage_, model.fusion_
    return (
        f"{method.title}, {'set by hand' if settings.is_fixed else 'tuned'} to shrinkage "
        f"{method.shrinkage.symbol} = {penalty_text(shrinkage)} and fusion {method.fusion.symbol} "
        f"= {penalty_text(fusion)}."
    )


def describe_features(settings: Settings, model: Any) -> str:
    """Empty for the paper's goal, which chooses neither the features nor their scaling."""
    if settings.goal == "paper":
        return ""
    used, total = int(model.support_.sum()), len(model.support_)
    which = f"{used:,} of the {total:,} features" if used < total else counted(total, "feature")
    return f"It uses {'all ' if 1 < used == total else ''}{which}, {_SCALED[model.scaling_]}."


def describe_model(settings: Settings, model: Any) -> str:
    return f"{describe_fit(settings, model)} {describe_features(settings, model)}".strip()


def describe_penalties(settings: Settings, model: Any) -> str:
    """What the tuned fusion says about the classes."""
    if not model.surface_.n_folds:
        return "There were too few rows to tune on."
    if model.fusion_ == 0:
        return "Tuning kept the classes apart: each does best with a shape of its own."
    if model.fusion_ == settings.chosen_method.fusion.highest:
        return "Tuning gave all the classes one shape: these rows show no gain from separate ones."
    return "Tuning chose a middle way: the classes borrow part of their shape from each other."


def describe_scaling(settings: Settings, model: Any) -> str:
    """The answer to "should I take logs?"."""
    if len({each.scaling for each in model.candidates_}) < 2:
        lead = "Only one scaling was tried."
    elif model.scaling_ == "log":
        lead = (
            "Logarithms did best, and the model takes them itself, in a form that allows zeros and "
            "negatives: keep uploading raw values."
        )
    else:
        lead = "Logarithms were tried, and did not win."
    return f"{lead} {describe_features(settings, model)}"
