"""Small two-dimensional scenes in which the truth can be drawn."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import UNLABELED, Array
from ..core.em import MixtureData, Step, em_steps
from ..core.gaussian import GaussianClasses
from ..core.method import Method, NoSolutionError
from ..core.methods import make_method
from ..core.moments import class_moments
from ..core.precisions import Precisions, safe_inverse
from .playground import Preset

MOST_ROWS = 100  # a class
MOST_NOISE = 60
_TEST_ROWS = 1500  # a class
DRAWN_TEST_ROWS = 100  # a class, whose mistakes a picture shows
_EM_UNLABELLED = 100  # a class


@dataclass(frozen=True, eq=False)
class Outcome:
    """One method's fit to a scene. ``model`` is None where no estimate exists."""

    method: Method
    penalties: tuple[float, float]
    model: GaussianClasses | None
    error: float
    shortfall: str | None = None


def dialled(name: str, shrinkage: float, fusion: float) -> tuple[Method, tuple[float, float]]:
    """A method, and its penalties at these slider positions."""
    method = make_method(name, rough=True, max_iter=400)
    return method, (method.shrinkage.at(shrinkage), method.fusion.at(fusion))


def is_wrong(model: GaussianClasses, rows: Array, codes: Array) -> Array:
    return model.log_joint(rows[:, : model.means.shape[1]]).argmax(axis=1) != codes


@dataclass(frozen=True)
class Scene:
    """Rows drawn so that more rows or more noise features only add to those already there."""

    preset: Preset
    rows: int
    noise: int
    seed: int

    @property
    def n_classes(self) -> int:
        return len(self.preset.means)

    def _draw(self, stream: int, most: int, count: int) -> tuple[Array, Array]:
        rng = np.random.default_rng([self.seed, stream])
        signal, codes = self.preset.population.draw(rng, most)
        noise = rng.standard_normal((self.noise, len(codes))).T
        kept = np.arange(len(codes)) % most < count
        return np.hstack([signal, noise])[kept], codes[kept]

    @cached_property
    def training(self) -> tuple[Array, Array]:
        return self._draw(0, MOST_ROWS, self.rows)

    @cached_property
    def test(self) -> tuple[Array, Array]:
        return self._draw(1, _TEST_ROWS, _TEST_ROWS)

    @property
    def _priors(self) -> Array:
        return np.full(self.n_classes, 1 / self.n_classes)

    def error_of(self, model: GaussianClasses) -> float:
        return float(is_wrong(model, *self.test).mean())

    @cached_property
    def drawn_test(self) -> tuple[Array, Array]:
        """The first test rows of each class."""
        rows, codes = self.test
        first = np.arange(len(codes)) % _TEST_ROWS < DRAWN_TEST_ROWS
        return rows[first], codes[first]

    @property
    def bayes_error(self) -> float:
        """The true model's error on the same test rows."""
        truth = self.preset.population
        precisions = Precisions.of_matrices(safe_inverse(truth.covariances))
        return self.error_of(GaussianClasses(self._priors, truth.means, precisions))

    def fit(self, name: str, shrinkage: float, fusion: float) -> Outcome:
        """At these slider positions."""
        return self._outcome(*dialled(name, shrinkage, fusion))

    def plain_qda(self) -> Outcome:
        return self._outcome(make_method("rda"), (0.0, 0.0))

    def _outcome(self, method: Method, penalties: tuple[float, float]) -> Outcome:
        try:
            model, shortfall = self.solve(*self.training, method, penalties)
        except NoSolutionError:
            return Outcome(method, penalties, None, np.nan)
        return Outcome(method, penalties, model, self.error_of(model), shortfall)

    def solve(
        self, rows: Array, codes: Array, method: Method, penalties: tuple[float, float]
    ) -> tuple[GaussianClasses, str | None]:
        """A model of these rows, and a warning if it did not converge."""
        moments = class_moments(rows, codes, self.n_classes)
        solution = method.solve(moments, *penalties)
        model = GaussianClasses(self._priors, moments.means, solution.precisions)
        return model, None if solution.converged else solution.shortfall()

    def em(self, name: str, shrinkage: float, fusion: float) -> tuple[MixtureData, list[Step]]:
        """Every EM iteration, with the training rows labelled and new ones not."""
        (rows, codes), extra = self.training, self._draw(2, _EM_UNLABELLED, _EM_UNLABELLED)[0]
        data = MixtureData(
            np.vstack([rows, extra]),
            np.r_[codes, np.full(len(extra), UNLABELED)],
            class_moments(rows, codes, self.n_classes),
            priors=None,
        )
        method = make_method(name)
        penalties = method.shrinkage.at(shrinkage), method.fusion.at(fusion)
        return data, list(em_steps(data, method, penalties, tol=2e-3, max_iter=60))
