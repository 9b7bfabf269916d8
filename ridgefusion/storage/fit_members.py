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
from ..core.normalizer import NORMALIZATIONS, Normalizer
from ..core.precisions import Precisions
from ..core.space import Space
from ..errors import InputError
from .archive import Archive, OversizedError, Shape
from .fields import Fields, is_a, require

_LABELS = list[str] | list[bool] | list[int] | list[float]
_LARGEST = 1e150  # that can be multiplied by its like
_MOST_ENTRIES = 100_000_000  # of the class means, and of the class names padded to one length


def least_format(fitted: Fitted) -> int:
    """A reader of format 1 would pass over the later members, and so predict wrongly."""
    return 1 if fitted.space.normalizer is None and fitted.space.low is None else 2


def fit_members(fitted: Fitted) -> dict[str, Any]:
    space, classes, calibration = fitted.space, fitted.classes, fitted.calibration
    if not is_a(fitted.labels.tolist(), _LABELS):
        raise InputError("Only classes named by text or numbers can be saved; rename them.")
    members = {
        "fit.json": {
            "classes": fitted.labels.tolist(),
            "standardized": bool(space.standardized),
            "normalize": space.normalizer and space.normalizer.kind,
            "calibration": calibration
            and {
                "width": calibration.width,
                "widening": calibration.widening,
                "power": calibration.power,
            },
        },
        "fill.npy": space.fill,
        "low.npy": space.low,
        "divided.npy": space.normalizer and space.normalizer.divided,
        "profile.npy": space.normalizer and space.normalizer.profile,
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


def _columns(archive: Archive, name: str, n_features: int) -> Array:
    columns = archive.array(name, (None,), int)
    in_range = columns.min() >= 0 and columns.max() < n_features
    require(in_range and (np.diff(columns) > 0).all(), f"{name} does not list columns in order")
    return columns


def _normalizer(archive: Archive, n_features: int) -> Normalizer | None:
    fields = archive.fields("fit.json")
    kind = fields.optional("normalize", str | None)
    if kind is None and "profile.npy" not in archive.names:
        return None
    fields.check(kind in NORMALIZATIONS, "normalize")
    divided = _columns(archive, "divided.npy", n_features)
    profile = archive.array("profile.npy", divided.shape)
    require(profile.min() >= 0 and profile.any(), "profile.npy does not hold amounts")
    return Normalizer(kind, divided, profile)


def _space(archive: Archive) -> Space:
    fill = archive.array("fill.npy", (None,))
    used = _columns(archive, "used.npy", len(fill))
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
        normalizer=_normalizer(archive, len(fill)),
        low=_optional(archive, "low.npy", fill.shape),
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
