"""Plain values for the charts that web/plot.js draws."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..core.arrays import Array
from .style import Palette


def axis(title: str, low: float, high: float, ticks: Iterable[tuple[float, str]] = ()) -> dict:
    return {
        "title": title,
        "range": rounded([low, high]),
        "ticks": [[float(at), text] for at, text in ticks],
    }


def named_axis(title: str, names: Sequence[str], downwards: bool = False) -> dict:
    low, high = (-0.5, len(names) - 0.5)[:: -1 if downwards else 1]
    return axis(title, low, high, enumerate(names))


def looks(palette: Palette, classes: Sequence[str]) -> list[dict[str, str]]:
    return [
        {"name": name, "colour": palette.colour(name), "symbol": palette.marker(name)["symbol"]}
        for name in classes
    ]


def shapes(means: Array, covariances: Array) -> list[list[float]]:
    """The ellipses that hold 90% of two-dimensional Gaussians: centres and Cholesky factors."""
    scaled = -2 * np.log(0.1) * covariances
    first = np.sqrt(np.maximum(scaled[:, 0, 0], 1e-300))
    slant = scaled[:, 0, 1] / first
    second = np.sqrt(np.maximum(scaled[:, 1, 1] - slant**2, 0))
    return rounded(np.column_stack([means, first, slant, second]))


def rounded(values: Any, decimals: int = 3) -> Any:
    """As lists that JSON can hold."""
    return np.nan_to_num(np.asarray(values, dtype=float)).clip(-1e9, 1e9).round(decimals).tolist()
