"""Permutation tests of whether classes share one covariance, and of the pairs that differ.

Both are score tests at the fully fused ridge estimate. That does not depend on the labels, so no
shuffle needs a refit.
"""

from typing import NamedTuple

import numpy as np
from scipy import special, stats

from ..core.arrays import Array
from ..core.precisions import from_spectrum, ridge_eigenvalues
from ..core.tuning import Progress
from .contrasts import Layout

SHUFFLES = 999
PAIRINGS = 9
KERNEL_ROWS = 300  # more are divided into parts, so that the work grows only in proportion

_PENALTIES = np.logspace(-6, 2, 33)
_FOLDS = 5
_NULL_VALUES = 2_500_000  # of all pairs in all shuffles
_NO_SCATTER = 1e-3  # but for rounding, as of two features that copy each other
_NEARLY_ONE = 1 - 1e-12


class PairTests(NamedTuple):
    """The pairs are in the order of ``np.triu_indices``."""

    precision: Array  # fully fused
    scores: Array  # the rows as they were tested
    correlations: Array  # (C, pairs): each class's own partial correlations
    shared: Array  # those of all classes together
    p: Array  # for "the same in every class"
    link_p: Array  # for "the shared one is zero"
    feature_change: Array  # the mean statistic of a feature's pairs, which is 1 by chance
    feature_p: Array
    plain: Array  # (C, pairs): the correlations with nothing held fixed
    plain_p: Array

    def held_fixed(self, first: int, second: int) -> Array:
        """Two features' residuals from all the others, whose correlation is the partial one."""
        pair = [first, second]
        return np.linalg.solve(self.precision[pair][:, pair], self.precision[pair] @ self.scores.T)


