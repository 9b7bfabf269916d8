"""How often the verdict says "better than guessing", on noise and on a clear effect."""

from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from ridgefusion import read_table
from ridgefusion.analysis import Analysis
from ridgefusion.data.dataset import Dataset, select
from ridgefusion.data.inputs import Origin
from ridgefusion.jobs.classify import classify
from ridgefusion.jobs.cluster import cluster
from ridgefusion.jobs.ranking import Compare
from ridgefusion.jobs.running import Runner
from ridgefusion.options.settings import Settings
from ridgefusion.parallel import run_tasks
from ridgefusion.stats.chance import Verdict
from scripts.markdown import table

from .measure import WORKERS

SHARES = ((1, 1), (4, 1), (1, 1, 1))
WIDTHS = (6, 200)
DESIGNS = ("rows", "subjects", "paired")
SEEDS = 15
EFFECT_TABLES = 20


def noise_table(shares: tuple[int, ...], width: int, design: str, seed: int) -> pd.DataFrame:
    """60 rows; or 30 subjects of 3 alike rows; or 15 subjects with rows in every class."""
    rng = np.random.default_rng([seed, width, len(shares), shares[0], DESIGNS.index(design)])
    pattern = np.repeat(np.arange(len(shares)), shares)
    if design == "paired":
        y, subjects = np.tile(pattern, 15), np.repeat(np.arange(15), len(pattern))
    else:
        count, rows = (60, 1) if design == "rows" else (30, 3)
        subjects = np.repeat(np.arange(count), rows)
        y = np.resize(pattern, count)[subjects]
    X = rng.normal(size=(subjects.max() + 1, width))[subjects]
    X += 0.4 * rng.normal(size=X.shape)
    frame = pd.DataFrame(X).add_prefix("x").assign(label=y)
    return frame if design == "rows" else frame.assign(subject=[f"s{each}" for each in subjects])


def effect_table(seed: int) -> pd.DataFrame:
    """60 rows, with 3 of 10 features shifted by 2 standard deviations."""
    y = np.arange(60) % 2
    X = np.random.default_rng(seed).normal(size=(60, 10))
    X[:, :3] += 2 * y[:, None]
    return pd.DataFrame(X).add_prefix("x").assign(label=y)


def _classified(dataset: Dataset, **settings: str) -> Verdict | None:
    return classify(dataset, Settings(**settings), n_jobs=1).verdict  # type: ignore[arg-type]


def _clustered(dataset: Dataset) -> Verdict | None:
    return cluster(dataset, Settings(goal="best"), n_jobs=1).verdict


def _compared(dataset: Dataset) -> Verdict | None:
    names = ["rda", "lda", "naive-bayes", "pls"]
    ranking = Analysis(dataset, Settings(), Origin({}), Runner(1)).get(Compare(tuple(names)))
    return ranking.verdict if ranking else None


ROUTES: dict[str, Callable[[Dataset], Verdict | None]] = {
    "`classify`": _classified,
    "`classify --method rda --evaluate cv`": partial(_classified, method="rda", evaluation="cv"),
    "`cluster --algorithm crossfit`": _clustered,
    "`compare`, the best of four methods": _compared,
}


def _judge(route: str, make: Callable[[], pd.DataFrame]) -> tuple[bool, float]:
    verdict = ROUTES[route](select(read_table(make())))
    assert verdict is not None
    return verdict.beats_baseline, verdict.balanced_accuracy - verdict.chance


def run() -> str:
    noise = [partial(noise_table, *each) for each in product(SHARES, WIDTHS, DESIGNS, range(SEEDS))]
    effects = [partial(effect_table, seed) for seed in range(EFFECT_TABLES)]
    rows = []
    for route in ROUTES:
        tasks = [partial(_judge, route, make) for make in noise + effects]
        yes, lead = np.array(list(run_tasks(tasks, WORKERS, "processes"))).T
        figures = (
            yes[: len(noise)].mean(),
            100 * lead[: len(noise)].mean(),
            yes[len(noise) :].mean(),
        )
        rows.append([route, *"{:.1%} {:+.1f} {:.0%}".format(*figures).split()])
    header = [
        "Route",
        f"Says yes, on {len(noise)} noise tables",
        "Balanced accuracy there, in points above chance",
        f"Says yes, on {len(effects)} tables with an effect",
    ]
    return table(header, rows)
