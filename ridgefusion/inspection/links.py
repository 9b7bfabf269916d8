"""Links between features: partial correlations, and where the classes differ in them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.fitted import Fitted

SCREENED = 500  # on wider data, pairs are looked for among this many features


@dataclass(frozen=True, eq=False)
class Links:
    """``precisions`` (C, k, k), in the model's units, for the features in ``names``."""

    names: list[str]
    classes: list[str]
    precisions: Array
    scale: Array

    @property
    def in_original_units(self) -> Array:
        return self.precisions / np.outer(self.scale, self.scale)

    @property
    def partial_correlations(self) -> Array:
        roots = np.sqrt(np.einsum("cii->ci", self.precisions))
        correlations = -self.precisions / (roots[:, :, None] * roots[:, None, :])
        return correlations * (1 - np.eye(len(self.names))) + 0.0

    def differing_pairs(self, most: int = 15) -> pd.DataFrame:
        """The pairs whose partial correlation has the widest range over the classes."""
        first, second = np.triu_indices(len(self.names), k=1)
        values = self.partial_correlations[:, first, second]
        spread = np.ptp(values, axis=0)
        top = np.argsort(-spread, kind="stable")[:most]
        top = top[spread[top] > 1e-9]
        names = np.array(self.names, dtype=object)
        frame = pd.DataFrame(
            {"feature 1": names[first[top]], "feature 2": names[second[top]], "range": spread[top]}
        )
        return frame.join(pd.DataFrame(values[:, top].T, columns=[f"in {c}" for c in self.classes]))


def links(fitted: Fitted, features: list[str], columns: Array | None = None) -> Links:
    """Among these columns, or else the most telling ones. No p x p matrix is built."""
    if columns is None:
        columns = fitted.telling_columns(SCREENED)
    columns = np.intersect1d(columns, fitted.space.used)
    names, classes = [features[column] for column in columns], [*map(str, fitted.labels)]
    return Links(names, classes, *fitted.scaled_precisions(columns))
