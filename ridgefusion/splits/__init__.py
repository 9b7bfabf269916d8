"""Every division of rows into those that train and those that are held out."""

from .splitter import Split, Splitter, subjects_by_class
from .subjects import copy_codes, repeat_by_chance, subject_codes, with_copies
from .tuning import Folds, dealt_splits, tuning_folds

__all__ = [
    "Folds",
    "Split",
    "Splitter",
    "copy_codes",
    "dealt_splits",
    "repeat_by_chance",
    "subject_codes",
    "subjects_by_class",
    "tuning_folds",
    "with_copies",
]
