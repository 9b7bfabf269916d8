"""One axis of the tuning grid, and the order in which its cells are visited."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from .method import Grid
from .validation import Cell


class Axis:
    """The values in use for one penalty: some fixed, the rest drawn from a grid as needed."""

    def __init__(self, fixed: Sequence[float] = (), grid: Grid | None = None) -> None:
        self._fixed = list(fixed)
        self._candidates: list[float] = [] if grid is None else grid.values.tolist()
        self._steps: set[int] = set()
        if grid is not None:
            low, high = (
                int(np.abs(np.log(grid.values / end)).argmin()) for end in (grid.low, grid.high)
            )
            self._steps = {*range(high, low - 1, -2)}

    @property
    def values(self) -> list[float]:
        return list(dict.fromkeys(self._fixed)) if not self._candidates else sorted(self._in_use())

    def _in_use(self) -> set[float]:
        return {*self._fixed, *(self._candidates[step] for step in self._steps)}

    def around(self, value: float) -> list[float]:
        """The value and its neighbours."""
        ordered = sorted(self._in_use())
        index = ordered.index(value)
        return ordered[max(index - 1, 0) : index + 2]

    def centre_on(self, valley: Iterable[float], margins: tuple[int, int]) -> None:
        steps = [self._candidates.index(value) for value in valley]
        self._steps = set(steps)
        self._add(range(max(steps) + 2 * margins[1], min(steps) - 2 * margins[0] - 1, -2))

    def grow(self, best: float) -> None:
        """Step outwards if the best value lies at an open end."""
        if best in self._candidates:
            step = self._candidates.index(best)
            ends = ((min(self._steps), -2), (max(self._steps), 2))
            self._add([step + stride for end, stride in ends if step == end])

    def refine(self, best: float) -> None:
        """Add the values beside the best value."""
        if best in self._candidates:
            step = self._candidates.index(best)
            self._add([step - 1, step + 1])

    def _add(self, steps: Iterable[int]) -> None:
        self._steps |= {min(max(step, 0), len(self._candidates) - 1) for step in steps}


def paths(cells: Iterable[Cell], along_fusion: bool) -> list[list[Cell]]:
    """Group cells into warm-started walks, each from strong penalties to weak ones.

    Walks that are likely to be slowest come first, so that parallel workers end together.
    """
    rows: defaultdict[float, list[Cell]] = defaultdict(list)
    for cell in sorted(cells, reverse=True):
        rows[cell[0]].append(cell)
    walks = [row for row in rows.values() if along_fusion and len(row) > 2]
    columns: defaultdict[float, list[Cell]] = defaultdict(list)
    for row in rows.values():
        if row not in walks:
            for cell in row:
                columns[cell[1]].append(cell)
    return [*columns.values(), *reversed(walks)]
