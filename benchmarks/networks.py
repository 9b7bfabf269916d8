"""How often the tests of shape find a difference where there is none."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ridgefusion import read_table
from ridgefusion.core.arrays import Array
from ridgefusion.data.dataset import select
from ridgefusion.data.samples import SAMPLES
from ridgefusion.inspection.networks import LEVEL
from ridgefusion.jobs.job import Request
from ridgefusion.jobs.networks import USUAL_FDR, CompareShapes
from ridgefusion.options.settings import Settings
from ridgefusion.parallel import local_workers, run_tasks
from ridgefusion.simulation.planted import Planted
from ridgefusion.stats.linear_tests import false_discovery_rates
from scripts.markdown import table

TABLES = 200
_REAL_FEATURES = 30


class Study(NamedTuple):
    """Each row's class, subject and so on. The classes differ only in their means."""

    classes: Array
    width: int = 15
    measure: Callable[[Array], Array] = np.asarray
    tails: float | None = None  # degrees of freedom
    subject: Array | None = None
    batch: Array | None = None
    covariate: Array | None = None
    sample: str | None = None  # its largest class gives the rows


def _sized(*sizes: int) -> Array:
    return np.repeat(np.arange(len(sizes)), sizes)


STUDIES = {
    "Uneven classes: 80 rows against 16": Study(_sized(80, 16)),
    "Three classes of 20, 30 and 40": Study(_sized(20, 30, 40)),
    "Skew: log-normal values, 50 against 25": Study(_sized(50, 25), measure=np.exp),
    "Heavy tails: t with 3 degrees of freedom, 50 against 25": Study(_sized(50, 25), tails=3),
    "60 features, 15 rows against 20": Study(_sized(15, 20), 60),
    "15 subjects a class, 4 rows each": Study(_sized(60, 60), subject=np.arange(120) // 4),
    "20 subjects of 4 rows against 20 of one": Study(
        _sized(80, 20), subject=np.r_[np.arange(80) // 4, 20:40]
    ),
    "30 subjects, each in both classes": Study(_sized(30, 30), subject=np.arange(60) % 30),
    "Two batches and a covariate that go with the class": Study(
        _sized(40, 40), batch=_sized(30, 10, 10, 30) % 2, covariate=np.r_[0:40, 20:60]
    ),
    "One real class split in two: wine, 47 against 24": Study(_sized(47, 24), sample="wine"),
    "The same for Khan, 19 against 10": Study(_sized(19, 10), sample="khan"),
    "The same for Libras, 12 against 12": Study(_sized(12, 12), sample="libras"),
}


@cache
def _largest_class(sample: str) -> Array:
    dataset = select(SAMPLES[sample].table())
    return dataset.X[dataset.codes == np.bincount(dataset.codes).argmax()]


def frame_of(study: Study, rng: np.random.Generator) -> tuple[pd.DataFrame, dict[str, Any]]:
    """A table, and the roles of its columns."""
    size = len(study.classes)
    planted = Planted.random(rng, study.width, 0)
    values = planted.draw(rng, size)[0][:size]
    if study.sample:
        values = rng.permutation(_largest_class(study.sample))
        values = values[:, rng.permutation(values.shape[1])[:_REAL_FEATURES]]
    if study.tails:
        values /= np.sqrt(rng.chisquare(study.tails, (size, 1)))
    side = {role: getattr(study, role) for role in ("subject", "batch", "covariate")}
    side = {role: codes for role, codes in side.items() if codes is not None}
    for role, codes in side.items():
        effects = planted.draw(rng, codes.max() + 1)[0]
        values += np.outer(codes / 10, effects[0]) if role == "covariate" else 2 * effects[codes]
    shifts = rng.normal(size=(study.classes.max() + 1, values.shape[1]))
    values = study.measure(values + shifts[study.classes] * values.std(axis=0))
    frame = pd.DataFrame(values).add_prefix("x")
    roles = dict.fromkeys(frame, "feature") | {role: role for role in side}
    return frame.assign(label=study.classes, **side), roles


def outcome(name: str, seed: int) -> list[bool]:
    """Whether the shapes differ, and whether any pair, plain correlation or feature does."""
    frame, roles = frame_of(STUDIES[name], np.random.default_rng([seed, list(STUDIES).index(name)]))
    request = Request(select(read_table(frame, label="label", roles=roles)), Settings(seed=seed))
    tests = CompareShapes(100).run(request, 1, lambda done, total: None)
    found = tests.pairs.p, tests.pairs.plain_p, tests.pairs.feature_p
    return [
        tests.p_values[tests.scale] <= LEVEL,
        *(false_discovery_rates(p).min() <= USUAL_FDR for p in found),
    ]


def row(name: str) -> list[str]:
    tasks = [partial(outcome, name, seed) for seed in range(TABLES)]
    rates = np.mean(list(run_tasks(tasks, local_workers(), "processes")), axis=0)
    return [name, *(f"{rate:.1%}" for rate in rates)]


def run() -> str:
    header = [
        f"{TABLES} tables of each kind",
        "“The shapes differ”",
        "Any pair",
        "Any plain correlation",
        "Any feature",
    ]
    return table(header, [row(name) for name in STUDIES])
