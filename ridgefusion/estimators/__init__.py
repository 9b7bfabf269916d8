"""The scikit-learn face."""

from .base import FusedModel, as_chosen, fitted_of, restore
from .classifier import FusedClassifier
from .mixture import FusedMixture
from .qda import FusedQDA

__all__ = [
    "FusedClassifier",
    "FusedMixture",
    "FusedModel",
    "FusedQDA",
    "as_chosen",
    "fitted_of",
    "restore",
]
