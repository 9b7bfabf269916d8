"""How the error depends on the number of features that a model may use."""

from dataclasses import dataclass, replace

from ..core.tuning import Progress
from .classify import Classification
from .estimates import seconds_to_fit
from .evaluation import Evaluation
from .schemes import EVERY_ROW, fits_of
from .settings import Settings
from .testing import held_out, part

_SIZES = (1, 2, 3, 5, 10, 20, 50, 100)


@dataclass(frozen=True, eq=False)
class PanelSizes:
    """Each size's features were chosen afresh in every fold."""

    evaluations: dict[int, Evaluation]  # by size, smallest first

    @property
    def enough(self) -> int:
        """The smallest size within one standard error of the best."""
        best = min(self.evaluations.values(), key=lambda each: each.error_rate)
        limit = best.error_rate + (best.interval[1] - best.interval[0]) / 4
        return next(size for size, each in self.evaluations.items() if each.error_rate <= limit)


def _settings_by_size(result: Classification) -> dict[int, Settings]:
    total = len(result.dataset.features)
    evaluation = result.scheme if result.scheme in EVERY_ROW else "cv"
    base = replace(result.settings.untuned(), goal="best", evaluation=evaluation, cv_repeats=1)
    sizes = [size for size in _SIZES if size < total] + [total] * (total <= _SIZES[-1])
    return {size: replace(base, n_features=size) for size in sizes}


def seconds_for_panels(result: Classification) -> float:
    dataset, sized = result.dataset, _settings_by_size(result).values()
    return sum(fits_of(dataset, each) * seconds_to_fit(dataset, each) for each in sized)


def panel_sizes(
    result: Classification, n_jobs: int | None = None, progress: Progress | None = None
) -> PanelSizes:
    sized = _settings_by_size(result)
    return PanelSizes(
        {
            size: held_out(
                result.dataset, each, n_jobs, part(progress, step, len(sized))
            ).evaluation
            for step, (size, each) in enumerate(sized.items())
        }
    )
