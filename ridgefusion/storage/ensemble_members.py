"""The members of a model that may be an ensemble. Each of its models has a folder of its own."""

from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.averaged import Averaged
from ..estimators import FusedClassifier, FusedEnsemble, FusedModel, fitted_of
from .archive import Archive, OversizedError, in_folder
from .estimator_members import estimator_member, read_estimator
from .fields import DamagedError, require
from .fit_members import MOST_ENTRIES, fit_members, read_fit

_MOST_MODELS = 100  # far more than there are preparations


def model_members(model: FusedModel) -> dict[str, Any]:
    members = {"estimator.json": estimator_member(model)}
    if not isinstance(model, FusedEnsemble):
        return members | fit_members(fitted_of(model))
    members["ensemble.json"] = {"weights": model.weights_.tolist()}
    for place, each in enumerate(model.estimators_):
        members |= in_folder(_folder(place), model_members(each))
    return members


def read_model_members(archive: Archive) -> FusedModel:
    if "ensemble.json" not in archive.names:
        model = read_estimator(archive.fields("estimator.json"), read_fit(archive))
        require(not isinstance(model, FusedEnsemble), "it lacks ensemble.json")
        return model
    weights, members = _weights(archive), []
    for place in range(len(weights)):
        members.append(member := _member(archive.folder(_folder(place))))
        first = members[0]
        alike = member.classes_.tolist() == first.classes_.tolist()
        alike &= member.n_features_in_ == first.n_features_in_
        require(alike, "its models differ in their classes or features")
        if len(weights) * member.means_.size > MOST_ENTRIES:
            raise OversizedError
    fitted = Averaged.of([fitted_of(each) for each in members], weights)
    model = read_estimator(archive.fields("estimator.json"), fitted)
    if not isinstance(model, FusedEnsemble):
        raise DamagedError("only an ensemble may have ensemble.json")
    model.estimators_, model.weights_ = members, weights
    return model


def _folder(place: int) -> str:
    return f"models/{place + 1}/"


def _weights(archive: Archive) -> Array:
    fields = archive.fields("ensemble.json")
    weights = fields.get("weights", list[float])
    shares = all(0 < each <= 1 for each in weights) and abs(sum(weights) - 1) < 1e-6
    fields.check(shares and len(weights) <= _MOST_MODELS, "weights")
    return np.array(weights, dtype=float)


def _member(folder: Archive) -> FusedClassifier:
    fitted = read_fit(folder)
    member = read_estimator(folder.fields("estimator.json"), fitted)
    if not isinstance(member, FusedClassifier) or fitted.calibration is None:
        raise DamagedError("one of its models is not a calibrated classifier")
    return member
