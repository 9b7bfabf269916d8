"""Flat pictures of many features."""

from dataclasses import dataclass

import numpy as np
from sklearn.utils.extmath import randomized_svd

from ..core.arrays import Array
from ..core.fitted import Fitted
from ..core.precisions import safe_inverse
from ..core.preprocessing.space import Preprocessing, learn_space
from ..data.dataset import Dataset

MOST_POINTS = 4000


@dataclass(frozen=True, eq=False)
class Projection:
    """``points`` (m, 2) for the dataset's ``rows``, which are thinned if very many."""

    rows: Array
    points: Array
    axis_titles: tuple[str, str]
    means: Array | None = None  # (C, 2)
    covariances: Array | None = None  # (C, 2, 2)
    caveat: str = ""

    def thinning_note(self, dataset: Dataset) -> str:
        shown, total = len(self.rows), len(dataset.y)
        return f" It shows a random {shown:,} of the {total:,} rows." if shown < total else ""


def principal_view(dataset: Dataset) -> Projection:
    """The first two principal components of the standardized features; labels play no part."""
    rows = _thinned(dataset)
    one_class = np.zeros(len(rows), dtype=int)
    scaled = learn_space(dataset.X[rows], one_class, Preprocessing(low_rank=False))[1]
    points = _two_columns(scaled @ _leading_axes(scaled, 2))
    shares = (points**2).sum(axis=0) / (scaled**2).sum()
    first, second = (f"PC{i + 1} ({shares[i]:.0%} of the variance)" for i in (0, 1))
    return Projection(rows, points, (first, second))


def model_view(dataset: Dataset, fitted: Fitted, separating: bool) -> Projection:
    """The rows and the fitted classes, along the most separating or the most varied directions."""
    rows, classes = _thinned(dataset), fitted.classes
    inside = fitted.coordinates(dataset.X[rows])
    covariances = safe_inverse(classes.precisions.matrices)
    if separating:
        whitener = np.linalg.cholesky(
            safe_inverse(np.tensordot(classes.priors, covariances, 1)[None])
        )[0]
        centres = (classes.means - classes.priors @ classes.means) @ whitener
        axes = _leading_axes(centres, min(2, len(centres) - 1))
        if axes.shape[1] < min(2, len(axes)):  # two means span one line; add the widest other
            rest = inside @ whitener
            axes = np.column_stack([axes, _leading_axes(rest - rest @ axes @ axes.T, 1)])
        axes = whitener @ axes
        titles = ("Most separating direction", "Second direction")
    else:
        axes = _leading_axes(inside - inside.mean(axis=0), 2)
        titles = ("Principal component 1", "Principal component 2")
    axes = _two_columns(axes)
    return Projection(
        rows,
        inside @ axes,
        titles,
        classes.means @ axes,
        axes.T @ covariances @ axes,
        " The axes were chosen to separate these rows, so even noise would look well separated."
        if separating
        else "",
    )


def plane_of(coordinates: Array, is_wide: bool) -> Array:
    """The first two principal axes, (k, 2). A wide model's last coordinate is no direction."""
    rows = np.nan_to_num(coordinates[:: len(coordinates) // MOST_POINTS + 1]).clip(-1e6, 1e6)
    rows = rows - rows.mean(axis=0)
    if is_wide:
        rows[:, -1] = 0
    axes = _two_columns(_leading_axes(rows, 2))
    # Turned by the rows themselves, so that every method draws the same picture.
    return axes * np.where(((rows @ axes) ** 3).sum(axis=0) < 0, -1, 1)


def _thinned(dataset: Dataset) -> Array:
    total = len(dataset.y)
    return np.sort(np.random.default_rng(0).choice(total, min(total, MOST_POINTS), replace=False))


def _leading_axes(rows: Array, count: int) -> Array:
    return randomized_svd(rows, min(count, *rows.shape), random_state=0)[2].T


def _two_columns(matrix: Array) -> Array:
    return np.pad(matrix, ((0, 0), (0, 2 - matrix.shape[1])))
