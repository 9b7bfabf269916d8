"""Small two-dimensional scenes in which the truth can be drawn."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core.arrays import UNLABELED, Array
from ..core.em import MixtureData, Step, em_steps
from ..core.gaussian import GaussianClasses
from ..core.method import Method, NoSolutionError
from ..core.methods import make_method
from ..core.moments import class_moments
from ..core.precisions import Precisions, safe_inverse
from .models import Population

MOST_ROWS = 100  # a class
MOST_NOISE = 60
_TEST_ROWS = 1500  # a class
_EM_UNLABELLED = 100  # a class

Shape = tuple[float, float, float]  # the two standard deviations, and the angle in degrees


@dataclass(frozen=True)
class Preset:
    title: str
    lesson: str
    formula: str
    means: tuple[tuple[float, float], ...]
    shapes: tuple[Shape, ...]
    rows: int
    shrinkage: float  # slider positions, from 0 to 1
    fusion: float
    noise: int = 0

    @cached_property
    def population(self) -> Population:
        covariances = []
        for long, short, degrees in self.shapes:
            cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
            root = np.array([[cos, -sin], [sin, cos]]) * [long, short]
            covariances.append(root @ root.T)
        return Population(np.array(self.means), np.array(covariances))


PRESETS = {
    "same": Preset(
        "Same shape",
        "The three classes share one true shape, but each estimate is noisy in its own way. Raise "
        "fusion: the ellipses agree, the borders straighten, and the error falls.",
        r"\lambda_2\to\infty\quad\Rightarrow\quad\hat\Theta_1=\dots=\hat\Theta_C",
        ((-1.8, 1.2), (0.2, -1.6), (2.0, 1.2)),
        ((1.4, 0.7, 30),) * 3,
        rows=6,
        shrinkage=0.2,
        fusion=0.0,
    ),
    "different": Preset(
        "Different shapes",
        "The means nearly coincide, so only the shapes tell the classes apart. Raise fusion and "
        "that evidence is averaged away: the error climbs towards a coin toss.",
        r"\text{choose }c\text{ to maximise}\quad\log\det\Theta_c-(x-\mu_c)^\top\Theta_c(x-\mu_c)",
        ((-0.2, 0.0), (0.2, 0.0)),
        ((2.0, 0.5, 40), (2.0, 0.5, -40)),
        rows=25,
        shrinkage=0.2,
        fusion=0.0,
    ),
    "thin": Preset(
        "Ill-conditioned",
        "Each class is long and thin, and the thin direction holds the signal. Raise shrinkage: "
        "RDA moves both axes towards their average, while ridge fusion lifts the short one and "
        "leaves the long one alone. Too much of either blurs the signal.",
        r"\text{ridge: }d\mapsto\tfrac12\big(d+\sqrt{d^2+4\lambda_1/n_c}\,\big)\qquad"
        r"\text{RDA: }d\mapsto(1-\beta)\,d+\beta\,\bar d",
        ((-0.9, -0.05), (0.9, 0.05)),
        ((2.4, 0.2, 25),) * 2,
        rows=15,
        shrinkage=0.15,
        fusion=0.0,
    ),
    "few": Preset(
        "Very few rows",
        "Three points say little about a shape: draw new rows, and watch the borders swing. "
        "Raise shrinkage and fusion and they calm down; add rows and the penalties stop "
        "mattering.",
        r"S_c\text{ has rank at most }n_c-1\text{, so }S_c^{-1}\text{ needs }n_c>p",
        ((-1.7, -0.9), (1.7, -0.9), (0.0, 1.9)),
        ((1.0, 0.8, 90), (1.0, 0.8, 150), (1.0, 0.8, 30)),
        rows=3,
        shrinkage=0.0,
        fusion=0.0,
    ),
    "noise": Preset(
        "Useless features",
        "Only the two features drawn here tell the classes apart; the rest are noise. Add noise "
        "features: plain QDA decays, then fails outright once they match the rows, while the "
        "penalized methods hold.",
        r"\text{each }S_c\text{ has }p(p+1)/2\text{ entries to learn from }n_c\text{ rows}",
        ((-1.5, -0.9), (1.5, 0.9)),
        ((1.2, 0.8, -30), (1.2, 0.8, -50)),
        rows=25,
        shrinkage=0.75,
        fusion=0.75,
        noise=20,
    ),
}


@dataclass(frozen=True, eq=False)
class Outcome:
    """One method's fit to a scene. ``model`` is None where no estimate exists."""

    method: Method
    penalties: tuple[float, float]
    model: GaussianClasses | None
    error: float
    shortfall: str | None = None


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
        rows, codes = self.test
        log_joint = model.log_joint(rows[:, : model.means.shape[1]])
        return float(np.mean(log_joint.argmax(axis=1) != codes))

    @property
    def bayes_error(self) -> float:
        """The true model's error on the same test rows."""
        truth = self.preset.population
        precisions = Precisions.of_matrices(safe_inverse(truth.covariances))
        return self.error_of(GaussianClasses(self._priors, truth.means, precisions))

    def fit(self, name: str, shrinkage: float, fusion: float) -> Outcome:
        """At these slider positions."""
        method = make_method(name, rough=True, max_iter=400)
        return self._fit(method, (method.shrinkage.at(shrinkage), method.fusion.at(fusion)))

    def plain_qda(self) -> Outcome:
        return self._fit(make_method("rda"), (0.0, 0.0))

    def _fit(self, method: Method, penalties: tuple[float, float]) -> Outcome:
        moments = class_moments(*self.training, self.n_classes)
        try:
            solution = method.solve(moments, *penalties)
        except NoSolutionError:
            return Outcome(method, penalties, None, np.nan)
        model = GaussianClasses(self._priors, moments.means, solution.precisions)
        return Outcome(
            method,
            penalties,
            model,
            self.error_of(model),
            None if solution.converged else solution.shortfall(),
        )

    def with_noise(self, noise: int) -> "Scene":
        return replace(self, noise=noise)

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
