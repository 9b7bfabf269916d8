"""Whether the 95% intervals hold where that is hardest: small studies, and a small, wide class."""

from functools import partial

import numpy as np
from scipy.special import expit, ndtri

from ridgefusion import analyze
from ridgefusion.parallel import run_tasks
from ridgefusion.stats.evaluation import Evaluation
from scripts.markdown import table

from .measure import WORKERS
from .studies import small_study

SEEDS, TRIALS = range(1000, 1300), 1000
AREAS = (0.6, 0.75, 0.9, 0.97)
DESIGNS = ((10, 90, 3), (20, 80, 3), (30, 30, 3), (10, 90, 1))


def error_holds(seed: int) -> bool:
    X, y, size = small_study(seed)
    report = analyze(X[:size], y[:size], n_jobs=1, progress=False)
    low, high = report.error_interval
    return low <= np.mean(report.model.predict(X[size:]) != y[size:]) <= high


def auc_coverage(
    cases: int, others: int, spread: float, area: float, trials: int = TRIALS
) -> float:
    """The scores are normal, and the cases' are ``spread`` times as wide."""
    rng, truth = np.random.default_rng([22, cases]), np.repeat([1, 0], [cases, others])
    scores = rng.normal(size=(trials, len(truth))) * np.where(truth, spread, 1)
    scores += truth * ndtri(area) * np.hypot(spread, 1)
    found = (Evaluation([*"ab"], truth, expit(np.c_[-row, row])).auc for row in scores)
    return float(np.mean([each.interval[0] <= area <= each.interval[1] for each in found if each]))


def run() -> str:
    tasks = [partial(error_holds, seed) for seed in SEEDS]
    holds = np.mean(list(run_tasks(tasks, WORKERS, "processes")))
    rows = [["The error, on 28 or 44 independent rows", f"{len(SEEDS)}", f"{holds:.1%}"]]
    for cases, others, spread in DESIGNS:
        shares = [auc_coverage(cases, others, spread, area) for area in AREAS]
        how = "equally spread" if spread == 1 else f"the first {spread} times as spread"
        rows.append(
            [
                f"The AUC, {cases} against {others}, {how}",
                f"{TRIALS:,} at each of {len(AREAS)} AUCs",
                f"{min(shares):.1%} to {max(shares):.1%}",
            ]
        )
    return table(["Interval of", "Trials", "Holds the truth"], rows)
