"""All the models that few labels cannot tell apart, and their votes on unlabelled rows."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .arrays import Array
from .calibration import Calibrated, HeldScores
from .candidates import SearchSpace, Tried, walk_each
from .method import Method, NoSolutionError
from .preprocessing.space import Preprocessing
from .validation import Cell

LEAST_WEIGHT = 0.01  # of the leader's
_MOST_TILT = 3.0  # the most that matching the shares may change a row's odds
_TOLERANCE = 2.0
_MOST_PREPROCESSINGS, _MOST_MEMBERS = 3, 24


def model_weights(losses: Array, tolerance: float) -> Array:
    """1 for the best. A weight falls by e for each ``tolerance`` of lost log-likelihood."""
    if not np.isfinite(losses).any():
        raise NoSolutionError("No point of the grid gives an estimate. Include more shrinkage.")
    return np.exp((losses.min() - losses) / tolerance)


class Member(NamedTuple):
    cell: Cell
    weight: float
    held: HeldScores  # the labelled rows, out of fold
    scored: Calibrated

    def chances(self, held: HeldScores, priors: Array) -> Array:
        scores = held.full_scores(priors, self.scored.typical).T
        return np.exp(self.scored.calibration.log_proba(scores, held.nearest))


class Committee(NamedTuple):
    method: Method
    search_space: SearchSpace
    members: dict[Preprocessing, list[Member]]

    @classmethod
    def selected(
        cls, method: Method, search_space: SearchSpace, results: Iterable[Tried]
    ) -> "Committee":
        preprocessings, by_cell, _ = zip(*results, strict=True)
        cells, scores = list(by_cell[0]), [list(each.values()) for each in by_cell]
        costs = np.array([[each.loss for each in row] for row in scores])
        costs += np.array([*map(search_space.handicap, preprocessings)])[:, None]
        weights = model_weights(costs, _TOLERANCE)
        weights[np.argsort(-weights.sum(axis=1), kind="stable")[_MOST_PREPROCESSINGS:]] = 0
        least = np.sort(weights, axis=None)[-_MOST_MEMBERS:][0]
        weights[weights < max(least, LEAST_WEIGHT * weights.max())] = 0
        members: dict[Preprocessing, list[Member]] = {}
        for i, j in zip(*np.nonzero(weights), strict=True):
            *_, held, scored = scores[i][j]
            assert held is not None
            assert scored is not None
            member = Member(cells[j], weights[i, j] / weights.sum(), held, scored)
            members.setdefault(preprocessings[i], []).append(member)
        return cls(method, search_space, members)

    def out_of_fold(self) -> tuple[Array, Array]:
        """The labelled rows' probabilities, and their codes."""
        members = [member for each in self.members.values() for member in each]
        priors = self.search_space.rules.class_priors
        chances = [member.weight * member.chances(member.held, priors) for member in members]
        return np.sum(chances, axis=0), members[0].held.codes

    def vote(self, train: Array, held: Array) -> Array:
        """The held-out rows' probabilities, with each member fitted to the training rows."""
        rows, rules = self.search_space.rows, self.search_space.rules
        cells = {
            preprocessing: [member.cell for member in each]
            for preprocessing, each in self.members.items()
        }
        found = walk_each(self.method, rules, rows, train, held, cells)
        votes = np.full((len(held), rules.n_classes), 1e-12)
        for members, (walk, _) in zip(self.members.values(), found, strict=True):
            assert walk.held is not None
            for place, member in enumerate(members):
                if np.isfinite(walk.sums[place, 0]):
                    votes += member.weight * member.chances(walk.held.at(place), rules.class_priors)
        return _as_shares(votes)


def class_shares(unlabelled: Array, labelled: Array, codes: Array, sizes: Array) -> Array:
    """The classes' shares of the unlabelled rows, judged from both kinds' probabilities.

    The labelled rows show how the model leans, and the unlabelled rows' mean probabilities are a
    mixture of their classes'. Where that weights little, the labels' own shares (``sizes``) stand.
    """
    start, seen = sizes / sizes.sum(), unlabelled.mean(axis=0)
    typical = np.tile(seen, (len(sizes), 1))
    for code in np.unique(codes):
        typical[code] = labelled[codes == code].mean(axis=0)
    apart = labelled - typical[codes]
    scatter = apart.T @ apart / max(len(codes) - len(sizes), 1)
    noise = scatter * (1 / len(codes) + 1 / len(unlabelled)) + 1e-6 * np.eye(len(sizes))
    prior_covariance = np.diag(start) - np.outer(start, start)
    prior_covariance *= 1 / sizes.sum() + 1 / len(unlabelled)
    scaled_residual = np.linalg.solve(
        typical.T @ prior_covariance @ typical + noise, seen - start @ typical
    )
    return _as_shares(np.maximum(start + prior_covariance @ typical @ scaled_residual, start / 10))


def tilted(chances: Array, shares: Array) -> Array:
    """Nudged towards these class shares, so that one class cannot snowball."""
    tilts = np.ones(len(shares))
    for _ in range(3):
        tilts *= np.sqrt(shares / _sharpened(chances * tilts).mean(axis=0))
        tilts = np.maximum(tilts / tilts.max(), 1 / _MOST_TILT)
    return _as_shares(chances * tilts)


def training_weights(chances: Array) -> Array:
    """Sharper than the probabilities, or every class would drift to the common mean."""
    weights = _sharpened(chances)
    # A class without the rows that barely belong to it also keeps its low rank.
    weights[weights < np.minimum(0.1, weights.max(axis=1, keepdims=True))] = 0
    return _as_shares(weights)


def _sharpened(chances: Array) -> Array:
    return _as_shares(chances**2)


def _as_shares(values: Array) -> Array:
    return values / values.sum(axis=-1, keepdims=True)
