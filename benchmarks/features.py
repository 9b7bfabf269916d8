"""Whether the tests of single features keep their false discovery rate, and how much they find."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from ridgefusion import read_table
from ridgefusion.core.arrays import Array
from ridgefusion.data.dataset import select
from ridgefusion.inspection.differences import differences
from ridgefusion.parallel import run_tasks
from scripts.markdown import table

from .measure import WORKERS

TABLES = 200
WIDTH = 500
REAL = 50  # the first so many features differ


def _intensities(rng: np.random.Generator, scores: Array) -> Array:
    return np.exp(0.4 * scores + rng.normal(12, 2, scores.shape[1]))


def _counts(rng: np.random.Generator, scores: Array, level: float = 4) -> Array:
    return rng.poisson(np.exp(0.4 * scores + rng.normal(level, 1.5, scores.shape[1])))


def _with_blanks(rng: np.random.Generator, scores: Array) -> Array:
    return np.where(rng.random(scores.shape) < 0.2, np.nan, _intensities(rng, scores))


def _yes_or_no(rng: np.random.Generator, scores: Array) -> Array:
    return 1.0 * (scores > rng.uniform(-0.3, 1.6, scores.shape[1]))


def _genotypes(rng: np.random.Generator, scores: Array) -> Array:
    cuts = rng.uniform(-0.3, 1.3, scores.shape[1])
    return 1.0 * (scores > cuts) + (scores > cuts + 1.2)


class Study(NamedTuple):
    """Each row's class, subject and so on. The last class is shifted by ``shift`` deviations."""

    classes: Array
    shift: float
    measure: Callable[[np.random.Generator, Array], Array] = _intensities
    subject: Array | None = None
    batch: Array | None = None
    covariate: Array | None = None
    spread: float = 1  # of the last class
    widened: float = 1  # the share of the features in which it has that spread


def _sized(*sizes: int) -> Array:
    return np.repeat(np.arange(len(sizes)), sizes)


STUDIES = {
    "3 against 3": Study(_sized(3, 3), 4),
    "3 against 3, counts": Study(_sized(3, 3), 4, _counts),
    "6 against 6, a fifth blank": Study(_sized(6, 6), 2.5, _with_blanks),
    "50 against 6, counts that are mostly zero": Study(
        _sized(50, 6), 4, partial(_counts, level=-2)
    ),
    "Three classes of 4": Study(_sized(4, 4, 4), 3),
    "5 subjects a class, 4 rows each": Study(_sized(20, 20), 5, subject=np.arange(40) // 4),
    "6 pairs": Study(_sized(6, 6), 2.5, subject=np.arange(12) % 6),
    "6 pairs and 8 single rows": Study(_sized(10, 10), 2.5, subject=np.r_[0:10, 4:14]),
    "6 pairs and 8 controls": Study(_sized(8, 6, 6), 2.5, subject=np.r_[0:14, 8:14]),
    "Two batches that go with the class": Study(_sized(12, 12), 2, batch=_sized(9, 3, 3, 9) % 2),
    "Eight batches of one class each": Study(_sized(20, 20), 6, batch=np.arange(40) // 5),
    "A covariate that goes with the class": Study(_sized(12, 12), 2, covariate=np.r_[0:12, 5:17]),
    "57 against 3, zeros and ones": Study(_sized(57, 3), 4, _yes_or_no),
    "50 against 10, coded 0, 1 and 2": Study(_sized(50, 10), 4, _genotypes),
    "76 against 4": Study(_sized(76, 4), 3),
    "76 against 4 with twice the spread": Study(_sized(76, 4), 6, spread=2),
    "The same, in a fifth of the features": Study(_sized(76, 4), 6, spread=2, widened=0.2),
    "30, 30 and 6 with twice the spread": Study(_sized(30, 30, 6), 5, spread=2),
    "8 against 5": Study(_sized(8, 5), 2.5),
}


def outcome(name: str, seed: int, real: int = REAL) -> tuple[float, float]:
    """The share of the discoveries that are false, and of the real differences that are found."""
    study, rng = STUDIES[name], np.random.default_rng([seed, real, list(STUDIES).index(name)])
    scores = rng.normal(size=(len(study.classes), WIDTH))
    widened = np.arange(WIDTH) % round(1 / study.widened) == 0
    scores[np.ix_(study.classes == study.classes.max(), widened)] *= study.spread
    scores[study.classes == study.classes.max(), :real] += study.shift * rng.choice([-1, 1], real)
    side = {role: getattr(study, role) for role in ("subject", "batch", "covariate")}
    side = {role: codes for role, codes in side.items() if codes is not None}
    for role, codes in side.items():
        steps = np.arange(codes.max() + 1)[:, None]
        shape = steps / 4 if role == "covariate" else rng.normal(size=(len(steps), WIDTH))
        scores += (shape * rng.uniform(0, 2, WIDTH))[codes]
    scores *= np.sqrt(8 / rng.chisquare(8, WIDTH))  # features differ in their variance
    frame = pd.DataFrame(study.measure(rng, scores)).add_prefix("x")
    frame = frame.assign(label=study.classes, **side)
    dataset = select(read_table(frame, label="label", roles={role: role for role in side}))
    found = np.array(dataset.features)[differences(dataset).differs]
    right = np.isin(found, frame.columns[:real]).sum()
    return (len(found) - right) / max(len(found), 1), right / max(real, 1)


def run() -> str:
    rows = []
    for name in STUDIES:
        tasks = [partial(outcome, name, seed, real) for real in (0, REAL) for seed in range(TABLES)]
        noise, effect = np.reshape(list(run_tasks(tasks, WORKERS, "processes")), (2, TABLES, 2))
        false, found = effect.mean(axis=0)
        rows.append([name, f"{noise[:, 0].mean():.1%}", f"{false:.1%}", f"{found:.0%}"])
    header = [
        f"Study, of {WIDTH} features",
        f"Any discovery, on {TABLES} noise tables",
        f"False discoveries, on {TABLES} tables with {REAL} real differences",
        "Real differences found",
    ]
    return table(header, rows)
