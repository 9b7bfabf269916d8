"""``save_model`` and ``load_model``."""

import os
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..estimators import FusedMixture, FusedModel, fitted_of
from ..estimators.far import far_limit
from ..files import write_atomically
from ..notes import at_level, warning
from ..tables import Table, schema_of
from ..wording import counted
from .estimator_members import estimator_name
from .model_file import Source, model_bytes, read_model
from .saved import SavedModel


def save_model(model: FusedModel, path: str | os.PathLike[str], table: Table | None = None) -> None:
    """Write a fitted estimator to a file that holds no code. A failure leaves the old file whole.

    Parameters
    ----------
    model : FusedEnsemble, FusedClassifier, FusedQDA or FusedMixture
        A fitted estimator. One with more features than rows reveals its training rows, so share
        the file as you would share the table.
    path : str or path
        The file to write. One that exists is replaced.
    table : the result of ``read_table``, or None
        The table that the model was fitted to. With it, the file also knows the columns by name,
        and how far from every class a new row may lie; that takes three quick refits.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from ridgefusion import FusedQDA, load_model, save_model
    >>> X, y = [[0, 1], [1, 0], [1, 1], [7, 8], [8, 7], [8, 8]], list("aaabbb")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "model.ridgefusion")
    ...     save_model(FusedQDA(shrinkage=1, fusion=1).fit(X, y), path)
    ...     path.exists()
    True
    """
    estimator_name(model)
    if not model.__sklearn_is_fitted__():
        raise InputError("The model is not fitted yet; call fit before saving it.")
    known = _known_from_its_file(model)
    saved = known or SavedModel(model)
    if table is not None:
        _check_columns(model, table)
        saved = replace(saved, schema=schema_of(table))
        if known is None:
            warnings = tuple(at_level("warning", table.notes))
            remarks = tuple(note for note in table.notes if note.code == "dismissed")
            saved = replace(saved, far=_far(model, table), warnings=warnings, remarks=remarks)
    write_atomically(path, model_bytes(saved))


def load_model(path: Source) -> Any:
    """Open a saved model. A damaged, foreign or newer file raises ``InputError``.

    Parameters
    ----------
    path : str, path or bytes
        The file that ``save_model``, ``--out`` or the Export page wrote, or its content.

    Returns
    -------
    A fitted estimator of the class that was saved. It has two more attributes, None where the file
    does not know. ``schema_`` is for ``read_table(new, like=model.schema_)``. ``measured_`` has the
    held-out ``error`` and its ``interval``; the warnings that came with it stand in ``notes_``.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from ridgefusion import FusedQDA, load_model, save_model
    >>> X, y = [[0, 1], [1, 0], [1, 1], [7, 8], [8, 7], [8, 8]], list("aaabbb")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "model.ridgefusion")
    ...     save_model(FusedQDA(shrinkage=1, fusion=1).fit(X, y), path)
    ...     model = load_model(path)
    >>> model.predict([[0, 0], [9, 9]]).tolist()
    ['a', 'b']
    """
    saved = read_model(path)
    model = saved.model
    model.schema_ = saved.schema and saved.asking_for_less(saved.schema)
    model.measured_, model.notes_ = saved.measured, saved.notes
    if saved.decision:
        text = (
            "This model was saved with a threshold or a prevalence. The command ridgefusion "
            "predict and the Predict page apply those; this estimator's own methods do not."
        )
        model.notes_.append(warning("unused_threshold", text))
    model._loaded = fitted_of(model), saved
    return model


def _known_from_its_file(model: FusedModel) -> SavedModel | None:
    """For a model that was loaded, and has not been fitted since."""
    fitted, saved = getattr(model, "_loaded", (None, None))
    return saved if fitted is fitted_of(model) else None


def _check_columns(model: FusedModel, table: Any) -> None:
    if not isinstance(table, Table):
        raise InputError(
            f"table must be what read_table returns, not a {type(table).__name__}; read it first."
        )
    if len(table.features) != model.n_features_in_:
        raise InputError(
            f"The table has {counted(len(table.features), 'feature')} and the model "
            f"{model.n_features_in_:,}; give the table that the model was fitted to."
        )
    if list(getattr(model, "feature_names_in_", table.features)) != table.features:
        raise InputError(
            "The table's features differ from the model's in name or order; give the table that "
            "the model was fitted to."
        )


def _far(model: FusedModel, table: Table) -> float | None:
    classes = {str(label) for label in model.classes_}
    rows = table.is_labelled
    if classes <= table.classes.keys():  # else the labels were recoded before the fit
        rows = rows & np.array([str(label) in classes for label in table.y])
    if isinstance(model, FusedMixture):
        rows = rows | ~table.is_labelled
    if not (rows & table.is_labelled).any():
        return None
    groups = None if table.groups is None else table.groups[rows]
    return far_limit(model, table.X[rows], table.y[rows], groups)
