"""Every division of rows into those that train and those that are held out."""

from .splitter import Split, Splitter, subjects_by_class
from .tuning import Folds, dealt_splits, tuning_folds

__all__ = ["Folds", "Split", "Splitter", "dealt_splits", "subjects_by_class", "tuning_folds"]
