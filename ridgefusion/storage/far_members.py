"""The members that judge a far row by the columns that the model leaves out."""

from typing import Any

import numpy as np

from ..core.novelty import MOST_FACTORS, NoveltyModel
from ..estimators.far import FarLimit
from .archive import Archive, in_folder
from .fields import require
from .space_members import read_space, space_arrays, space_fields

FAR_FOLDER = "far/"
_MOST_CLASSES = 10_000
_LARGEST = 1e50  # so that sums of products stay finite


def far_members(far: float | None) -> dict[str, Any]:
    if not isinstance(far, FarLimit) or far.novelty is None:
        return {}
    members = {
        "fit.json": space_fields(far.novelty.space) | {"limit": far.novelty_limit},
        **space_arrays(far.novelty.space),
        "means.npy": far.novelty.means,
        "loadings.npy": far.novelty.loadings,
    }
    return in_folder(FAR_FOLDER, members)


def read_far(archive: Archive, limit: float, n_features: int) -> FarLimit:
    folder = archive.folder(FAR_FOLDER)
    if not folder.names:
        return FarLimit(limit)
    fields, space = folder.fields("fit.json"), read_space(folder)
    own_limit = fields.get("limit", float)
    fields.check(own_limit >= 1, "limit")
    means = folder.array("means.npy", (None, len(space.used)))
    loadings = folder.array("loadings.npy", (len(space.used), None))
    fits = len(space.fill) == n_features and len(means) <= _MOST_CLASSES
    fits &= loadings.shape[1] <= MOST_FACTORS and np.abs(loadings).max() < _LARGEST
    require(fits, "its test for far rows does not fit its model")
    return FarLimit(limit, NoveltyModel(space, means, loadings), float(own_limit))
