"""How many planted changes of a network are found, and how many discoveries are false."""

from functools import partial

import numpy as np
from scipy import special

from ridgefusion import FusedQDA
from ridgefusion.core.arrays import Array
from ridgefusion.jobs.networks import USUAL_FDR
from ridgefusion.parallel import local_workers, run_tasks
from ridgefusion.simulation.planted import Planted
from ridgefusion.stats.contrasts import Layout
from ridgefusion.stats.covariance_tests import pair_tests
from ridgefusion.stats.linear_tests import false_discovery_rates
from scripts.markdown import table

TABLES = 200
FGL_TABLES = 10  # each is a whole search

# Features, rows a class, changed pairs, and shared factors.
CASES = [(20, 150, 5, 0), (60, 200, 10, 0), (60, 100, 10, 0), (40, 200, 10, 3), (100, 100, 10, 0)]


def drawn(case: tuple[int, ...], seed: int) -> tuple[Planted, Array, Array]:
    width, size, changed, factors = case
    rng = np.random.default_rng([seed, *case])
    planted = Planted.random(rng, width, changed)
    X, y = planted.draw(rng, size)
    return planted, X + rng.normal(size=(len(X), factors)) @ rng.normal(0, 0.7, (factors, width)), y


def scored(found: Array, truth: Array) -> tuple[float, float]:
    """The share of the truth that is found, and of the discoveries that are false."""
    return found[truth].mean(), (found & ~truth).sum() / max(found.sum(), 1)


def fisher_p(X: Array, y: Array) -> Array:
    """Of the sample partial correlations; NaN without enough rows."""
    width = X.shape[1]
    (first, second), spare = np.triu_indices(width, 1), len(X) // 2 - width - 1
    if spare < 1:
        return np.full(len(first), np.nan)
    inverses = np.linalg.inv([np.cov(X[y == code].T) for code in (0, 1)])
    roots = np.sqrt(np.einsum("cii->ci", inverses))
    z = np.arctanh(inverses[:, first, second] / (roots[:, first] * roots[:, second]))
    return 2 * special.ndtr(-np.abs(z[0] - z[1]) * np.sqrt(spare / 2))


def outcome(case: tuple[int, ...], seed: int) -> list[tuple[float, float]]:
    planted, X, y = drawn(case, seed)
    tests = pair_tests(X, Layout.independent(y), np.random.default_rng(seed))
    ours, fisher, links = (
        false_discovery_rates(p) <= USUAL_FDR for p in (tests.p, fisher_p(X, y), tests.link_p)
    )
    return [
        scored(ours, planted.changed),
        scored(fisher, planted.changed),
        scored(links | ours, planted.linked),
    ]


def fgl_outcome(case: tuple[int, ...], seed: int) -> tuple[float, float]:
    """The pairs whose entries the tuned FGL does not tie."""
    planted, X, y = drawn(case, seed)
    first, second = FusedQDA("fgl", cv=3, search="valley").fit(X, y).precisions_
    return scored(~np.isclose(first, second)[np.triu_indices(len(first), 1)], planted.changed)


def row(case: tuple[int, ...]) -> list[str]:
    width, size, changed, factors = case
    (ours, fisher, links), fgl = (
        np.mean(list(run_tasks(tasks, local_workers(), "processes")), axis=0)
        for tasks in (
            [partial(outcome, case, seed) for seed in range(TABLES)],
            [partial(fgl_outcome, case, seed) for seed in range(FGL_TABLES)],
        )
    )
    cells = [f"{found:.0%} ({false:.1%})" for found, false in (ours, fisher, fgl, links)]
    if size <= width + 1:
        cells[1] = "cannot be computed"
    if factors:
        cells[3] = "all pairs are linked"
    return [
        f"{width}{f' with {factors} shared factors' * bool(factors)}; {size}; {changed}",
        *cells,
    ]


def run() -> str:
    header = [
        "Features; rows a class; changed pairs",
        f"This test, on {TABLES} tables",
        "Fisher's z on sample partial correlations",
        f"Entries that tuned FGL leaves unequal, on {FGL_TABLES} tables",
        "Links",
    ]
    return table(header, [row(case) for case in CASES])
