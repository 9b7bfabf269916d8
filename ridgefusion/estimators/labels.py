"""Telling labels from blanks."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import Array


def label_array(y: Any) -> Array:
    """An array that does not turn the NaN in a list of strings into the label "nan"."""
    labels = np.asarray(y)
    return np.asarray(y, dtype=object) if labels.dtype.kind in "US" else labels


def has_label(y: Any, unlabeled: Any = None) -> Array:
    """False where a label is None, NaN, the empty string or ``unlabeled``."""
    labels = label_array(y).ravel()
    known = np.array(pd.notna(labels))
    for blank in ("", unlabeled):
        known[known] = labels[known] != blank
    return known


def native(labels: Array) -> Array:
    """Numbers held as objects, as a table's labels are, in a dtype that scikit-learn accepts."""
    return np.array(labels.tolist()) if labels.dtype == object else labels


def warn_of_objects(y: Any) -> None:
    """scikit-learn takes numbers held as objects for no classes, and then does not stratify."""
    if getattr(y, "dtype", None) != np.dtype(object):
        return
    labels = np.asarray(y).ravel()
    if native(labels).dtype.kind in "biuf" and has_label(labels).all():
        warnings.warn(
            "y holds numbers as objects, so scikit-learn's cross-validation would not stratify "
            "by it, and its scores would be wrong. Use X, y = table.labelled(), or y.astype(int).",
            UserWarning,
            stacklevel=4,
        )
