"""The exact proximal step of the FGL penalty, for any number of classes."""

from itertools import accumulate

import numpy as np

from ..arrays import Array


def fused_prox(values: Array, shrinkage: Array, fusion: Array | None) -> Array:
    """For each column v of ``values`` (C, m), the z that minimises

    ½‖z - v‖² + shrinkage Σ_c |z_c| + fusion Σ_{c<m} |z_c - z_m|.
    """
    if fusion is not None and len(values) > 1:
        values = _fuse_pair(values, fusion) if len(values) == 2 else _fuse_many(values, fusion)
    return values - np.minimum(np.maximum(values, -shrinkage), shrinkage)


def _fuse_pair(values: Array, fusion: Array) -> Array:
    middle, half = (values[0] + values[1]) / 2, (values[0] - values[1]) / 2
    half -= np.minimum(np.maximum(half, -fusion), fusion)
    return np.array([middle + half, middle - half])


def _fuse_many(values: Array, fusion: Array) -> Array:
    """The order of the classes is kept, so the penalty is linear and the rest is isotonic."""
    n_classes = len(values)
    ordered = _sorted_rows(values)
    # Any more than the range fuses the same, but would cancel the values' digits away.
    fusion = np.minimum(fusion, ordered[-1] - ordered[0])
    slopes = np.arange(1 - n_classes, n_classes, 2, dtype=values.dtype)[:, None]
    levels = _isotonic(ordered - slopes * fusion)
    # Undo the sort by climbing the levels; tied classes climb by exact zeros.
    fused = levels[0] + (values >= ordered[1]) * (levels[1] - levels[0])
    for rank in range(2, n_classes):
        fused += (values >= ordered[rank]) * (levels[rank] - levels[rank - 1])
    return fused


def _sorted_rows(values: Array) -> Array:
    """An odd-even sorting network: on short columns it is much faster than ``np.sort``."""
    ordered = values.copy()
    for sweep in range(len(values)):
        first, second = ordered[sweep % 2 : -1 : 2], ordered[sweep % 2 + 1 :: 2]
        smaller = np.minimum(first, second)
        np.maximum(first, second, out=second)
        first[...] = smaller
    return ordered


def _isotonic(values: Array) -> list[Array]:
    """Row k becomes the min over j ≥ k of the max over i ≤ k of mean(values[i..j])."""
    totals: list[Array] = []
    levels: list[Array] = []
    for last in range(len(values)):
        totals = [total + values[last] for total in totals]
        means = [total * (1 / (last + 1 - first)) for first, total in enumerate(totals)]
        totals.append(values[last])
        means.append(values[last])
        highest = list(accumulate(means, np.maximum))
        levels = [*map(np.minimum, levels, highest), highest[-1]]
    return levels
