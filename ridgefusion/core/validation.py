"""Scoring penalties on one fold. A fold keeps only what scoring needs, so it is cheap to send."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..notes import Note
from .arrays import UNLABELED, Array
from .calibration import Calibrated, HeldScores
from .em import MixtureData, em_steps
from .gaussian import GaussianClasses, normalized, responsibilities
from .method import Method, NoSolutionError
from .moments import Moments, class_moments
from .preprocessing.space import Preprocessing, learn_space

CRITERIA = {"likelihood": "validation likelihood", "error": "error rate", "brier": "Brier score"}
"""What the paper's search can minimise."""

SCORES = CRITERIA | {"log_loss": "calibrated log loss"}
"""What a surface can hold."""

_EM_TOL = 1e-3
_EM_MAX_ITER = 500

Cell = tuple[float, float]  # shrinkage, fusion


class Folds(NamedTuple):
    """The training and the held-out rows of each fold, and what to say about them."""

    splits: list[tuple[Array, Array]]
    own_means: bool
    notes: list[Note]


class Score(NamedTuple):
    """Sums over held-out rows; low is good. Tuples compare by loss, then by likelihood."""

    loss: float
    likelihood: float
    failures: int  # fits that did not converge
    held: HeldScores | None = None  # for a loss that needs the rows of all folds together
    calibrated: Calibrated | None = None  # what those rows gave


class Walk(NamedTuple):
    """One fold at L cells. A cell without an estimate has an infinite loss and likelihood."""

    sums: Array  # (L, 3): the first fields of each cell's ``Score``
    held: HeldScores | None = None  # stacked


NO_ESTIMATE = (np.inf, np.inf, 0)


@dataclass(frozen=True)
class Rules:
    """How every fold of one search is built and scored."""

    n_classes: int
    preprocessing: Preprocessing
    criterion: str
    priors: Array | None
    own_means: bool = True  # centre each held-out class on its own mean, as the paper does

    @property
    def class_priors(self) -> Array:
        """For calibration, whose search settles the priors before it starts."""
        assert self.priors is not None
        return self.priors


@dataclass(frozen=True, eq=False)
class Fold(ABC):
    """What the search asks of a fold."""

    rules: Rules

    @property
    @abstractmethod
    def moments(self) -> Moments:
        """Of the labelled training rows."""

    @abstractmethod
    def walk(self, method: Method, cells: list[Cell]) -> Walk:
        """Score the cells in turn, each starting from the one before."""


@dataclass(frozen=True, eq=False)
class RebuiltFold(Fold):
    """Stands in for a fold where keeping them all would take too much memory."""

    build: Callable[[], Fold]

    @property
    def moments(self) -> Moments:
        return self.build().moments

    def walk(self, method: Method, cells: list[Cell]) -> Walk:
        return self.build().walk(method, cells)


@dataclass(frozen=True, eq=False)
class _PaperFold(Fold):
    """A fold whose loss is a plain sum over its held-out rows."""

    labelled: Moments
    held_rows: Array
    held_codes: Array

    @property
    def moments(self) -> Moments:
        return self.labelled

    def walk(self, method: Method, cells: list[Cell]) -> Walk:
        sums, warm = np.tile(NO_ESTIMATE, (len(cells), 1)), None
        for place, cell in enumerate(cells):
            with suppress(NoSolutionError):
                model, likelihood, converged, warm = self._fit(method, cell, warm)
                sums[place] = self._loss(model, likelihood), likelihood, not converged
        return Walk(sums)

    @abstractmethod
    def _fit(
        self, method: Method, cell: Cell, warm: Any
    ) -> tuple[GaussianClasses, float, bool, Any]:
        """The model, its validation likelihood, whether it converged, and a warm start."""

    def _loss(self, model: GaussianClasses, likelihood: float) -> float:
        if self.rules.criterion == "likelihood":
            return likelihood
        known = self.held_codes != UNLABELED
        log_joint, codes = model.log_joint(self.held_rows[known]), self.held_codes[known]
        if self.rules.criterion == "error":
            return float(np.count_nonzero(log_joint.argmax(axis=1) != codes))
        misses = np.exp(normalized(log_joint)[0]) - np.eye(self.rules.n_classes)[codes]
        return float((misses**2).sum())


@dataclass(frozen=True, eq=False)
class LabelledFold(_PaperFold):
    """The paper's V: Σ_c n_c {tr(S_c Θ_c) - log det Θ_c} over the held-out classes."""

    held_counts: Array
    held_scatters: Array

    @classmethod
    def build(cls, rows: Array, codes: Array, train: Array, held: Array, rules: Rules) -> Fold:
        space, inside = learn_space(rows[train], codes[train], rules.preprocessing)
        moments = class_moments(inside, codes[train], rules.n_classes, space.repeats)
        scaled, held_codes = space.scaled(rows[held]), codes[held]
        held_rows = space.project(scaled)
        scatters = np.zeros_like(moments.covariances)
        for code in np.unique(held_codes):
            if rules.own_means:
                members = scaled[held_codes == code]
                spread = space.project(members - members.mean(axis=0))
            else:
                spread = held_rows[held_codes == code] - moments.means[code]
            scatters[code] = spread.T @ spread
        counts = np.bincount(held_codes, minlength=rules.n_classes)
        if rules.criterion == "likelihood":
            held_rows, held_codes = held_rows[:0].copy(), held_codes[:0].copy()
        return cls(rules, moments, held_rows, held_codes, counts, scatters)

    def _fit(
        self, method: Method, cell: Cell, warm: Any
    ) -> tuple[GaussianClasses, float, bool, Any]:
        solution = method.solve(self.moments, *cell, warm)
        precisions, counts = solution.precisions, self.moments.counts
        likelihood = precisions.traces_with(self.held_scatters).sum()
        likelihood -= self.held_counts @ precisions.log_determinants
        priors = counts / counts.sum() if self.rules.priors is None else self.rules.priors
        model = GaussianClasses(priors, self.moments.means, precisions)
        return model, float(likelihood), solution.converged, solution.warm


@dataclass(frozen=True, eq=False)
class MixtureFold(_PaperFold):
    """The negative log-likelihood of held-out labelled and unlabelled rows together."""

    data: MixtureData

    @classmethod
    def build(cls, rows: Array, codes: Array, train: Array, held: Array, rules: Rules) -> Fold:
        space, inside = learn_space(rows[train], codes[train], rules.preprocessing)
        moments = class_moments(inside, codes[train], rules.n_classes, space.repeats)
        data = MixtureData(inside, codes[train], moments, rules.priors)
        return cls(rules, moments, space.transform(rows[held]), codes[held], data)

    def _fit(
        self, method: Method, cell: Cell, warm: Any
    ) -> tuple[GaussianClasses, float, bool, Any]:
        # Every cell starts from the labelled rows, so no score depends on the order of the walk.
        steps = em_steps(self.data, method, cell, _EM_TOL, _EM_MAX_ITER, warm)
        first = next(steps)
        last = deque(steps, maxlen=1)[0]
        log_likelihood = responsibilities(last.model.log_joint(self.held_rows), self.held_codes)[1]
        converged = last.change <= _EM_TOL and last.solution.converged
        return last.model, -log_likelihood, converged, first.solution.warm
