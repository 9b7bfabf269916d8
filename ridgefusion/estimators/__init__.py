"""The scikit-learn face."""

from .base import (
    FusedModel,
    as_chosen,
    choices_of,
    finish_fit,
    fitted_of,
    members_of,
    plan_fit,
    restore,
)
from .classifier import FusedClassifier
from .ensemble import FusedEnsemble
from .mixture import FusedMixture
from .qda import FusedQDA

__all__ = [
    "FusedClassifier",
    "FusedEnsemble",
    "FusedMixture",
    "FusedModel",
    "FusedQDA",
    "as_chosen",
    "choices_of",
    "finish_fit",
    "fitted_of",
    "members_of",
    "plan_fit",
    "restore",
]
