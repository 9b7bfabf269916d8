"""Suggested labels against random ones, and how often a class with no labels is noticed.

With paths as arguments, it measures those ``.npz`` files, which hold ``X`` and ``y``.
"""

import sys
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from ridgefusion import FusedMixture
from ridgefusion.core.arrays import Array
from ridgefusion.data.dataset import Dataset, every_row
from ridgefusion.data.inputs import table_from
from ridgefusion.jobs.suggest import suggestions, uncovered
from ridgefusion.stats.coverage import bare_group, embedded
from ridgefusion.tables import ReadOptions
from scripts.markdown import table

from .accuracy import Table, real_tables

ROUNDS, DRAWS, RUNS = 2, 2, 12
Pick = Callable[[Array, Array | None, int], Array]


def dataset_of(X: Array, y: Array, given: Array) -> Dataset:
    labels = np.where(given, y, np.array(None))
    return every_row(table_from(X, labels, None, None, ReadOptions(), "best", few_labels=True))


def errors_by_round(X: Array, y: Array, pick: Pick) -> list[float]:
    """Among the rows still unlabelled. A round has 4 labels a class, and at least 10."""
    given, proba, errors = np.zeros(len(y), dtype=bool), None, []
    for _ in range(ROUNDS):
        given[pick(given, proba, max(10, 4 * len({*y})))] = True
        found, proba = np.full(len(y), y[given][0]), None
        if len({*y[given]}) > 1:
            model = FusedMixture(algorithm="crossfit", missing="median")
            model.fit(X, np.where(given, y, np.array(None)))
            found, proba = model.transduction_, model.label_distributions_
        errors.append(float((found != y)[~given].mean()))
    return errors


def suggested(X: Array, y: Array, given: Array, proba: Array | None, count: int) -> Array:
    dataset = dataset_of(X, y, given)
    return suggestions(dataset, count, proba, uncovered(dataset))["row"].to_numpy()


def at_random(rng: np.random.Generator, given: Array, _: Array | None, count: int) -> Array:
    return rng.permutation(np.flatnonzero(~given))[:count]


def gains(tables: dict[str, Table]) -> str:
    rows, rng = {}, np.random.default_rng(0)
    for name, (X, y) in tables.items():
        if len(y) >= 3 * max(10, 4 * len({*y})):  # so that a third is left to score
            random = [errors_by_round(X, y, partial(at_random, rng)) for _ in range(DRAWS)]
            ours = errors_by_round(X, y, partial(suggested, X, y))
            rows[name] = np.column_stack([np.mean(random, axis=0), ours]).ravel()
    rows["Mean"] = np.mean([*rows.values()], axis=0)
    return table(
        ["Rows wrong", "One round, random", "Suggested", "Two rounds, random", "Suggested"],
        [[name, *(f"{each:.1%}" for each in errors)] for name, errors in rows.items()],
    )


def warnings_given(tables: dict[str, Table]) -> str:
    """Each case gives the labelled share of one class, and that of the others."""
    cases = {
        "One class has no labels": (0, 0.25),
        "A quarter of each is labelled": (0.25, 0.25),
        "80% of one and 12% of the rest": (0.8, 0.12),
    }
    rng, fired = np.random.default_rng(0), dict[str, dict[str, float]]()
    for name, (X, y) in tables.items():
        points, codes = embedded(X), np.unique(y, return_inverse=True)[1]
        members, fired[name] = [np.flatnonzero(codes == c) for c in np.unique(codes)], {}
        for case, (one, others) in [*cases.items()][len(members) < 3 :]:
            alarms = []
            for run in range(RUNS):
                given = np.full(len(y), -1)
                for code, rows in enumerate(members):
                    share = one if code == run % len(members) else others
                    count = max(2, round(share * len(rows))) if share else 0
                    given[rng.permutation(rows)[:count]] = code
                alarms.append(bare_group(points, given).is_beyond_chance)
            fired[name][case] = float(np.mean(alarms))
    every = [*fired.values()]
    fired["Mean"] = {k: float(np.mean([each[k] for each in every if k in each])) for k in cases}
    return table(
        ["Warned", *cases],
        [[name, *(f"{x[k]:.1%}" if k in x else "" for k in cases)] for name, x in fired.items()],
    )


def run(*paths: str) -> str:
    warnings.simplefilter("ignore")
    files = {Path(path).stem: np.load(path) for path in paths}
    tables = {name: (each["X"], each["y"]) for name, each in files.items()} or real_tables()
    return f"{gains(tables)}\n{warnings_given(tables)}"


if __name__ == "__main__":
    print(run(*sys.argv[1:]))
