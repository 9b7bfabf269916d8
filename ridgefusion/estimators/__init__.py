"""The scikit-learn face."""

from .base import FusedModel, as_chosen, fitted_of, members_of, restore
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
    "fitted_of",
    "members_of",
    "restore",
]
