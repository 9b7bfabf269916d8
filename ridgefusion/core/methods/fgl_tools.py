"""Two tools of the FGL solver that know nothing of its problem."""

from functools import lru_cache

import numpy as np

from ..arrays import Array

_MEMORY = 10


class _Triangles:
    """Moves between stacks of symmetric matrices and their upper triangles."""

    def __init__(self, width: int) -> None:
        rows, columns = np.triu_indices(width)
        self.off_diagonal = rows != columns
        self._flat = rows * width + columns
        self._square = np.zeros((width, width), dtype=np.intp)
        self._square[rows, columns] = self._square[columns, rows] = np.arange(len(rows))

    def pack(self, matrices: Array) -> Array:
        return matrices.reshape(len(matrices), -1).take(self._flat, axis=1, mode="clip")

    def unpack(self, triangles: Array) -> Array:
        return triangles.take(self._square, axis=1, mode="clip")


triangles_of = lru_cache(maxsize=16)(_Triangles)


class Anderson:
    """Extrapolates a fixed-point iteration from its last few steps, in single precision."""

    def __init__(self, size: int) -> None:
        self._moves = np.empty((_MEMORY, size), np.float32)
        self._images = np.empty_like(self._moves)
        self._gram, self._identity = np.zeros((_MEMORY, _MEMORY)), np.eye(_MEMORY)
        self._last: tuple[Array, Array] | None = None
        self._seen = 0

    def resume(self) -> "Anderson":
        """Carry on after the map has shifted a little: only its slopes still hold."""
        self._last = None
        return self

    def next(self, point: Array, move: Array) -> Array:
        move = move.ravel()
        image = point.ravel() + move
        last, self._last = self._last, (move, image)
        if last is None:
            return image.reshape(point.shape)
        slot, self._seen = self._seen % _MEMORY, self._seen + 1
        kept = min(self._seen, _MEMORY)
        np.subtract(move, last[0], out=self._moves[slot])
        np.subtract(image, last[1], out=self._images[slot])
        moves = self._moves[:kept]
        self._gram[slot, :kept] = self._gram[:kept, slot] = moves @ moves[slot]
        gram = self._gram[:kept, :kept]
        ridge = 1e-6 * gram.trace() + 1e-10 * float(move @ move) + 1e-300
        mix = np.linalg.solve(gram + ridge * self._identity[:kept, :kept], moves @ move)
        return (image - mix.astype(np.float32) @ self._images[:kept]).reshape(point.shape)
