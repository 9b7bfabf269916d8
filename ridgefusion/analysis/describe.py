"""A fitted model in plain words."""

from typing import Any

from ..estimators import fitted_of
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


def describe_features(model: Any) -> str:
    """Empty for a model that chooses neither its features nor their scaling."""
    if not hasattr(model, "scaling_"):
        return ""
    fitted = fitted_of(model)
    used, total = len(fitted.used), fitted.n_features
    which = f"{used:,} of the {total:,} features" if used < total else counted(total, "feature")
    return f"It uses {'all ' if 1 < used == total else ''}{which}, {_SCALED[model.scaling_]}."
