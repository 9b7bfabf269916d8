"""Ridge fusion, the fused graphical lasso and RDA, for classification and clustering.

The names in ``__all__`` are the public interface; every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import analyze, cluster, compare, networks, suggest
    from .covariances import estimate_precisions
    from .errors import InputError
    from .estimators import FusedClassifier, FusedEnsemble, FusedMixture, FusedQDA
    from .splits import Splitter
    from .storage import load_model, save_model
    from .tables import read_table

__version__ = "0.3.0"
__all__ = [
    "FusedClassifier",
    "FusedEnsemble",
    "FusedMixture",
    "FusedQDA",
    "InputError",
    "Splitter",
    "analyze",
    "cluster",
    "compare",
    "estimate_precisions",
    "load_model",
    "networks",
    "read_table",
    "save_model",
    "suggest",
]

# Loaded on first use: scikit-learn and pandas each take longer to import than most fits take.
_HOMES = {
    "FusedClassifier": "estimators",
    "FusedEnsemble": "estimators",
    "FusedMixture": "estimators",
    "FusedQDA": "estimators",
    "InputError": "errors",
    "Splitter": "splits",
    "analyze": "api",
    "cluster": "api",
    "compare": "api",
    "estimate_precisions": "covariances",
    "load_model": "storage",
    "networks": "api",
    "read_table": "tables",
    "save_model": "storage",
    "suggest": "api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ridgefusion' has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
