"""A fitted model in plain words."""

from typing import Any

from ..core.preprocessing.scalings import SCALINGS
from ..estimators import members_of
from ..options.settings import Settings
from ..wording import counted, penalty_text
from .members import describe_ensemble


def describe_fit(settings: Settings, model: Any) -> str:
    method, shrinkage, fusion = settings.chosen_method, model.shrinkage_, model.fusion_
    return (
        f"{method.title}, {'set by hand' if settings.is_fixed else 'tuned'} to shrinkage "
        f"{method.shrinkage.symbol} = {penalty_text(shrinkage)} and fusion {method.fusion.symbol} "
        f"= {penalty_text(fusion)}."
    )


def describe_model(settings: Settings, model: Any) -> str:
    """In one line, whether it is one model or several."""
    if line := describe_ensemble(model):
        return line
    if settings.goal == "paper":  # it chooses neither the features nor their scaling
        return describe_fit(settings, model)
    used, total = int(model.support_.sum()), len(model.support_)
    which = f"{used:,} of the {total:,} features" if used < total else counted(total, "feature")
    which = f"all {which}" if 1 < used == total else which
    return f"{describe_fit(settings, model)} It uses {which}, as {SCALINGS[model.scaling_].values}."


def describe_scaling(model: Any) -> str:
    """The answer to "should I take logs?"."""
    if len({each.scaling for each in model.candidates_}) < 2:
        return "Only one scaling was tried."
    weights = dict.fromkeys(SCALINGS, 0.0)
    for member, weight in members_of(model):
        weights[member.scaling_] += weight
    best = SCALINGS[max(weights, key=weights.__getitem__)]
    return (
        f"This scaling did best: {best.title.lower()}. The model tries logarithms and the other "
        "scalings itself, so give it raw values."
    )
