"""A fitted model in plain words."""

from typing import Any

from ..core.method import Method
from ..core.methods import make_method
from ..core.preprocessing.scalings import SCALINGS
from ..core.validation import Cell
from ..estimators import FusedModel, fitted_of, members_of
from ..options.settings import Settings
from ..wording import counted, penalty_text


def penalties_text(method: Method, cell: Cell) -> str:
    shrinkage, fusion = map(penalty_text, cell)
    return f"{method.shrinkage.symbol} = {shrinkage}, {method.fusion.symbol} = {fusion}"


def describe_fit(settings: Settings, model: Any) -> str:
    method, shrinkage, fusion = settings.chosen_method, model.shrinkage_, model.fusion_
    return (
        f"{method.title}, {'set by hand' if settings.is_fixed else 'tuned'} to shrinkage "
        f"{method.shrinkage.symbol} = {penalty_text(shrinkage)} and fusion {method.fusion.symbol} "
        f"= {penalty_text(fusion)}."
    )


def describe_model(settings: Settings, model: Any) -> str:
    """In one line, whether it is one model or several."""
    if len(members := members_of(model)) > 1:
        title = member_title(model)
        return (
            f"{settings.chosen_method.title}, as an average of {len(members)} models that prepare "
            f"the features in different ways. The leading one has {members[0][1]:.0%} of the "
            f"weight ({title[0].lower()}{title[1:]})."
        )
    if settings.goal == "paper":  # it chooses neither the features nor their scaling
        return describe_fit(settings, model)
    used, total = int(model.support_.sum()), len(model.support_)
    which = f"{used:,} of the {total:,} features" if used < total else counted(total, "feature")
    which = f"all {which}" if 1 < used == total else which
    return f"{describe_fit(settings, model)} It uses {which}, as {SCALINGS[model.scaling_].values}."


def member_title(model: FusedModel) -> str:
    """Such as "Ranks, the best 10 features, separate covariances", of the leading member."""
    member = members_of(model)[0][0]
    space, asked = fitted_of(member).space, getattr(member, "n_features", "all")
    features = f"the best {counted(len(space.used), 'feature')}"
    if space.weighted or asked == "all" or len(space.used) == member.n_features_in_:
        features = "weighted features" if space.weighted else "all features"
    apart, fused = make_method(member.method).edges
    edges = {apart: "separate covariances", fused: "one shared covariance"}
    covariances = edges.get(member.fusion_, "partly fused covariances")
    return f"{SCALINGS[member.scaling_].title}, {features}, {covariances}"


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
