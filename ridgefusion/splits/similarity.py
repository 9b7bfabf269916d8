"""How alike rows are, apart from their class. Replicates are more alike than other rows."""

import numpy as np
import pandas as pd

from ..core.arrays import Array

_MOST_FEATURES = 1000


def residuals(X: Array, codes: Array) -> Array:
    """Each row's difference from its class, of length one, so that a product is a cosine.

    Ranks within the class keep units and extreme values from counting.
    """
    values = pd.DataFrame(X[:, :: X.shape[1] // _MOST_FEATURES + 1])
    ranks = values.groupby(codes).rank(pct=True)
    apart = (ranks - ranks.groupby(codes).transform("mean")).fillna(0).to_numpy()
    return apart / np.maximum(np.linalg.norm(apart, axis=1, keepdims=True), 1e-12)


def similar_order(X: Array, codes: Array) -> Array:
    """An order of the rows that puts those that are alike next to each other."""
    from scipy.cluster.hierarchy import leaves_list, linkage  # slow to import

    apart = residuals(X, codes)
    members = [np.flatnonzero(codes == code) for code in np.unique(codes)]
    return np.concatenate([rows[leaves_list(linkage(apart[rows], "ward"))] for rows in members])
