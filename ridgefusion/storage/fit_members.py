"""The members that a prediction is computed from.

Here and in the other ``_members`` files, the stored names are the format. They stay as they are
when a field is renamed.
"""

from typing import Any

import numpy as np

from ..core.calibration import Calibration
from ..core.fitted import Fitted
from ..core.gaussian import GaussianClasses
from ..core.precisions import Precisions
from ..core.preprocessing.space import Space
from ..errors import InputError
from .archive import Archive, OversizedError
from .fields import Fields, is_a, require
from .space_members import read_space, space_arrays, space_fields

_LABELS = list[str] | list[bool] | list[int] | list[float]
_LARGEST = 1e150  # that can be multiplied by its like
MOST_ENTRIES = 100_000_000  # of the class means, and of the class names padded to one length


def least_format(fitted: Fitted) -> int:
    """A reader of format 1 would pass over the later members, and so predict wrongly."""
    space = fitted.space
    later = (space.normalizer, space.low, space.shares, space.ranks)
    return 1 if fitted.leader is fitted and all(each is None for each in later) else 2


def fit_members(fitted: Fitted) -> dict[str, Any]:
    space, classes, calibration = fitted.space, fitted.classes, fitted.calibration
    if not is_a(fitted.labels.tolist(), _LABELS):
        raise InputError("Only classes named by text or numbers can be saved; rename them.")
    members = {
        "fit.json": {
            "classes": fitted.labels.tolist(),
            **space_fields(space),
            "calibration": calibration
            and {
                "width": calibration.width,
                "widening": calibration.widening,
                "power": calibration.power,
            },
        },
        **space_arrays(space),
        "priors.npy": classes.priors,
        "means.npy": classes.means,
        "roots.npy": classes.precisions.roots,
        "log_determinants.npy": classes.precisions.block_log_determinants,
        "precisions.npy": classes.precisions.exact,
        "offsets.npy": classes.offsets,
    }
    return {name: value for name, value in members.items() if value is not None}


def read_fit(archive: Archive) -> Fitted:
    fields, space = archive.fields("fit.json"), read_space(archive)
    labels = fields.get("classes", _LABELS)
    fields.check(len(set(labels)) == len(labels) > 1, "classes")
    longest = max(len(str(label)) for label in labels)
    if len(labels) * max(longest, len(space.fill)) > MOST_ENTRIES:
        raise OversizedError
    classes = _classes(archive, len(labels), space)
    fitted = Fitted(np.array(labels), space, classes, _calibration(fields.inner("calibration")))
    # Numbers that are each finite may still overflow together.
    with np.errstate(all="ignore"):
        probe = fitted.log_proba(space.fill[None]), fitted.means, classes.constants()
    require(all(np.isfinite(each).all() for each in probe), "its numbers give no prediction")
    return fitted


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
        exact=archive.optional("precisions.npy", square),
    )
    return GaussianClasses(
        priors=priors,
        means=archive.array("means.npy", (n_classes, width)),
        precisions=precisions,
        offsets=archive.optional("offsets.npy", each),
    )


def _calibration(fields: Fields | None) -> Calibration | None:
    if fields is None:
        return None
    width, widening, power = (float(fields.get(k, float)) for k in ("width", "widening", "power"))
    in_range = min(width, power) > 0 and widening >= 0 and max(width, widening, power) < _LARGEST
    fields.check(in_range, "calibration")
    return Calibration(width=width, widening=widening, power=power)
