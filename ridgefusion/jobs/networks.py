"""Test the classes' shapes, fit their networks, and read both at the chosen error rates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.limits import check_size
from ..core.method import NoSolutionError
from ..core.methods import make_method
from ..core.moments import class_moments
from ..core.tuning import SEARCHES, Progress
from ..data.dataset import Dataset
from ..errors import InputError
from ..estimators import FusedQDA, fitted_of
from ..inspection.networks import FusionPath, Network, ShapeTests
from ..inspection.observations import MOST_FEATURES, USUAL_FEATURES, Features, observations
from ..notes import as_notes, remark
from ..options.keywords import for_job
from ..options.settings import Settings
from ..parallel import one_blas_thread
from ..stats import covariance_tests as tests
from ..validation.runtime import seconds_for
from ..validation.tasks import part
from .job import Job, Request

USUAL_FDR = 0.05
_FOR_CLASSIFIERS = ("filled", "leak")  # notes that do not hold here
_PATH_STEPS = 7  # between no fusion and full


def _width(request: Request, features: Features) -> int:
    count = features if isinstance(features, int) else len(features)
    return int(np.clip(min(count, len(request.dataset.features)), 2, MOST_FEATURES))


def _slowing(dataset: Dataset, features: Features) -> float:
    """A sparse method takes up to five times the steps on features that nearly repeat each other.

    The correlations' median eigenvalue tells that: it is near 1 for unrelated features.
    """
    rows = np.nan_to_num(dataset.X[:: len(dataset.X) // 200 + 1]).clip(-1e100, 1e100)
    is_named = np.isin(dataset.features, features) if isinstance(features, tuple) else True
    spreads, count = rows.std(axis=0) * is_named, features if isinstance(features, int) else None
    columns = np.argsort(-spreads)[: np.count_nonzero(spreads)][:count]
    scaled = (rows[:, columns] - rows[:, columns].mean(axis=0)) / spreads[columns]
    typical = np.median(np.linalg.svdvals(scaled)) / len(rows) ** 0.5 if len(columns) else 1
    return float(np.clip(0.35 / max(typical, 1e-9), 1, 5))


@dataclass(frozen=True)
class CompareShapes(Job[ShapeTests]):
    name = "networks"
    features: Features

    def settings(self, chosen: Settings) -> Settings:
        """The tests are the same for every method."""
        kept = ("goal", "drop_missing", "fill_low", "normalize", "seed")
        return Settings(**{name: getattr(chosen, name) for name in kept})

    def title(self, request: Request) -> str:
        return "Compare the shapes"

    def seconds(self, request: Request) -> float:
        dataset, width = request.dataset, _width(request, self.features)
        rows, classes = int(dataset.labelled.sum()), len(dataset.classes)
        # A shuffle costs about as much as a fit by the closed formula, and a pass over the rows.
        shuffles = tests.pair_shuffles(width)
        kernels = 3 * tests.PAIRINGS * min(rows, 2 * tests.KERNEL_ROWS) / width**0.5
        return seconds_for(
            make_method("rda"),
            max(rows, width),
            width,
            classes,
            0.8 * shuffles,
            0.5 * shuffles + kernels,
        )

    @one_blas_thread()
    def run(self, request: Request, n_jobs: int, progress: Progress) -> ShapeTests:
        found = observations(request.dataset, request.settings, self.features)
        p_values, seed = {}, request.settings.seed
        for scale, values in found.scales.items():
            p_values[scale] = tests.shared_covariance_p(
                values, found.layout, np.random.default_rng(seed)
            )
            progress(len(p_values), 6)
        # A shift on one scale changes the spread on the other, so the shapes must differ on both.
        scale = max(p_values, key=p_values.__getitem__)
        pairs = tests.pair_tests(
            found.scales[scale],
            found.layout,
            np.random.default_rng(seed),
            lambda done, total: progress(total + 2 * done, 3 * total),
        )
        return ShapeTests(found, p_values, pairs, scale)


@dataclass(frozen=True)
class FitNetworks(Job[FusionPath]):
    name = "networks"
    features: Features

    def needs(self, request: Request) -> Sequence[Job[Any]]:
        return [CompareShapes(self.features)]

    def title(self, request: Request) -> str:
        return f"{request.settings.task} for the networks"

    def seconds(self, request: Request) -> float:
        dataset, settings, width = request.dataset, request.settings, _width(request, self.features)
        method, rows, classes = settings.chosen_method, dataset.labelled.sum(), len(dataset.classes)
        check_size(method, rows, width, classes)
        fits = 3 + settings.folds * SEARCHES["valley"] * (not settings.is_fixed)
        path = seconds_for(method, width, width, classes, 2 * (_PATH_STEPS + 2))
        seconds = seconds_for(method, rows, width, classes, fits) + path
        return seconds * _slowing(dataset, self.features) if method.sparse else seconds

    @one_blas_thread()
    def run(self, request: Request, n_jobs: int, progress: Progress) -> FusionPath:
        found, _, _, scale = request.needed[0]
        values, layout = found.scales[scale], found.layout
        settings = replace(request.settings, goal="paper", normalize=None)  # that is done already
        model: FusedQDA = settings.estimator(n_jobs, self.name, quick=True)
        is_paired = layout.subjects.max() + 1 < len(values)
        groups = layout.subjects if is_paired else None
        model.fit(values, layout.codes, groups, progress=part(progress, 0, 2))

        method, fitted = settings.chosen_method, fitted_of(model)
        moments = class_moments(fitted.space.scaled(values), layout.codes, len(model.classes_))
        inner = method.fusion_grid(moments, model.shrinkage_).spaced(_PATH_STEPS)
        fusions, notes = sorted({*method.edges, *inner, model.fusion_}), list(model.notes_)
        path, warm = {}, None
        for done, fusion in enumerate(reversed(fusions)):
            progress(len(fusions) + done, 2 * len(fusions))
            if fusion == model.fusion_:
                path[fusion] = fitted.scaled_precisions(fitted.space.used)[0]
                continue
            try:
                solution = method.tightened(1e-4).solve(moments, model.shrinkage_, fusion, warm)
            except NoSolutionError:  # the path ends where a class has too few rows to stand alone
                continue
            path[fusion], warm = solution.precisions.matrices, solution.warm
            notes += [] if solution.converged else [solution.shortfall()]
        correlations = [_partial_correlations(path[each]) for each in sorted(path)]
        return FusionPath(model, sorted(path), np.array(correlations), notes)


def _partial_correlations(precisions: Array) -> Array:
    first, second = np.triu_indices(precisions.shape[-1], 1)
    roots = np.sqrt(np.einsum("cii->ci", precisions))
    return 0.0 - precisions[:, first, second] / (roots[:, first] * roots[:, second])


@dataclass(frozen=True)
class Networks(Job[Network]):
    name = "networks"
    features: Features = USUAL_FEATURES
    fdr: float = USUAL_FDR
    link_fdr: float = USUAL_FDR

    def __post_init__(self) -> None:
        for name in ("fdr", "link_fdr"):
            if not isinstance(rate := getattr(self, name), float) or not 0 < rate < 1:
                raise InputError(f"{name} must lie between 0 and 1, such as 0.05, not {rate!r}.")

    def arguments(self) -> dict[str, Any]:
        usual = vars(Networks())
        chosen = {name: value for name, value in vars(self).items() if value != usual[name]}
        return {k: list(each) if isinstance(each, tuple) else each for k, each in chosen.items()}

    def not_applied(self, request: Request) -> dict[str, str]:
        return {"folds": "both penalties are set by hand"} if request.settings.is_fixed else {}

    def needs(self, request: Request) -> Sequence[Job[Any]]:
        return [CompareShapes(self.features), FitNetworks(self.features)]

    def title(self, request: Request) -> str:
        return "Find the links"

    def seconds(self, request: Request) -> float:
        return 0.0

    def run(self, request: Request, n_jobs: int, progress: Progress) -> Network:
        dataset, settings, (shapes, path) = request.dataset, request.settings, request.needed
        notes = [note for note in dataset.all_notes(settings) if note.code not in _FOR_CLASSIFIERS]
        if dataset.is_test.any() or not dataset.labelled.all():
            text = "The networks use every labelled row, even a test row, and no unlabelled one."
            notes.append(remark("labelled_rows", text))
        notes = for_job(as_notes([*notes, *shapes.observations.notes, *path.notes]), self.name)
        return Network(dataset.classes, settings, shapes, path, self.fdr, self.link_fdr, notes)
