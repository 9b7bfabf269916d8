"""A tuned model at the other cells of its surface, a part at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from ..core.tuning import Progress
from ..core.validation import Cell
from ..estimators import FusedModel, fitted_of
from ..inspection.exploration import Explored, explore
from ..validation.plan import plan_for_choosing
from ..validation.runtime import seconds_for
from .job import Job, Request

PART_SECONDS = (0.1, 1.0, 3.0, 12.0, 28.0)
"""About when each part is done. What is left after those is one more, which takes long."""


@dataclass(frozen=True)
class Explore(Job[Explored]):
    name, takes_test_table = "classify", True
    model: FusedModel
    cells: tuple[Cell, ...]

    def title(self, request: Request) -> str:
        return "Fill in the surface"

    def seconds(self, request: Request) -> float:
        return sum(_seconds_each(self.cells, self.model, request))

    def run(self, request: Request, n_jobs: int, progress: Progress) -> Explored:
        return explore(request.dataset, request.settings, self.model, self.cells, progress)


def parts(model: FusedModel, request: Request) -> list[Explore]:
    """The tuned point first, then a coarse grid, then finer ones. A sparse method is so slow that
    only the cells which tuning scored are among them.
    """
    surface, method = model.surface_, request.settings.chosen_method
    tuned, (height, width) = (model.shrinkage_, model.fusion_), surface.scores.shape

    def lateness(place: tuple[int, int]) -> tuple[bool, int]:
        i, j = place
        strides = [
            each for each in (1, 2, 4) if not i % each and j in (*range(0, width, each), width - 1)
        ]
        return not (method.has_closed_edges and j in (0, width - 1)), -max(strides)

    places = sorted(product(range(height), range(width)), key=lateness)
    if not method.has_closed_edges:
        places = [place for place in places if not np.isnan(surface.scores[place])]
    others = [(float(surface.shrinkage[i]), float(surface.fusion[j])) for i, j in places]
    cells = list(dict.fromkeys([tuned, *others]))
    begun = np.cumsum([0, *_seconds_each(cells[:-1], model, request)])
    numbers = np.searchsorted(PART_SECONDS, begun)
    return [
        Explore(
            model, tuple(cell for cell, its in zip(cells, numbers, strict=True) if its == number)
        )
        for number in np.unique(numbers)
    ]


def _seconds_each(cells: Sequence[Cell], model: FusedModel, request: Request) -> list[float]:
    dataset, settings, method = request.dataset, request.settings, request.settings.chosen_method
    plan = plan_for_choosing(dataset, settings)
    fitters = 1 + plan.tests_every_row * plan.n_fits // plan.n_repeats
    fits = 2.0 * fitters + 2 * settings.folds * (settings.goal == "best")
    size = plan.training_rows, len(fitted_of(model).space.used), len(dataset.classes)
    inner = seconds_for(method, *size, fits, passes=2)
    edges = method.edges if method.has_closed_edges else []
    return [inner / max(method.effort / 2, 1) if cell[1] in edges else inner for cell in cells]
