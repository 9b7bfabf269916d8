"""Several calibrated models that predict as one."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import Array
from .fitted import Fitted
from .gaussian import normalized


@dataclass(frozen=True, eq=False, kw_only=True)
class Averaged(Fitted):
    """The weighted mean of the ``members``' log probabilities, normalized.

    All that concerns a prediction covers every member. ``space``, ``classes`` and whatever shows
    them are the first member's.
    """

    members: tuple[Fitted, ...]
    weights: Array

    @classmethod
    def of(cls, members: Sequence[Fitted], weights: Array) -> "Averaged":
        first = members[0]
        fields = first.labels, first.space, first.classes, first.calibration
        return cls(*fields, members=tuple(members), weights=weights)

    @property
    def leader(self) -> Fitted:
        return self.members[0]

    @cached_property
    def used(self) -> Array:
        return np.unique(np.concatenate([each.used for each in self.members]))

    @cached_property
    def needed(self) -> Array:
        return np.unique(np.concatenate([each.needed for each in self.members]))

    def clipped(self, rows: Array) -> Array:
        beyond = np.zeros(rows.shape, dtype=bool)
        for member in self.members:
            places, columns = np.nonzero(member.clipped(rows))
            beyond[places, member.used[columns]] = True
        return beyond[:, self.used]

    def log_proba(self, rows: Array) -> Array:
        logs = [weight * each.log_proba(rows) for weight, each in self._weighted]
        return normalized(np.sum(logs, axis=0))[0]

    def contributions(self, rows: Array) -> Array:
        """With ``intercepts`` they add up to the log probabilities.

        Each member measures a class from its own likeliest one, as its calibration does.
        """
        parts = np.zeros((len(rows), len(self.labels), self.n_features))
        for weight, member in self._weighted:
            best, rates = _rates_from_best(member, rows)
            own = member.contributions(rows)
            own -= own[np.arange(len(rows)), best][:, None]
            own *= weight * rates[:, :, None]
            parts += own
        return parts

    def intercepts(self, rows: Array) -> Array:
        """The part of each log probability, (n, C), that no feature accounts for."""
        found, mean = np.zeros((2, len(rows), len(self.labels)))
        for weight, member in self._weighted:
            best, rates = _rates_from_best(member, rows)
            constants, logs = member.classes.constants(), member.log_proba(rows)
            found += weight * rates * (constants - constants[best, None])
            found += weight * logs.max(axis=1, keepdims=True)
            mean += weight * logs
        return found - normalized(mean)[1][:, None]

    def gap_contributions(self, rows: Array, first: Array, second: Array) -> Array:
        gaps = np.zeros((len(rows), len(self.used)))
        for weight, member in self._weighted:
            scaled = member.space.scaled(rows)
            coordinates = member.space.project(scaled)
            own = member.scaled_gaps(scaled, coordinates, first, second)
            own *= weight * _rates(member, coordinates, first, second)[:, None]
            uses_all = len(member.used) == len(self.used)  # a slice is many times faster
            gaps[:, np.s_[:] if uses_all else np.searchsorted(self.used, member.used)] += own
        return gaps

    def gap_constants(self, rows: Array, first: Array, second: Array) -> Array:
        constants = np.zeros(len(rows))
        for weight, member in self._weighted:
            own = member.gap_constants(rows, first, second)
            constants += weight * _rates(member, member.coordinates(rows), first, second) * own
        return constants

    @property
    def _weighted(self) -> list[tuple[Array, Fitted]]:
        return list(zip(self.weights, self.members, strict=True))


def _rates(member: Fitted, coordinates: Array, first: Array, second: Array) -> Array:
    """The gap in log probability for each unit of the gap in raw score."""
    assert member.calibration is not None
    scores, nearest = member.scores_at(coordinates)
    return member.calibration.rates(scores, nearest, first[:, None], second[:, None])[:, 0]


def _rates_from_best(member: Fitted, rows: Array) -> tuple[Array, Array]:
    assert member.calibration is not None
    scores, nearest = member.scores_and_nearest(rows)
    best, every = scores.argmax(axis=1), np.indices(scores.shape)[1]
    return best, member.calibration.rates(scores, nearest, best[:, None], every)
