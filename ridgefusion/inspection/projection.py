"""Flat pictures of many features."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from sklearn.utils.extmath import randomized_svd

from ..core.arrays import Array
from ..core.fitted import Fitted
from ..core.precisions import safe_inverse
from ..core.preprocessing.space import Preprocessing, learn_space
from ..data.dataset import Dataset

MOST_POINTS = 4000


class Projection(NamedTuple):
    """``points`` (m, 2) for the dataset's ``rows``, which are thinned if very many."""

    rows: Array
    ids: Array
    points: Array
    axis_titles: tuple[str, str]
    caveat: str  # it begins with a space
    shapes: Sequence[tuple[Array, Array]] = ()  # each class's mean and covariance


def principal_view(dataset: Dataset) -> Projection:
    """The first two principal components of the standardized features; labels play no part."""
    rows, caveat = _thinned(dataset)
    one_class = np.zeros(len(rows), dtype=int)
    scaled = learn_space(dataset.X[rows], one_class, Preprocessing(low_rank=False))[1]
    points = _two_columns(scaled @ _leading_axes(scaled, 2))
    shares = (points**2).sum(axis=0) / (scaled**2).sum()
    first, second = (f"PC{i + 1} ({shares[i]:.0%} of the variance)" for i in (0, 1))
    return Projection(rows, dataset.ids[rows], points, (first, second), caveat)


def model_view(dataset: Dataset, fitted: Fitted) -> Projection:
    """The rows and the fitted classes, along the directions that separate them most."""
    (rows, caveat), classes = _thinned(dataset), fitted.classes
    inside = fitted.coordinates(dataset.X[rows])
    covariances = safe_inverse(classes.precisions.matrices)
    pooled = np.tensordot(classes.priors, covariances, 1)
    whitener = np.linalg.cholesky(safe_inverse(pooled[None]))[0]
    centres = (classes.means - classes.priors @ classes.means) @ whitener
    axes = _leading_axes(centres, min(2, len(centres) - 1))
    if axes.shape[1] < min(2, len(axes)):  # two means span one line; add the widest other
        rest = inside @ whitener
        axes = np.column_stack([axes, _leading_axes(rest - rest @ axes @ axes.T, 1)])
    axes, titles = _two_columns(whitener @ axes), ("Most separating direction", "Second direction")
    caveat += (
        " The axes were chosen to separate these rows, so even noise would look well separated."
    )
    shapes = list(zip(classes.means @ axes, axes.T @ covariances @ axes, strict=True))
    return Projection(rows, dataset.ids[rows], inside @ axes, titles, caveat, shapes)


def plane_of(coordinates: Array, is_wide: bool) -> Array:
    """The first two principal axes, (k, 2). A wide model's last coordinate is no direction."""
    rows = np.nan_to_num(coordinates[:: len(coordinates) // MOST_POINTS + 1]).clip(-1e6, 1e6)
    rows = rows - rows.mean(axis=0)
    if is_wide:
        rows[:, -1] = 0
    axes = _two_columns(_leading_axes(rows, 2))
    # Turned by the rows themselves, so that every method draws the same picture.
    return axes * np.where(((rows @ axes) ** 3).sum(axis=0) < 0, -1, 1)


def _thinned(dataset: Dataset) -> tuple[Array, str]:
    total = len(dataset.y)
    rows = np.sort(np.random.default_rng(0).choice(total, min(total, MOST_POINTS), replace=False))
    return rows, f" It shows a random {len(rows):,} of the {total:,} rows." * (len(rows) < total)


def _leading_axes(rows: Array, count: int) -> Array:
    return randomized_svd(rows, min(count, *rows.shape), random_state=0)[2].T


def _two_columns(matrix: Array) -> Array:
    return np.pad(matrix, ((0, 0), (0, 2 - matrix.shape[1])))
