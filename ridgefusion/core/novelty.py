"""A rough picture of the classes in all the columns, to tell a row that is like none of them."""

from dataclasses import dataclass, replace

import numpy as np

from .arrays import UNLABELED, Array
from .preprocessing.space import Preprocessing, Space, learn_space

MOST_FACTORS = 10
_ROWS_A_FACTOR = 3
_LEAST_NOISE = 0.01  # of a feature's variance; repeated columns would leave none


@dataclass(frozen=True, eq=False)
class NoveltyModel:
    """Class ``means`` (C, u) with the covariance I + WWᵀ, for the ``loadings`` W (u, k).

    That form gives the exact distance in whichever columns a row has.
    """

    space: Space
    means: Array
    loadings: Array

    @classmethod
    def learn(cls, rows: Array, codes: Array, preprocessing: Preprocessing) -> "NoveltyModel":
        space, scaled = learn_space(rows, codes, replace(preprocessing, low_rank=False))
        scaled, codes = scaled[codes != UNLABELED], codes[codes != UNLABELED]
        means = np.array([scaled[codes == code].mean(axis=0) for code in range(codes.max() + 1)])
        scaled -= means[codes]
        scaled /= np.sqrt(len(scaled))
        is_wide = scaled.shape[1] > len(scaled)
        values, vectors = np.linalg.eigh(scaled @ scaled.T if is_wide else scaled.T @ scaled)
        count = int(np.clip(len(values) // _ROWS_A_FACTOR, 1, MOST_FACTORS))
        noise = max(values[:-count].sum() / max(scaled.shape[1] - count, 1), _LEAST_NOISE)
        values, vectors = np.maximum(values[-count:], noise), vectors[:, -count:]
        axes = scaled.T @ vectors / np.sqrt(values) if is_wide else vectors
        space = replace(space, scale=space.scale * np.sqrt(noise))
        return cls(space, means / np.sqrt(noise), axes * np.sqrt(values / noise - 1))

    def distances(self, rows: Array) -> Array:
        """From the nearest class, as a root mean square over the columns: about 1 for a usual row.

        A blank counts as a usual value, so it can neither raise an alarm nor be asked for.
        """
        (width, count), loadings = self.loadings.shape, self.loadings
        present = np.isfinite(rows).take(self.space.used, axis=1)
        products = (loadings[:, :, None] * loadings[:, None, :]).reshape(width, -1)
        inverses = np.linalg.pinv(np.eye(count) + (present @ products).reshape(-1, count, count))
        with np.errstate(over="ignore", invalid="ignore"):
            scaled, least = self.space.scaled(rows), np.full(len(rows), np.inf)
            for mean in self.means:
                apart = np.where(present, scaled - mean, 0)
                along = apart @ loadings
                shared = np.einsum("ij,ijk,ik->i", along, inverses, along)
                least = np.fmin(least, np.einsum("ij,ij->i", apart, apart) - shared)
        return np.sqrt((np.maximum(least, 0) + width - present.sum(axis=1)) / width)
