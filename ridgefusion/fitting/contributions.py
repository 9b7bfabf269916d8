"""Why a row got its class: the gap to the runner-up, split over the features."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.fitted import Fitted

_KEPT = 10
_CELLS_AT_ONCE = 2_000_000


class Contributions(NamedTuple):
    """For each row, ``pushes`` + ``rest`` + ``constant`` is the gap between two classes' scores.

    Those are raw scores for one model, and log probabilities for an ensemble.
    """

    chosen: Array
    runner_up: Array
    columns: Array  # (n, k) the features that push hardest either way; -1 pads a short list
    pushes: Array  # (n, k) towards the chosen class
    rest: Array  # of all the other features
    constant: Array  # of the classes' sizes and overall spreads

    def of(self, rows: Array | int) -> "Contributions":
        return Contributions(*(values[rows] for values in self))


def contributions(fitted: Fitted, X: Array, proba: Array) -> Contributions:
    """The two classes are the likeliest by ``proba``."""
    ranked = np.argsort(-proba, axis=1, kind="stable")
    chosen, runner_up, kept = ranked[:, 0], ranked[:, 1], min(_KEPT, len(fitted.used))
    columns = np.full((len(X), _KEPT), -1, dtype=np.int32)
    pushes = np.zeros((len(X), _KEPT), dtype=np.float32)
    rest, constant = np.zeros(len(X)), np.zeros(len(X))
    for rows, gaps in _gap_chunks(fitted, X, chosen, runner_up):
        top = np.argpartition(-np.abs(gaps), kept - 1, axis=1)[:, :kept]
        columns[rows, :kept] = fitted.used[top]
        pushes[rows, :kept] = np.take_along_axis(gaps, top, axis=1)
        rest[rows] = gaps.sum(axis=1) - np.take_along_axis(gaps, top, axis=1).sum(axis=1)
        constant[rows] = fitted.gap_constants(X[rows], chosen[rows], runner_up[rows])
    return Contributions(chosen, runner_up, columns, pushes, rest, constant)


class FoldImportance(NamedTuple):
    """One fold's part of each feature's mean share, (p,), and of that mean's variance."""

    mean: Array
    variance: Array


def fold_importance(
    fitted: Fitted, X: Array, truth: Array, proba: Array, weights: Array
) -> FoldImportance:
    """Each feature's share of the gap between a row's true class and its nearest rival."""
    rival = np.where(np.arange(proba.shape[1]) == truth[:, None], -1, proba).argmax(axis=1)
    mean, variance = np.zeros((2, fitted.n_features))
    for rows, gaps in _gap_chunks(fitted, X, truth, rival):
        # In units of a typical row's evidence; a row with more than that is scaled down to it.
        sizes = np.abs(gaps).sum(axis=1)
        shares = (
            gaps * (weights[rows] / np.maximum(sizes, np.quantile(sizes, 0.9) + 1e-300))[:, None]
        )
        mean[fitted.used] += shares.sum(axis=0)
        variance[fitted.used] += shares.var(axis=0) * len(shares)
    return FoldImportance(mean, variance)


def _gap_chunks(
    fitted: Fitted, X: Array, first: Array, second: Array
) -> Iterator[tuple[slice, Array]]:
    """A few rows at a time, with absurd values held to ones that can still be added up."""
    step = max(1, _CELLS_AT_ONCE // X.shape[1])
    for start in range(0, len(X), step):
        rows = slice(start, start + step)
        with np.errstate(over="ignore", invalid="ignore"):
            gaps = fitted.gap_contributions(X[rows], first[rows], second[rows])
        yield rows, np.nan_to_num(gaps).clip(-1e30, 1e30)
