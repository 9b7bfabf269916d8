"""The choices behind an analysis, the same for the dashboard and the command line."""

from dataclasses import dataclass, replace
from typing import Any

from ..core.limits import EM_FITS, check_size
from ..core.method import Method
from ..core.methods import make_method
from ..core.tuning import SEARCHES
from ..errors import InputError
from .dataset import Dataset
from .estimates import seconds_for

EVALUATIONS = {
    "auto": "Marked test rows, else a share",
    "holdout": "A held-out share",
    "cv": "Cross-validation",
}


@dataclass(frozen=True)
class Settings:
    method: str = "ridge"
    shrinkage: float | None = None  # None is tuned
    fusion: float | None = None
    criterion: str = "likelihood"
    folds: int = 5
    standardize: bool = True
    equal_priors: bool = False
    max_features: int | None = None
    evaluation: str = "auto"
    test_share: float = 0.25
    seed: int = 0

    def __post_init__(self) -> None:
        if not 0 < self.test_share < 1:
            raise InputError(f"The test share must lie between 0 and 1, not {self.test_share:g}.")
        if not 0 <= self.seed < 2**32:
            raise InputError(f"The seed must be a whole number from 0 to {2**32 - 1}.")
        if self.folds < 2:
            raise InputError(f"At least 2 folds are needed, not {self.folds}.")

    @property
    def chosen_method(self) -> Method:
        return make_method(self.method)

    @property
    def is_fixed(self) -> bool:
        return self.shrinkage is not None and self.fusion is not None

    def untuned(self, method: str | None = None) -> "Settings":
        """With both penalties left to tuning, for this method or another."""
        return replace(self, method=method or self.method, shrinkage=None, fusion=None)

    def estimator_options(self) -> dict[str, Any]:
        return {
            "method": self.method,
            "shrinkage": "auto" if self.shrinkage is None else self.shrinkage,
            "fusion": "auto" if self.fusion is None else self.fusion,
            "standardize": self.standardize,
            "criterion": self.criterion,
            "cv": self.folds,
            "priors": "equal" if self.equal_priors else None,
            "random_state": self.seed,
            "missing": "median",
            "max_features": self.max_features,
        }

    def seconds(self, dataset: Dataset, search: str = "grid", em: bool = False) -> float:
        """About how long tuning and fitting take on one core. Refuses what is too large."""
        n_rows, n_features = dataset.X.shape
        size = n_rows, min(n_features, self.max_features or n_features), len(dataset.classes)
        check_size(self.chosen_method, *size)
        # The final fit is cold and tight, which costs about three grid points.
        fits = 3.0 + (0 if self.is_fixed else self.folds * SEARCHES[search])
        passes = 0.0 if self.criterion == "likelihood" else fits / self.folds
        if em:
            # The more rows there are for each feature, the more iterations it takes.
            iterations = min(3 + 2 * n_rows / size[1], 25)
            fits, passes = fits * (EM_FITS + iterations / 3), 2 * fits * iterations
        training = round(n_rows * (1 - self.test_share) * (1 - 1 / self.folds))
        return seconds_for(self.chosen_method, training, *size[1:], fits, passes)
