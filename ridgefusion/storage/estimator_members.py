"""The member that says which estimator this is, how it was set, and what tuning chose."""

from typing import Any

import numpy as np

from ..core.fitted import Fitted
from ..errors import InputError
from ..estimators import FusedClassifier, FusedEnsemble, FusedMixture, FusedModel, FusedQDA, restore
from ..estimators.goals import FILLS
from ..notes import as_notes, at_level
from .fields import Fields, is_a, note_codes

_ESTIMATORS: dict[str, type[FusedModel]] = {
    "FusedClassifier": FusedClassifier,
    "FusedEnsemble": FusedEnsemble,
    "FusedMixture": FusedMixture,
    "FusedQDA": FusedQDA,
}
_PLAIN = None | bool | float | str | list[float | str]
_PENALTIES = ("shrinkage", "fusion")
_INFINITY = "inf"  # JSON has no number for it


def estimator_name(model: Any) -> str:
    for name, kind in _ESTIMATORS.items():
        if isinstance(model, kind):
            return name
    raise InputError(
        f"A {type(model).__name__} cannot be saved; give a FusedEnsemble, FusedClassifier, "
        "FusedQDA or FusedMixture."
    )


def estimator_member(model: FusedModel) -> dict[str, Any]:
    """A parameter that is an object, such as a splitter, is left out: no prediction needs it."""
    parameters = {name: _stored(value) for name, value in model.get_params(deep=False).items()}
    names = getattr(model, "feature_names_in_", None)
    return {
        "estimator": estimator_name(model),
        "parameters": {name: value for name, value in parameters.items() if is_a(value, _PLAIN)},
        "shrinkage": _stored(model.shrinkage_),
        "fusion": _stored(model.fusion_),
        "converged": bool(model.converged_),
        "iterations": int(model.n_iter_),
        "feature_names": None if names is None else names.tolist(),
        "remarks": at_level("remark", model.notes_),
        "warnings": at_level("warning", model.notes_),
        "codes": note_codes(as_notes(model.notes_)),
    }


def read_estimator(fields: Fields, fitted: Fitted) -> FusedModel:
    name = fields.get("estimator", str)
    fields.check(name in _ESTIMATORS, "estimator")
    model, given = _ESTIMATORS[name](), fields.get("parameters", dict[str, _PLAIN])
    for parameter in given.keys() & model.get_params().keys():
        value = given[parameter]
        setattr(model, parameter, _revived(value) if parameter in _PENALTIES else value)
    fields.check(is_a(model.method, str) and model.missing in ("error", *FILLS), "parameters")

    penalties = [_revived(fields.get(each, float | str)) for each in _PENALTIES]
    for each, value in zip(_PENALTIES, penalties, strict=True):
        fields.check(not isinstance(value, str) and value >= 0, each)
    model.shrinkage_, model.fusion_ = map(float, penalties)
    model.converged_, model.n_iter_ = fields.get("converged", bool), fields.get("iterations", int)
    model.notes_ = [*fields.notes("remarks", "remark"), *fields.notes("warnings", "warning")]
    if (names := fields.get("feature_names", list[str] | None)) is not None:
        fields.check(len(set(names)) == len(names) == fitted.n_features, "feature_names")
        model.feature_names_in_ = np.array(names, dtype=object)
    return restore(model, fitted)


def _stored(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_stored(each) for each in value]
    return _INFINITY if isinstance(value, float) and value == np.inf else value


def _revived(value: Any) -> Any:
    if isinstance(value, list):
        return [_revived(each) for each in value]
    return np.inf if value == _INFINITY else value
