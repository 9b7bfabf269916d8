"""Two classes whose networks are known, and differ in a few pairs."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Array

LINKS_A_FEATURE = 2.5
STRENGTH = 0.3
_SMALLEST_EIGENVALUE = 0.25


class Planted(NamedTuple):
    """``linked`` and ``changed`` mark pairs, in the order of ``np.triu_indices``."""

    precisions: Array
    linked: Array
    changed: Array

    @classmethod
    def random(cls, rng: np.random.Generator, n_features: int, n_changed: int) -> "Planted":
        """In the second class, so many of the links have the opposite sign."""
        first, second = np.triu_indices(n_features, 1)
        links = rng.choice(len(first), round(LINKS_A_FEATURE * n_features / 2), replace=False)
        entries = np.zeros((2, len(first)))
        entries[:, links] = rng.choice([-STRENGTH, STRENGTH], len(links))
        entries[1, links[:n_changed]] *= -1
        matrices = np.zeros((2, n_features, n_features))
        matrices[:, first, second] = matrices[:, second, first] = entries
        diagonal = max(1, _SMALLEST_EIGENVALUE - np.linalg.eigvalsh(matrices).min())
        return cls(
            matrices + diagonal * np.eye(n_features), entries[0] != 0, entries[0] != entries[1]
        )

    def draw(self, rng: np.random.Generator, size: int) -> tuple[Array, Array]:
        """So many rows a class. With the same seed, more rows extend the same table."""
        noise = rng.normal(size=(size, *self.precisions.shape[:2]))
        roots = np.linalg.cholesky(np.linalg.inv(self.precisions))
        rows = np.einsum("cij,ncj->nci", roots, noise)
        return rows.reshape(2 * size, -1), np.tile([0, 1], size)
