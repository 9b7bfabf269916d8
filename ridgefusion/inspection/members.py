"""An ensemble and its members in plain words."""

from ..core.methods import make_method
from ..core.preprocessing.scalings import SCALINGS
from ..estimators import FusedModel, fitted_of, members_of
from ..wording import counted


def member_title(model: FusedModel) -> str:
    """Such as "Ranks, the best 10 features, separate covariances", of the leading member."""
    member = members_of(model)[0][0]
    return f"{SCALINGS[member.scaling_].title}, {_features(member)}, {_covariances(member)}"


def _features(member: FusedModel) -> str:
    space, asked = fitted_of(member).space, getattr(member, "n_features", "all")
    if space.weighted:
        return "weighted features"
    if asked == "all" or len(space.used) == member.n_features_in_:
        return "all features"
    return f"the best {counted(len(space.used), 'feature')}"


def _covariances(member: FusedModel) -> str:
    apart, fused = make_method(member.method).edges
    return {apart: "separate covariances", fused: "one shared covariance"}.get(
        member.fusion_, "partly fused covariances"
    )


def describe_ensemble(model: FusedModel) -> str:
    """One line. It is empty for a single model."""
    members = members_of(model)
    if len(members) == 1:
        return ""
    title = member_title(model)
    return (
        f"{make_method(model.method).title}, as an average of {len(members)} models that prepare "
        f"the features in different ways. The leading one has {members[0][1]:.0%} of the weight "
        f"({title[0].lower()}{title[1:]})."
    )
