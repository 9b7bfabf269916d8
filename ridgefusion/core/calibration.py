"""Probabilities that can be trusted, fitted to scores from rows that the model never saw.

With gap_c a row's best score minus class c's, and d its distance from the nearest class,

    P(c) ∝ (1 + gap_c / (width + widening d)) ** -power

Gaps have heavy tails, which a plain temperature cannot follow, and they grow with d, so that a
stray row would otherwise look the surest. The best score always keeps the highest probability.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .arrays import Array
from .gaussian import normalized

_LABEL_NOISE = 0.5  # rows' worth of wrong labels assumed, or separable classes would give certainty
_SMALL = 50_000  # scores; up to here, calling numpy costs more than its arithmetic or memory
_EVIDENCE = 3.0  # the log-likelihood by which another curve must beat the usual one


class Curve(NamedTuple):
    """The denominator as a multiple of the typical gap, and the share of it that follows d."""

    size: float
    following: float


_USUAL_CURVE = Curve(0.5, 0.8)
# With many rows of Gaussian data, the last of these is all but the raw probability.
_OTHER_CURVES = [Curve(size, following) for following in (0.8, 0) for size in (0.1, 2, 8, 500)]


@dataclass(frozen=True)
class Calibration:
    width: float
    widening: float
    power: float

    def log_proba(self, scores: Array, nearest: Array) -> Array:
        gaps = scores.max(axis=1, keepdims=True) - scores
        widths = self.width + self.widening * nearest[:, None]
        return normalized(-self.power * np.log1p(gaps / widths))[0]

    def rates(self, scores: Array, nearest: Array, first: Array, second: Array) -> Array:
        """Between these classes, (n, k): the gap in log probability over the gap in score."""
        gaps = scores.max(axis=1, keepdims=True) - scores
        one, other = (np.take_along_axis(gaps, codes, axis=1) for codes in (first, second))
        widths = self.width + self.widening * nearest[:, None] + np.minimum(one, other)
        steps = np.maximum(np.abs(one - other) / widths, 1e-300)  # a tie gets the limit
        return self.power / widths * (np.log1p(steps) / steps)


class HeldScores(NamedTuple):
    """Held-out rows at one pair of penalties, or at several stacked on a first axis."""

    scores: Array  # (C, m), without priors
    nearest: Array  # (m,), the squared distance from the nearest class
    noise: Array  # (C, m), the share of a squared distance that is the error of the class's mean
    codes: Array  # (m,)

    @classmethod
    def joined(cls, folds: Sequence["HeldScores"]) -> "HeldScores":
        return cls(*(np.concatenate(parts, axis=-1) for parts in zip(*folds, strict=True)))

    def at(self, cells: int | Array) -> "HeldScores":
        """Of the stacked cells, as a copy that does not keep the others in memory."""
        return HeldScores(self.scores.take(cells, 0), self.nearest.take(cells, 0), *self[2:])

    def full_scores(self, priors: Array, typical: Array | float) -> Array:
        offsets = mean_offsets(np.asarray(typical)[..., None, None], self.noise)
        return self.scores + (np.log(priors)[:, None] + offsets)


class Calibrated(NamedTuple):
    """How held-out rows fared. The classes weigh as their priors do."""

    calibration: Calibration
    typical: float  # the median distance from the nearest class
    loss: float
    error: float


def mean_noise(counts: Array) -> Array:
    return 1 / (counts + 1)


def mean_offsets(typical: Array | float, noise: Array) -> Array:
    """What gives a small class back the distance that the error of its mean adds to every row."""
    return typical * noise / 2


def calibrate(
    held: HeldScores, priors: Array, curves: Sequence[Curve] = (_USUAL_CURVE,)
) -> list[Calibrated]:
    """Calibrate each of the stacked cells, all with one curve or each with its own."""
    size, following = np.broadcast_to(np.transpose(curves), (2, len(held.scores)))
    n_classes, codes = len(priors), held.codes
    weights = (priors / np.maximum(np.bincount(codes, minlength=n_classes), 1))[codes]
    weights /= weights.sum()
    label_noise = _LABEL_NOISE / (1 / (weights @ weights) + 2)
    classes = np.arange(n_classes)[:, None]
    targets = np.where(codes == classes, 1 - label_noise, label_noise / (n_classes - 1)) * weights

    # Coded categories can put most rows exactly on their class's mean.
    least = 0.01 * _medians(np.ptp(held.scores, axis=1)) + 1e-100
    typical = np.maximum(_medians(held.nearest), least)
    scores = held.full_scores(priors, typical)
    gaps = scores.max(axis=1, keepdims=True) - scores
    winners = scores.argmax(axis=1)
    errors = (winners != codes) @ weights
    share = following[:, None]
    gaps /= (1 - share + share * held.nearest / typical[:, None])[:, None]
    runner_up = np.where(winners[:, None] == classes, np.inf, gaps).min(axis=1)
    usual = _medians(runner_up)
    # Where most rows tie, those that do not set the scale.
    usual = np.where(usual > 0, usual, runner_up.mean(axis=-1)) + 1e-100
    widths = size * usual
    powers, losses = _best_powers(
        np.log1p(gaps / widths[:, None, None]), targets, 60 * np.maximum(size, 0.5)
    )
    fixed, widenings = widths * (1 - following), widths * following / typical
    table = np.column_stack([fixed, widenings, powers, typical, losses, errors]).tolist()
    return [Calibrated(Calibration(*row[:3]), *row[3:]) for row in table]


def final_calibration(held: HeldScores, priors: Array) -> Calibrated:
    """For the chosen cell, which may take another curve where there are rows enough to tell."""
    curves = [_USUAL_CURVE, *_OTHER_CURVES]
    at_once = len(curves) if held.scores.size < _SMALL else 1
    stacked = HeldScores(
        np.array([held.scores] * at_once), np.array([held.nearest] * at_once), *held[2:]
    )
    usual, *others = (
        scored
        for start in range(0, len(curves), at_once)
        for scored in calibrate(stacked, priors, curves[start:][:at_once])
    )
    other = min(others, key=lambda scored: scored.loss)
    return other if (usual.loss - other.loss) * len(held.codes) > _EVIDENCE else usual


def _medians(values: Array) -> Array:
    """Of each row. ``np.median`` takes several times as long."""
    ordered, count = np.sort(values), values.shape[1]
    return (ordered[:, (count - 1) // 2] + ordered[:, count // 2]) / 2


def _best_powers(logs: Array, targets: Array, highest: Array) -> tuple[Array, Array]:
    """Minimise the log loss of softmax(-power logs), which is convex, by bracketed Newton steps."""
    weights, wanted = targets.sum(axis=0), np.einsum("lcm,cm->l", logs, targets)
    low, high, powers = np.full(len(logs), 0.01), highest, highest / 15
    (found, losses), left = np.empty((2, len(logs))), np.arange(len(logs))
    for _ in range(30):
        odds = logs * -powers[:, None, None]
        np.exp(np.maximum(odds, -80, out=odds), out=odds)
        totals = odds.sum(axis=1)
        odds *= logs
        means = odds.sum(axis=1) / totals
        slopes = wanted - means @ weights
        curvatures = (np.einsum("lcm,lcm->lm", odds, logs) / totals - means**2) @ weights
        low, high = np.where(slopes < 0, powers, low), np.where(slopes < 0, high, powers)
        steps = powers - slopes / np.maximum(curvatures, 1e-100)
        steps = np.where((low <= steps) & (steps <= high), steps, np.sqrt(low * high))
        found[left], losses[left] = powers, powers * wanted + np.log(totals) @ weights
        moving = np.abs(slopes * (steps - powers)) > 1e-6
        if not moving.any():
            break
        powers = steps
        if not moving.all():
            left, logs, wanted, low, high, powers = (
                each[moving] for each in (left, logs, wanted, low, high, powers)
            )
    return found, losses
