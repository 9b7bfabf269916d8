"""The scikit-learn face."""

from .base import FusedModel, fitted_of
from .mixture import FusedMixture
from .qda import FusedQDA

__all__ = ["FusedMixture", "FusedModel", "FusedQDA", "fitted_of"]
