"""The members that a prediction is computed from.

Here and in the other ``_members`` files, the stored names are the format. They stay as they are
when a field is renamed.
"""

from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.calibration import Calibration
from ..core.fitted import Fitted
from ..core.gaussian import GaussianClasses
from ..core.precisions import Precisions
from ..core.space import Space
from ..errors import InputError
from .archive import Archive, OversizedError, Shape
from .fields import Fields, is_a, require

_LABELS = list[str] | list[bool] | list[int] | list[float]
_LARGEST = 1e150  # that can be multiplied by its like
_MOST_ENTRIES = 100_000_000  # of the class means, and of the class names padded to one length


def fit_members(fitted: Fitted) -> dict[str, Any]:
    space, classes, calibration = fitted.space, fitted.classes, fitted.calibration
    if not is_a(fitted.labels.tolist(), _LABELS):
        raise InputError("Only classes named by text or numbers can be saved; rename them.")
    members = {
        "fit.json": {
            "classes": fitted.labels.tolist(),
            "standardized": bool(space.standardized),
            "calibration": calibration
            and {
                "width": calibration.width,
                "widening": calibration.widening,
                "power": calibration.power,
            },
        },
        "fill.npy": space.fill,
        "used.npy": space.used,
        "knees.npy": space.knees,
        "bounds.npy": space.bounds,
        "centre.npy": space.centre,
        "scale.npy": space.scale,
        "basis.npy": space.basis,
        "priors.npy": classes.priors,
        "means.npy": classes.means,
        "roots.npy": classes.precisions.roots,
        "log_determinants.npy": classes.precisions.block_log_determinants,
        "precisions.npy": classes.precisions.exact,
        "offsets.npy": classes.offsets,
    }
    return {name: value for name, value in members.items() if value is not None}


def read_fit(archive: Archive) -> Fitted:
    fields, space = archive.fields("fit.json"), _space(archive)
    labels = fields.get("classes", _LABELS)
    fields.check(len(set(labels)) == len(labels) > 1, "classes")
    longest = max(len(str(label)) for label in labels)
    if len(labels) * max(longest, len(space.fill)) > _MOST_ENTRIES:
        raise OversizedError
    classes = _classes(archive, len(labels), space)
    fitted = Fitted(np.array(labels), space, classes, _calibration(fields.inner("calibration")))
    # Numbers that are each finite may still overflow together.
    with np.errstate(all="ignore"):
        probe = fitted.log_proba(space.fill[None]), fitted.means, classes.constants()
    require(all(np.isfinite(each).all() for each in probe), "its numbers give no prediction")
    return fitted


def _optional(archive: Archive, name: str, shape: Shape) -> Array | None:
    return archive.array(name, shape) if name in archive.names else None


def _space(archive: Archive) -> Space:
    fill, used = archive.array("fill.npy", (None,)), archive.array("used.npy", (None,), int)
    in_range = used.min() >= 0 and used.max() < len(fill)
    require(in_range and (np.diff(used) > 0).all(), "used.npy does not list columns in order")
    each = (len(used),)
    scale, knees = archive.array("scale.npy", each), _optional(archive, "knees.npy", each)
    require((scale > 0).all() and (knees is None or (knees > 0).all()), "a scale is not above 0")
    bounds = _optional(archive, "bounds.npy", (2, len(used)))
    require(bounds is None or (bounds[0] <= bounds[1]).all(), "bounds.npy is upside down")
    basis = _optional(archive, "basis.npy", (len(used), None))
    require(basis is None or basis.shape[1] < len(used), "basis.npy has the wrong shape")
    return Space(
        fill=fill,
        used=used,
        centre=archive.array("centre.npy", each),
        scale=scale,
        basis=basis,
        knees=knees,
        bounds=bounds,
        standardized=archive.fields("fit.json").get("standardized", bool),
    )


def _classes(archive: Archive, n_classes: int, space: Space) -> GaussianClasses:
    width = len(space.used) if space.basis is None else space.basis.shape[1] + 1
    each, square = (n_classes,), (n_classes, width, width)
    priors = archive.array("priors.npy", each)
    shares = ((priors > 0) & (priors <= 1)).all() and abs(priors.sum() - 1) < 1e-6
    require(shares, "priors.npy does not hold shares")
    precisions = Precisions(
        roots=archive.array("roots.npy", square),
        block_log_determinants=archive.array("log_determinants.npy", each),
        repeats=space.repeats,
        exact=_optional(archive, "precisions.npy", square),
    )
    return GaussianClasses(
        priors=priors,
        means=archive.array("means.npy", (n_classes, width)),
        precisions=precisions,
        offsets=_optional(archive, "offsets.npy", each),
    )


def _calibration(fields: Fields | None) -> Calibration | None:
    if fields is None:
        return None
    width, widening, power = (float(fields.get(k, float)) for k in ("width", "widening", "power"))
    in_range = min(width, power) > 0 and widening >= 0 and max(width, widening, power) < _LARGEST
    fields.check(in_range, "calibration")
    return Calibration(width=width, widening=widening, power=power)
