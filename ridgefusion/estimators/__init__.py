"""The scikit-learn face."""

from .mixture import FusedMixture
from .qda import FusedQDA

__all__ = ["FusedMixture", "FusedQDA"]
