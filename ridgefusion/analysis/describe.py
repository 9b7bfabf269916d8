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
