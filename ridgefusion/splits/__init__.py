"""Every division of rows into those that train and those that are held out."""

from .blocks import batch_folds, block_folds
from .similarity import residuals, similar_order
from .splitter import Split, Splitter, subjects_by_class
from .subjects import copy_codes, joined, repeat_by_chance, subject_codes, with_copies
from .tuning import dealt_splits, tuning_folds

__all__ = [
    "Split",
    "Splitter",
    "batch_folds",
    "block_folds",
    "copy_codes",
    "dealt_splits",
    "joined",
    "repeat_by_chance",
    "residuals",
    "similar_order",
    "subject_codes",
    "subjects_by_class",
    "tuning_folds",
    "with_copies",
]
