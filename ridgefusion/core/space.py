"""The coordinates that a model works in, learnt from its training rows alone."""

from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from .arrays import UNLABELED, Array
from .precisions import expand


@dataclass(frozen=True)
class Preparation:
    """How rows are prepared for a method."""

    standardize: bool = True
    low_rank: bool = True
    max_features: int | None = None


@dataclass(frozen=True, eq=False)
class Space:
    """Fills gaps, keeps the ``used`` columns, centres, scales and, if wide, projects.

    With a ``basis`` B (p, r), a row has r + 1 coordinates: its projection on B, then its
    distance from the span of B. That distance is zero for every training row.
    """

    fill: Array  # for every column, used or not
    used: Array
    centre: Array
    scale: Array
    basis: Array | None = None

    @property
    def repeats(self) -> int:
        return 0 if self.basis is None else self.basis.shape[0] - self.basis.shape[1] - 1

    def filled(self, rows: Array) -> Array:
        finite = np.isfinite(rows)
        return rows if finite.all() else np.where(finite, rows, self.fill)

    def scaled(self, rows: Array) -> Array:
        scaled = self.filled(rows).take(self.used, axis=1)
        scaled -= self.centre
        scaled /= self.scale
        return scaled

    def project(self, scaled: Array) -> Array:
        if self.basis is None:
            return scaled
        inside = scaled @ self.basis
        outside = np.linalg.norm(scaled - inside @ self.basis.T, axis=1)
        return np.column_stack([inside, outside])

    def transform(self, rows: Array) -> Array:
        return self.project(self.scaled(rows))

    def original_means(self, means: Array) -> Array:
        """Class means in the user's units; a column that the model leaves out gets its centre."""
        scaled = means if self.basis is None else means[:, :-1] @ self.basis.T
        original = np.tile(self.fill, (len(means), 1))
        original[:, self.used] = scaled * self.scale + self.centre
        return original

    def scaled_block(self, matrices: Array, positions: Array) -> Array:
        """Rows and columns ``positions`` (counted among the used columns) of the full matrices."""
        if self.basis is None:
            return matrices[:, positions[:, None], positions]
        return expand(matrices, self.basis[positions])

    def original_precisions(self, matrices: Array, columns: Array) -> Array:
        """A block of the precisions in the user's units.

        A column that the model leaves out is an independent unit-variance feature with the same
        mean in every class, so that it cannot move a probability.
        """
        known = np.flatnonzero(np.isin(columns, self.used))
        positions = np.searchsorted(self.used, columns[known])
        block = self.scaled_block(matrices, positions)
        block /= np.outer(self.scale[positions], self.scale[positions])
        if len(known) == len(columns):
            return block
        padded = np.tile(np.eye(len(columns)), (len(matrices), 1, 1))
        padded[:, known[:, None], known] = block
        return padded


def learn_space(rows: Array, codes: Array, preparation: Preparation) -> tuple[Space, Array]:
    """The space of these training rows, and the rows in it."""
    fill = _column_fill(rows)
    finite = np.isfinite(rows)
    if not finite.all():
        rows = np.where(finite, rows, fill)
    used = _informative_columns(rows, preparation.max_features)
    scaled = rows.take(used, axis=1)
    centre = scaled.mean(axis=0)
    scaled -= centre
    scale = (
        _within_class_deviation(scaled, codes) if preparation.standardize else np.ones(len(used))
    )
    scaled /= scale
    space = Space(fill, used, centre, scale)
    if not preparation.low_rank or len(used) <= len(rows):
        return space, scaled
    # Centred rows sum to zero, so all but one of them already span the rest.
    basis = np.linalg.qr(scaled[:-1].T)[0]
    return replace(space, basis=basis), np.column_stack([scaled @ basis, np.zeros(len(rows))])


def _column_fill(rows: Array) -> Array:
    """Medians of the finite values; zero for a column that has none."""
    ordered = np.where(np.isfinite(rows.T), rows.T, np.nan)
    ordered = np.ascontiguousarray(ordered)
    ordered.sort(axis=1)
    present = np.isfinite(ordered).sum(axis=1)
    each = np.arange(len(ordered))
    return np.nan_to_num(ordered[each, (present - 1) // 2] / 2 + ordered[each, present // 2] / 2)


def _informative_columns(rows: Array, most: int | None) -> Array:
    high, low = rows.max(axis=0), rows.min(axis=0)
    size = np.maximum(np.abs(high), np.abs(low))
    if size.max() > 1e150:
        raise InputError(
            f"Feature {size.argmax() + 1} holds a value of {size.max():.3g}, too large to square. "
            "Blank it if it marks a missing value, or use a larger unit."
        )
    used = np.flatnonzero(high - low > np.maximum(4 * np.finfo(float).eps * size, 1e-150))
    if not len(used):
        raise InputError("Every feature is constant on the training rows. Add one that varies.")
    if most is not None and len(used) > most:
        used = np.sort(used[np.argsort(-rows.var(axis=0)[used], kind="stable")[:most]])
    return used


def _within_class_deviation(centred: Array, codes: Array) -> Array:
    """The pooled within-class standard deviation, or the overall one where that is zero."""
    squares = np.zeros(centred.shape[1])
    for code in range(codes.max() + 1):
        members = centred[codes == code]
        members -= members.mean(axis=0)
        squares += np.einsum("ij,ij->j", members, members)
    within = np.sqrt(squares / np.count_nonzero(codes != UNLABELED))
    overall = np.sqrt(np.einsum("ij,ij->j", centred, centred) / len(centred))
    return np.where(within > 1e-9 * overall, within, overall)
