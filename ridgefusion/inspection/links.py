"""A block of the precision matrices, whose entries are the links between features."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Array
from ..core.fitted import Fitted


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


def links(fitted: Fitted, features: list[str], columns: Array | None = None) -> Links:
    """Among these columns, or all that are used. No larger matrix is built."""
    used = fitted.space.used
    columns = used if columns is None else np.intersect1d(columns, used)
    names, classes = [features[column] for column in columns], [*map(str, fitted.labels)]
    return Links(names, classes, *fitted.scaled_precisions(columns))