def shared_covariance_p(values: Array, layout: Layout, rng: np.random.Generator) -> float:
    """The median over several pairings of the rows, which is steadier than any one."""
    found, penalty = [], None
    for _ in range(PAIRINGS):
        contrasts = layout.differences(values, rng)
        rows = _clipped(contrasts.rows)
        penalty = penalty or _tuned_penalty(rows, contrasts.subjects, rng)
        pulled, labels = rows @ _ridge(rows, penalty), contrasts.shuffled(rng, SHUFFLES)
        parts = np.array_split(rng.permutation(len(rows)), -(-len(rows) // KERNEL_ROWS))
        alike = np.sum([_alike((pulled[i] @ rows[i].T) ** 2, labels[:, i]) for i in parts], axis=0)
        found.append(np.mean(alike >= alike[0] - 1e-9 * np.abs(alike).max()))
    return float(np.median(found))


def _clipped(differences: Array) -> Array:
    """Or one wild value would drown the rest. Twice the top decile is 3.3 normal deviations."""
    bound = 2 * np.quantile(np.abs(differences), 0.9, axis=0)
    bound[bound == 0] = np.inf
    return _standardized(differences.clip(-bound, bound))


def _alike(kernel: Array, labels: Array) -> Array:
    """For each labelling, a U-statistic for Σ_c n_c ‖S_c - S‖²."""
    np.fill_diagonal(kernel, 0)
    sums, size = kernel.sum(axis=0), len(kernel)
    kernel += sums.sum() / (size - 1) / (size - 2) - (sums + sums[:, None]) / (size - 2)
    np.fill_diagonal(kernel, 0)
    total = np.zeros(len(labels))
    for code in np.unique(labels[0]):
        members = (labels == code).astype(float)
        total += (members @ kernel * members).sum(axis=1) / np.maximum(members.sum(axis=1) - 1, 1)
    return total


def pair_shuffles(n_features: int) -> int:
    return int(np.clip(2 * _NULL_VALUES // n_features**2, 199, SHUFFLES))


def pair_tests(
    values: Array, layout: Layout, rng: np.random.Generator, progress: Progress | None = None
) -> PairTests:
    """Ranks within each class remove its means, its spreads and its skew."""
    scores, n_features = np.zeros_like(values), values.shape[1]
    for code in np.unique(layout.codes):
        own = layout.used & (layout.codes == code)
        scores[own] = special.ndtri((stats.rankdata(values[own], axis=0) - 0.5) / own.sum())
        scores[own] = _standardized(layout.centred(scores)[own])
    contrasts = layout.helmert(scores, rng)
    rows = contrasts.rows
    # Ranking n rows adds noise with a variance near 1/n. Anything finer would be an artefact.
    noise = 1 / np.bincount(contrasts.codes).min()
    precision = _ridge(rows, max(_tuned_penalty(rows, contrasts.subjects, rng), noise**2))
    spent = np.vdot(rows @ precision, rows) / len(rows)  # degrees of freedom
    roots = np.sqrt(np.diag(precision))
    residuals = rows @ precision / roots  # each feature's from all others
    first, second = pairs = np.triu_indices(n_features, 1)

    labels, changes = contrasts.shuffled(rng, pair_shuffles(n_features)), []
    for number, codes in enumerate(labels):
        changes.append([_scatter(each, codes, pairs, noise) for each in (residuals, rows)])
        if progress and not number % 50:
            progress(number, len(labels))
    partial, plain = np.swapaxes(changes, 0, 1)
    relative = partial / partial.mean(axis=0).clip(_NO_SCATTER)
    by_feature = np.array(
        [relative[:, (first == j) | (second == j)].mean(axis=1) for j in range(n_features)]
    ).T
    entries = precision[pairs] / (roots[first] * roots[second])
    own = [residuals[contrasts.codes == code] for code in np.unique(contrasts.codes)]
    *correlations, shared = (_partial(each, entries, pairs) for each in (*own, residuals))
    return PairTests(
        precision,
        scores,
        np.array(correlations),
        shared,
        _pooled_p(_evened(partial)),
        _link_p(np.arctanh(shared), residuals, spent, pairs),
        by_feature[0],
        _pooled_p((by_feature - 1) / np.maximum(by_feature.std(axis=0), 1e-6)),
        _by_class(rows, contrasts.codes, pairs),
        _pooled_p(_evened(plain)),
    )


def _partial(residuals: Array, t: Array, pairs: tuple[Array, ...]) -> Array:
    """The correlations of ``held_fixed``, where ``t`` is the precision with a diagonal of ones.

    Those of the residuals themselves, which are tested, differ by nearly a constant in Fisher's z.
    """
    products = residuals.T @ residuals
    a, b, both = products[pairs[0], pairs[0]], products[pairs[1], pairs[1]], products[pairs]
    variances = (a - 2 * t * both + t**2 * b) * (b - 2 * t * both + t**2 * a)
    found = (both * (1 + t**2) - t * (a + b)) / np.sqrt(variances.clip(1e-30))
    return found.clip(-_NEARLY_ONE, _NEARLY_ONE)


def _link_p(z: Array, residuals: Array, spent: float, pairs: tuple[Array, ...]) -> Array:
    """Most pairs have no link, so the median sets the null's width, within what theory allows."""
    rows, size = _standardized(residuals), len(residuals)
    normal = 1 + 2 * (rows.T @ rows / size) ** 2
    tails = ((rows**2).T @ rows**2 / size / normal)[pairs]
    sizes = np.abs(z) / np.sqrt(np.maximum(tails, 1))
    narrowest, widest = size**-0.5, max(size - spent - 1, 1) ** -0.5
    return 2 * special.ndtr(-sizes / np.clip(np.median(sizes) / 0.6745, narrowest, widest))


def _scatter(rows: Array, codes: Array, pairs: tuple[Array, ...], noise: float) -> Array:
    """The chi-squared statistic for equal correlations. Equal ranks must not make z infinite."""
    z, weights = np.arctanh((1 - noise) * _by_class(rows, codes, pairs)), np.bincount(codes) - 2.0
    return (weights @ (z - weights @ z / weights.sum()) ** 2).astype(np.float32)


def _by_class(rows: Array, codes: Array, pairs: tuple[Array, ...]) -> Array:
    """The correlations, (C, pairs)."""
    places = pairs[0] * rows.shape[1] + pairs[1]
    parts = (_standardized(rows[codes == code]) for code in range(codes.max() + 1))
    return np.array([(each.T @ each).take(places) / len(each) for each in parts])


def _evened(scatters: Array) -> Array:
    """So that all pairs can share one null, those whose own is clearly wider are scaled down.

    Scaling every pair would cost power, since a real difference widens its own null a little.
    """
    usual = scatters.mean(axis=0).clip(_NO_SCATTER)
    return scatters / np.maximum(usual, 1.3 * np.median(usual))


def _pooled_p(statistics: Array) -> Array:
    """The first row against all the rows and columns together."""
    null = np.sort(statistics, axis=None)
    return 1 - np.searchsorted(null, statistics[0] - 1e-5 * np.abs(statistics[0])) / len(null)


def _standardized(rows: Array) -> Array:
    return rows / np.maximum(np.sqrt(np.einsum("ij,ij->j", rows, rows) / len(rows)), 1e-9)


def _spectrum(rows: Array) -> tuple[Array, Array]:
    values, vectors = np.linalg.eigh(rows.T @ rows / len(rows))
    return np.maximum(values, 0), vectors


def _ridge(rows: Array, penalty: float) -> Array:
    values, vectors = _spectrum(rows)
    return from_spectrum(ridge_eigenvalues(values, penalty), vectors)


def _tuned_penalty(rows: Array, subjects: Array, rng: np.random.Generator) -> float:
    """By validation likelihood."""
    names, subjects = np.unique(subjects, return_inverse=True)
    folds, losses = rng.permutation(len(names))[subjects] % _FOLDS, np.zeros(len(_PENALTIES))
    for fold in np.unique(folds):
        held, (values, vectors) = rows[folds == fold], _spectrum(rows[folds != fold])
        inverses = ridge_eigenvalues(values, _PENALTIES[:, None])
        losses += inverses @ ((held @ vectors) ** 2).sum(axis=0)
        losses -= len(held) * np.log(inverses).sum(axis=1)
    return float(_PENALTIES[losses.argmin()])
