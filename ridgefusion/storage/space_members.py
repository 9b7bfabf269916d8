"""The members that prepare a row for a model."""

from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.preprocessing.normalizer import NORMALIZATIONS, Normalizer
from ..core.preprocessing.ranks import Ranks
from ..core.preprocessing.scalings import SCALINGS, own_deviations
from ..core.preprocessing.space import Space
from .archive import Archive
from .fields import require

_MOST_KNOTS = 255
_LARGEST = 1e150  # that a training row may hold


def space_fields(space: Space) -> dict[str, Any]:
    """Its keys in fit.json."""
    return {
        "scaling": space.scaling,
        "standardized": SCALINGS[space.scaling].divisors is own_deviations,
        "normalize": space.normalizer and space.normalizer.kind,
        "shares": space.shares and space.shares.kind,
        "weighted": bool(space.weighted),
    }


def space_arrays(space: Space) -> dict[str, Array]:
    arrays = {
        "fill.npy": space.fill,
        "low.npy": space.low,
        "divided.npy": space.normalizer and space.normalizer.divided,
        "profile.npy": space.normalizer and space.normalizer.profile,
        "shares_divided.npy": space.shares and space.shares.divided,
        "shares_profile.npy": space.shares and space.shares.profile,
        "used.npy": space.used,
        "knots.npy": space.ranks and space.ranks.knots,
        "knot_scores.npy": space.ranks and space.ranks.scores,
        "knees.npy": space.cofactors,
        "bounds.npy": space.bounds,
        "centre.npy": space.centre,
        "scale.npy": space.scale,
        "basis.npy": space.basis,
    }
    return {name: value for name, value in arrays.items() if isinstance(value, np.ndarray)}


def _columns(archive: Archive, name: str, n_features: int) -> Array:
    columns = archive.array(name, (None,), int)
    in_range = columns.min() >= 0 and columns.max() < n_features
    require(in_range and (np.diff(columns) > 0).all(), f"{name} does not list columns in order")
    return columns


def _normalizer(archive: Archive, n_features: int, key: str, prefix: str) -> Normalizer | None:
    fields, name = archive.fields("fit.json"), f"{prefix}profile.npy"
    kind = fields.optional(key, str | None)
    if kind is None and name not in archive.names:
        return None
    fields.check(kind in NORMALIZATIONS, key)
    divided = _columns(archive, f"{prefix}divided.npy", n_features)
    profile = archive.array(name, divided.shape)
    require(profile.min() >= 0 and profile.any(), f"{name} does not hold amounts")
    return Normalizer(kind, divided, profile)


def _ranks(archive: Archive, n_used: int) -> Ranks | None:
    if not archive.names & {"knots.npy", "knot_scores.npy"}:
        return None
    knots = archive.array("knots.npy", (None, n_used))
    require(len(knots) <= _MOST_KNOTS, "knots.npy has the wrong shape")
    ranks = Ranks(knots, archive.array("knot_scores.npy", knots.shape))
    rising = all(np.abs(each).max() <= _LARGEST and (each[1:] >= each[:-1]).all() for each in ranks)
    require(rising, "the knots of its ranks do not rise")
    return ranks


def _scaling(archive: Archive) -> str:
    """A file that names none, or one unknown here, is described by the parts that it has."""
    fields = archive.fields("fit.json")
    standardized = fields.get("standardized", bool)
    if (name := fields.optional("scaling", str)) in SCALINGS:
        return name
    parts = {"knots.npy": "rank", "shares_profile.npy": "shares", "knees.npy": "log"}
    plain = "standard" if standardized else "none"
    return next((name for part, name in parts.items() if part in archive.names), plain)


def read_space(archive: Archive) -> Space:
    fill = archive.array("fill.npy", (None,))
    used = _columns(archive, "used.npy", len(fill))
    each = (len(used),)
    scale, cofactors = archive.array("scale.npy", each), archive.optional("knees.npy", each)
    require(
        (scale > 0).all() and (cofactors is None or (cofactors > 0).all()), "a scale is not above 0"
    )
    bounds = archive.optional("bounds.npy", (2, len(used)))
    require(bounds is None or (bounds[0] <= bounds[1]).all(), "bounds.npy is upside down")
    basis = archive.optional("basis.npy", (len(used), None))
    require(basis is None or basis.shape[1] < len(used), "basis.npy has the wrong shape")
    return Space(
        fill=fill,
        used=used,
        centre=archive.array("centre.npy", each),
        scale=scale,
        basis=basis,
        cofactors=cofactors,
        bounds=bounds,
        scaling=_scaling(archive),
        normalizer=_normalizer(archive, len(fill), "normalize", ""),
        low=archive.optional("low.npy", fill.shape),
        shares=_normalizer(archive, len(fill), "shares", "shares_"),
        ranks=_ranks(archive, len(used)),
        weighted=archive.fields("fit.json").optional("weighted", bool, False),
    )
