"""Saved models: a zip of JSON and .npy members, laid out in docs/saved-models.md."""

from .api import load_model, save_model
from .model_file import MODEL_FILE, TESTED_MODEL_FILE, model_bytes, read_model
from .saved import Measured, SavedModel

__all__ = [
    "MODEL_FILE",
    "TESTED_MODEL_FILE",
    "Measured",
    "SavedModel",
    "load_model",
    "model_bytes",
    "read_model",
    "save_model",
]
