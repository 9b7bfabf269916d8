"""How the error depends on the number of features that a model may use."""

from dataclasses import dataclass, replace

from ..core.tuning import Progress
from ..data.dataset import Dataset
from ..options.settings import Settings
from ..stats.evaluation import Evaluation
from ..validation.plan import plan_for
from ..validation.runtime import seconds_to_fit
from ..validation.tasks import part
from ..validation.testing import held_out
from .job import Job, Request

_SIZES = (1, 2, 3, 5, 10, 20, 50, 100)

PanelSizes = dict[int, Evaluation]  # smallest first; each chose its features afresh in every fold


def enough(sizes: PanelSizes) -> int:
    """The smallest size within one standard error of the best."""
    best = min(sizes.values(), key=lambda each: each.error_rate)
    limit = best.error_rate + (best.interval[1] - best.interval[0]) / 4
    return next(size for size, each in sizes.items() if each.error_rate <= limit)


@dataclass(frozen=True)
class TryPanels(Job[PanelSizes]):
    name, takes_test_table = "classify", True

    def settings(self, chosen: Settings) -> Settings:
        """Taking one of its sizes does not make it stale."""
        return super().settings(replace(chosen.untuned(), n_features=None, goal="best"))

    def title(self, request: Request) -> str:
        return "Try each panel size"

    def seconds(self, request: Request) -> float:
        dataset, sized = _trials(request)
        return sum(plan_for(dataset, x).n_fits * seconds_to_fit(dataset, x) for x in sized.values())

    def run(self, request: Request, n_jobs: int, progress: Progress) -> PanelSizes:
        (dataset, sized), found = _trials(request), {}
        for step, (size, each) in enumerate(sized.items()):
            found[size] = held_out(dataset, each, n_jobs, part(progress, step, len(sized)))
        return {size: held.evaluation for size, held in found.items()}


def _trials(request: Request) -> tuple[Dataset, dict[int, Settings]]:
    """The rows, and each size's settings. Test rows must have no say in the choice."""
    dataset, base = request.dataset, replace(request.settings, cv_repeats=1)
    if not (plan := plan_for(dataset, base)).tests_every_row:
        dataset = dataset.alone(plan.final_rows)
    total = len(dataset.features)
    if not plan_for(dataset, base).tests_every_row:
        base = replace(base, evaluation="cv")
    sizes = [size for size in _SIZES if size < total] + [total] * (total <= _SIZES[-1])
    return dataset, {size: replace(base, n_features=size) for size in sizes}
